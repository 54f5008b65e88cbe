// Nests of no particular algorithm: any depth, bounds and subscripts.
import type { Draft, Operand } from "./draft.js";
import { cell, declare, indexValue, minus, plus, times, when } from "./syntax.js";
import type { ArrayDeclaration, Cell, Index, Loop, Scalar, Statement } from "./syntax.js";

/** A counter that is at least `least`, and below the size `limit`. Subscripts use this to stay above -1. */
interface Counter {
  readonly name: string;
  readonly least: number;
  readonly limit: string;
}

interface Scope {
  readonly counters: readonly Counter[];
  readonly scalars: readonly Scalar[];
}

export function freeForm(draft: Draft): Statement[] {
  const { random } = draft;
  const depth = random.pick([1, 2, 2, 2, 2, 3, 3, 3, 4]);
  const anyRank = (): number => Math.min(random.pick([1, 2, 2, 2, 3]), depth + 1);
  const written = random.several(1, 3, () => draft.array(anyRank(), { allocated: random.chance(0.08) }));
  const readOnly = random.several(1, 2, () => draft.array(anyRank()));
  const readable = [...written, ...readOnly];
  if (random.chance(0.05)) readOnly.push(draft.array(1, { row: "string" }));
  const carried = random.chance(0.25) ? [draft.outerScalar(draft.constant(), random.chance(0.7))] : [];
  // Irregular subscripts make nearly every nest sequential, so most nests have few.
  const irregularity = random.pick([0, 0.3, 0.3, 1.5]);
  // isl's time grows steeply with depth and statements together.
  let statementsLeft = random.integer(1, [5, 4, 2, 1][depth - 1]);

  function subscript({ name, least, limit }: Counter, other: Counter): Index {
    return random.choose(
      [7, () => plus(name)],
      [2, () => plus(name, random.integer(-least, 2))],
      [irregularity, () => minus(plus(limit, -1), name)],
      [irregularity, () => plus(times(2, name), random.integer(0, 1))],
      [irregularity, () => plus(name, other.name)],
      [irregularity / 2, () => minus(plus(name, other.limit), other.name)],
      [irregularity / 2, () => plus(random.integer(0, 2))],
    );
  }

  function access(array: ArrayDeclaration, { counters }: Scope): Cell {
    const shuffled = random.shuffled(counters).slice(0, array.rank);
    const chosen = random.chance(0.7) ? counters.filter((counter) => shuffled.includes(counter)) : shuffled;
    const subscripts = Array.from({ length: array.rank }, (_, at) =>
      chosen[at] || random.chance(0.5)
        ? subscript(chosen[at] ?? random.pick(counters), random.pick(counters))
        : random.integer(0, 2),
    );
    return cell(array, ...subscripts);
  }

  function operandIn(scope: Scope): Operand {
    return () =>
      random.choose(
        [10, () => access(random.pick(random.chance(0.9 / depth) ? written : readOnly), scope)],
        [scope.scalars.length > 0 ? 4 : 0, () => random.pick(scope.scalars)],
        [0.7, (): ReturnType<Operand> => indexValue(random.pick(scope.counters).name)],
      );
  }

  function update(scope: Scope): Statement {
    statementsLeft--;
    const toScalar = scope.scalars.length > 0 && random.chance(0.35);
    return draft.update(toScalar ? random.pick(scope.scalars) : access(random.pick(written), scope), operandIn(scope));
  }

  function range(name: string, outer: readonly Counter[]): Pick<Loop, "from" | "below"> & { counter: Counter } {
    const least = random.pick([0, 0, 1, 1, 2]);
    const limit = random.pick(["n", "n", "m", "p"]);
    const whole = {
      from: [plus(least)],
      below: [plus(limit, random.pick([0, 0, 0, -1]))],
      counter: { name, least, limit },
    };
    if (outer.length === 0) return whole;
    const other = random.pick(outer);
    const shift = random.integer(0, 1);
    const near = {
      from: [plus(least), plus(other.name, -random.integer(0, 9))],
      below: [plus(limit), plus(other.name, random.integer(1, 9))],
    };
    return random.choose(
      [12, () => whole],
      [2, () => ({ ...whole, from: [plus(other.name, shift)], counter: { name, least: other.least + shift, limit } })],
      [2, () => ({ ...whole, below: [plus(other.name, shift)], counter: { name, least, limit: other.limit } })],
      [1, () => ({ ...whole, below: [minus(limit, other.name)] })],
      [1, () => ({ ...whole, ...near })],
      [0.5, () => ({ ...whole, below: near.below })],
      [0.5, () => ({ ...whole, below: [plus(least + random.integer(1, 4))], counter: { name, least, limit } })],
    );
  }

  function nest(outer: Scope, levels: number): Loop {
    const { counter, from, below } = range("ijkl"[outer.counters.length], outer.counters);
    let scope = { ...outer, counters: [...outer.counters, counter] };
    const names = scope.counters.map(({ name }) => name);
    const body = draft.rowName(random.pick(readable), counter.name);
    const more = (probability: number): boolean => statementsLeft > 1 && random.chance(probability);
    let made: Scalar | undefined;
    if (random.chance(0.2)) {
      made = draft.temporary(random.chance(0.15) ? "boolean" : "number");
      body.push(declare(made, draft.value(made.type, operandIn(scope), random.integer(0, 1))));
      scope = { ...scope, scalars: [...scope.scalars, made] };
    }
    if (more(0.25)) body.push(update(scope));
    if (random.chance(0.03)) body.push({ kind: "continue", value: draft.boolean(operandIn(scope), 0) });
    const inner = levels > 1 ? nest(scope, levels - 1) : update(scope);
    const condition = random.chance(0.6) ? draft.affineCondition(names) : undefined;
    if (!random.chance(0.1)) body.push(inner);
    else body.push(when(condition ?? draft.boolean(operandIn(scope), 0), [inner], more(0.5) ? [update(scope)] : []));
    if (levels > 1 && more(0.3)) body.push(nest(scope, random.integer(1, levels - 1)));
    if (made) body.push(draft.update(access(random.pick(written), scope), draft.dealer([made, operandIn(scope)()])));
    else if (more(0.3)) body.push(update(scope));
    return {
      kind: "loop",
      counter: counter.name,
      from,
      below,
      step: draft.step(),
      body: draft.restricted(names, body, 0.06),
    };
  }

  const top = { counters: [], scalars: carried };
  const nests = [nest(top, depth)];
  while (statementsLeft > 0 && random.chance(0.6)) nests.push(nest(top, random.integer(1, Math.min(depth, 3))));
  return nests;
}
