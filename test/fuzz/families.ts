// Random members of the families of nests for which the compiler has most to decide.
import { asNumber, type Draft } from "./draft.js";
import { assign, cell, declare, form, indexValue, loop, minus, plus, scalar, test, when } from "./syntax.js";
import type { ArrayDeclaration, Cell, Expression, IndexLike, Statement } from "./syntax.js";

/** `c[i][j] = f(c[i][j], c[i][k], c[k][j], c[k][k])`. */
export function elimination(draft: Draft): Statement[] {
  const { random } = draft;
  const c = draft.array(2, { square: "n" });
  const hoisted = (value: Cell, into: Statement[]): Expression => {
    if (!random.chance(0.2)) return value;
    const name = draft.temporary(value.type);
    into.push(declare(name, value));
    return name;
  };
  const [perPivot, perRow] = [draft.rowName(c, "k"), draft.rowName(c, "i")];
  const operands = [hoisted(cell(c, "i", "k"), perRow), cell(c, "k", "j")];
  if (random.chance(0.5)) operands.push(hoisted(cell(c, "k", "k"), random.pick([perPivot, perRow])));
  if (random.chance(0.15)) operands.push(cell(draft.array(2), ...random.shuffled(["i", "j", "k"]).slice(1)));
  if (random.chance(0.05)) operands.push(cell(c, "j", "k"));
  const operand = draft.dealer(operands);
  if (random.chance(0.12)) perRow.push(draft.update(cell(c, "i", "k"), draft.dealer([cell(c, "k", "k")])));
  if (random.chance(0.05)) perRow.push({ kind: "continue", value: draft.boolean(() => operands[0], 0) });

  const target = cell(c, "i", "j");
  const withWitness = (): Statement => {
    const next = draft.array(2);
    const witness = cell(next, "i", "j");
    const source = witness.type === "number" && random.chance(0.4) ? indexValue("k") : cell(next, "i", "k");
    const candidate = draft.number(operand, 1);
    return when(test("$0 < $1", candidate, target), [assign(target, candidate), assign(witness, source)]);
  };
  const update = target.type === "number" && random.chance(0.15) ? withWitness() : draft.update(target, operand);
  const over = (counter: string, body: Statement[]): Statement => {
    const [from, below] = random.pick<IndexLike[]>([
      [0, "n"],
      [0, "n"],
      [0, "n"],
      [plus("k", 1), "n"],
      [plus("k", 1), "n"],
      ["k", "n"],
      [0, "k"],
    ]);
    return loop(counter, from, below, body, draft.step());
  };
  const columns = over("j", draft.restricted(["i", "j", "k"], [update]));
  const rows = over("i", draft.restricted(["i", "k"], [...perRow, columns], 0.1));
  return [loop("k", 0, "n", [...perPivot, rows], draft.step())];
}

export function products(draft: Draft): Statement[] {
  const { random } = draft;
  const turned = (array: ArrayDeclaration, ...names: string[]): Cell =>
    cell(array, ...(random.chance(0.25) ? names.reverse() : names));

  function product(left: ArrayDeclaration, out: ArrayDeclaration): Statement {
    const right = random.choose([8, () => draft.array(2)], [1, () => left], [0.7, () => out]);
    const factors = [turned(left, "i", "k"), turned(right, "k", "j")];
    const target = cell(out, "i", "j");
    const accumulate = (into: Parameters<Draft["update"]>[0]): Statement =>
      into.type === "number" && random.chance(0.5)
        ? assign(into, form("$0 * $1", ...factors.map(asNumber)), "+=")
        : draft.update(into, draft.dealer(factors));
    const over = (counter: string, size: string, outer: string[], body: Statement[]): Statement => {
      const other = random.pick(outer);
      const [from, below] = random.chance(0.75)
        ? [0, size]
        : random.pick<IndexLike[]>([
            [0, other],
            [0, plus(other, 1)],
            [other, size],
            [plus(other, 1), size],
          ]);
      return loop(counter, from, below, draft.restricted([...outer, counter], body, 0.04), draft.step());
    };
    const start = (): Statement[] =>
      random.several(0, 1, () =>
        assign(
          target,
          draft.value(target.type, () => target, 0),
        ),
      );
    const withSum = (): Statement[] => {
      const sum = draft.temporary(target.type);
      const first = sum.type === "number" && random.chance(0.7) ? draft.constant() : target;
      const store = random.chance(0.6) ? assign(target, sum) : draft.update(target, () => sum);
      return [over("j", "m", ["i"], [declare(sum, first), over("k", "p", ["i", "j"], [accumulate(sum)]), store])];
    };
    const body = random.choose(
      [3, withSum],
      [2, () => [over("j", "m", ["i"], [...start(), over("k", "p", ["i", "j"], [accumulate(target)])])]],
      [
        2,
        () => [
          ...start().map((first) => loop("j", 0, "m", [first])),
          over("k", "p", ["i"], [over("j", "m", ["i", "k"], [accumulate(target)])]),
        ],
      ],
    );
    return loop("i", 0, "n", [...draft.rowName(left, "i"), ...draft.rowName(out, "i"), ...body], draft.step());
  }

  const out = draft.array(2, { allocated: random.chance(0.25) });
  const first = product(draft.array(2), out);
  return random.chance(0.15) ? [first, product(out, draft.array(2))] : [first];
}

export function stencil(draft: Draft): Statement[] {
  const { random } = draft;
  const rank = random.pick([1, 1, 2, 2, 2, 2, 3]);
  const radius = rank < 3 && random.chance(0.2) ? 2 : 1;
  const counters = ["i", "j", "k"].slice(0, rank);
  const a = draft.array(rank);

  function sweep(to: ArrayDeclaration, from: ArrayDeclaration, reach = radius): Statement {
    const neighbours = random.several(2, 4, () =>
      cell(from, ...counters.map((name) => plus(name, random.integer(-reach, reach)))),
    );
    const extras = random.chance(0.15) ? [random.pick([indexValue("t"), cell(draft.array(rank), ...counters)])] : [];
    const target = cell(to, ...counters);
    const mean = form(`(${neighbours.map((_, at) => `$${at}`).join(" + ")}) / ${neighbours.length}`, ...neighbours);
    const update =
      target.type === "number" && random.chance(0.4)
        ? assign(target, mean)
        : draft.update(target, draft.dealer([...neighbours, ...extras]));
    return counters.reduceRight(
      (body, name, at) => [loop(name, radius, plus("nmp"[at], -radius), body, random.chance(0.4) ? draft.step() : 1)],
      draft.restricted(["t", ...counters], [update], 0.1),
    )[0];
  }

  const withTwin = (rest: (b: ArrayDeclaration) => Statement) => (): Statement[] => {
    const b = draft.twin(a);
    return [sweep(b, a), rest(b)];
  };
  const body = random.choose(
    [3, () => [sweep(a, a)]],
    [2, withTwin((b) => sweep(a, b))],
    [1, withTwin((b) => sweep(a, b, 0))],
    [3, withTwin((b) => ({ kind: "swap", arrays: [a.name, b.name], destructured: random.chance(0.5) }))],
  );
  if (random.chance(0.12)) {
    const edge = cell(a, 0, ...counters.slice(1).map(() => 1));
    body.unshift(draft.update(edge, () => indexValue("t")));
  }
  return [loop("t", 0, "steps", body)];
}

/** A table in which each cell depends on those above and to its left, as in an alignment. */
export function alignment(draft: Draft): Statement[] {
  const { random } = draft;
  const table = draft.array(2, { allocated: random.chance(0.3) });
  const row = random.pick(["string", "string", "Uint8Array", "number"] as const);
  const [left, right] = [draft.array(1, { row, square: "n" }), draft.array(1, { row, square: "m" })];
  const matches = test("$0 === $1", cell(left, plus("i", -1)), cell(right, plus("j", -1)));
  const before = [
    cell(table, plus("i", -1), "j"),
    cell(table, "i", plus("j", -1)),
    cell(table, plus("i", -1), plus("j", -1)),
  ];
  const operand = draft.dealer([...before, matches]);
  const target = cell(table, "i", "j");
  const value = (): Expression => draft.value(target.type, operand);
  const cheapest = form(
    `Math.${random.pick(["min", "max"])}($0 + 1, $1 + 1, $2 + $3)`,
    ...[...before, matches].map(asNumber),
  );
  const body = [
    random.choose(
      [target.type === "number" ? 2 : 0, () => assign(target, cheapest)],
      [2, () => when(matches, [assign(target, value())], [assign(target, value())])],
      [3, () => draft.update(target, operand)],
    ),
  ];
  if (random.chance(0.25)) body.push(...runningBest(draft, asNumber(target), ["i", "j"]));
  const edges =
    target.type === "number" && random.chance(0.5)
      ? [
          loop("i", 0, plus("n", 1), [assign(cell(table, "i", 0), indexValue("i"))]),
          loop("j", 0, plus("m", 1), [assign(cell(table, 0, "j"), indexValue("j"))]),
        ]
      : [];
  return [...edges, loop("i", 1, plus("n", 1), [loop("j", 1, plus("m", 1), draft.restricted(["i", "j"], body, 0.1))])];
}

/** A table over intervals, in which each cell depends on every way to split its interval. */
export function intervals(draft: Draft): Statement[] {
  const { random } = draft;
  const table = draft.array(2, { square: "n" });
  const byLength = random.chance(0.4);
  const j = byLength ? plus("i", "length") : plus("j");
  const target = cell(table, "i", j);
  const operands = [cell(table, "i", "k"), cell(table, plus("k", 1), j)];
  if (random.chance(0.3)) operands.push(cell(draft.array(1), "k"));
  const splits = (into: Parameters<Draft["update"]>[0]): Statement =>
    loop("k", "i", j, [draft.update(into, draft.dealer(operands))], draft.step());
  const best = draft.temporary(target.type);
  const body = random.chance(0.4) ? [declare(best, target), splits(best), assign(target, best)] : [splits(target)];
  if (random.chance(0.3))
    body.unshift(
      draft.update(target, draft.dealer([cell(table, plus("i", 1), plus(j, -1)), cell(table, plus("i", 1), j)])),
    );
  if (byLength) return [loop("length", 1, "n", [loop("i", 0, minus("n", "length"), body)])];
  return [loop("i", 0, "n", [loop("j", plus("i", 1), "n", body)], -1)];
}

/** Keeps the greatest or least value, and perhaps where it was. Without `local`, the function returns them. */
function runningBest(
  draft: Draft,
  value: Expression,
  counters: string[],
  local?: { before: Statement[]; after: Statement[] },
): Statement[] {
  const { random } = draft;
  const keep = (first: Expression): ReturnType<Draft["temporary"]> => {
    if (!local) return draft.outerScalar(first, true);
    const made = draft.temporary();
    local.before.push(declare(made, first));
    local.after.push(assign(cell(draft.array(1, { row: random.pick(["number", "Int32Array"]) }), "i"), made));
    return made;
  };
  const greatest = random.chance(0.5);
  const best = keep(random.pick([form(greatest ? "-Infinity" : "Infinity"), form("0"), scalar("alpha")]));
  if (random.chance(0.25))
    return [assign(best, form(`Math.${greatest ? "max" : "min"}(${random.pick(["$0, $1", "$1, $0"])})`, best, value))];
  const places = counters.filter(() => random.chance(0.7)).map((name) => assign(keep(form("-1")), indexValue(name)));
  const beats = test(`$0 ${greatest ? ">" : "<"}${random.pick(["", "="])} $1`, value, best);
  return [when(beats, random.shuffled([assign(best, value), ...places]))];
}

export function extrema(draft: Draft): Statement[] {
  const { random } = draft;
  const a = draft.array(2);
  const value = draft.temporary();
  const body: Statement[] = [];
  if (random.chance(0.4)) {
    const term = draft.dealer([cell(a, "i", "k"), cell(draft.array(2), "j", "k")]);
    body.push(declare(value, draft.constant()), loop("k", 0, "p", [draft.update(value, term)]));
  } else
    body.push(
      declare(value, draft.number(draft.dealer([cell(a, "i", "j"), cell(draft.array(1), "j")]), random.integer(0, 1))),
    );
  const local = random.chance(0.4) ? { before: [], after: [] } : undefined;
  body.push(...runningBest(draft, value, local ? ["j"] : ["i", "j"], local));
  if (random.chance(0.15)) body.push(...runningBest(draft, value, ["j"]));
  const columns = loop("j", random.pick([0, 0, plus("i", 1)]), "m", draft.restricted(["i", "j"], body), draft.step());
  return [loop("i", 0, "n", [...(local?.before ?? []), columns, ...(local?.after ?? [])], draft.step())];
}
