// Comprehensions that reduce: by key, through a join, or to one total.
import type { Comprehension, Expression, Monoid } from "../language/syntax.js";
import { printCombine, printZero } from "../loops/monoids.js";
import { fromLinear, linear } from "../rules/linear.js";
import type { Grouping, Reduction } from "../rules/reductions.js";
import { Scope } from "../rules/scope.js";
import * as tree from "../rules/tree.js";
import { anchor } from "./anchors.js";
import { planOperands, splitHead, storeValues } from "./maps.js";
import { Misfit } from "./misfit.js";
import { tiledSource } from "./sources.js";
import { nameOf, Space } from "./space.js";
import { keepsOrder, tile, type Operand, type Tiling } from "./tiling.js";
import { isMonoidOfNumbers, typeOf } from "./types.js";
import type { Term, Writer } from "./writer.js";

/** A reduction of numbers. Booleans are held as 1 and 0, and `result` turns a total back. */
interface Fold extends Term {
  readonly monoid: Monoid;
  readonly zero: string;
  result(total: Expression): Expression;
}

function foldOf({ name: wish, monoid, of }: Reduction, space: Space): Fold {
  const { hosts, context } = space;
  const { at } = of;
  if (monoid === "list") throw new Misfit(at, "this group is needed whole, not just reduced");
  const value = space.resolve(of);
  if (monoid === "&&" || monoid === "||") {
    if (typeOf(value, hosts) !== "boolean") throw new Misfit(at, "this is not known to be a boolean");
    const [one, zero] = [tree.literal(1, at), tree.literal(0, at)];
    return {
      wish,
      value: { kind: "conditional", test: value, then: one, otherwise: zero, at },
      ...(monoid === "&&" ? { monoid: "min", zero: "1" } : { monoid: "max", zero: "0" }),
      result: (total) => tree.binary(">", total, zero),
    };
  }
  if (typeof monoid === "object" && !isMonoidOfNumbers(hosts[monoid.host])) {
    throw new Misfit(at, "this monoid is not one of numbers");
  }
  const own = monoid === "count" ? "+" : monoid;
  return { wish, value, monoid: own, zero: printZero(own, Scope.of(hosts, context)), result: (total) => total };
}

function printReduction({ monoid, zero }: Fold, run: string, { query, context }: Writer): string {
  const scope = Scope.of(query.hosts, context);
  const combine =
    typeof monoid === "object"
      ? `${query.hosts[monoid.host].name}.combine`
      : `(x, y) => ${printCombine(monoid, "x", "y", scope)}`;
  return `{ run: ${run}, zero: ${zero}, combine: ${combine} }`;
}

/** The tiled operand that has every variable, so that the work can be done where it lies. */
function leadingOperand({ keys, steps, operands }: Tiling): Operand | undefined {
  return operands.find(
    ({ source, axes }) => source.isTiled && [...keys, ...steps].every((name) => axes.includes(name)),
  );
}

/** A user's monoid need not commute, so its terms must come in order. */
function needsOrder(folds: readonly Fold[], tiling: Tiling): boolean {
  const fold = folds.find(({ monoid }) => typeof monoid === "object");
  if (fold && !keepsOrder(tiling))
    throw new Misfit(fold.value.at, "tiles would give this monoid its terms out of order");
  return fold !== undefined;
}

/** Returns code for the runtime's `Site`. */
function chooseSite(writer: Writer, tiling: Tiling, folds: readonly Fold[]): string {
  const { context, query } = writer;
  const [keys, steps] = [tiling.keys.join(", "), tiling.steps.join(", ")];
  const isJoin =
    tiling.operands.filter(({ source, axes }) => source.isTiled && axes.includes(tiling.steps[0])).length > 1;
  const leader = leadingOperand(tiling);
  const isAligned = tiling.operands.every(({ source, axes }) => !source.isTiled || axes.join() === leader?.axes.join());
  if (!needsOrder(folds, tiling) && tiling.steps.length > 0 && leader && (isAligned || !isJoin)) {
    context.fired(
      "reduce-tiles-by-key",
      `each partition of ${leader.source.name} is reduced by (${keys}) where it lies`,
    );
    planOperands(writer, tiling, leader.axes);
    writer.step("reduce each partition's tiles, then reduceByKey on those totals", true);
    return '"operand"';
  }
  const shuffles = planOperands(writer, tiling, tiling.keys);
  if (tiling.steps.length === 0) {
    context.fired(shuffles ? "shift-tiles" : "preserve-tiling", `each group (${keys}) is reduced within one tile`);
    writer.step("reduce the groups of each tile", false);
    return '"result"';
  }
  context.fired(
    "group-by-join",
    `each tile of (${keys}) gets the tiles that it needs, and reduces over ${steps} in order`,
  );
  writer.step(
    `reduce over ${steps} into each tile (with plan "join": join on ${tiling.steps[0]}, then reduceByKey)`,
    false,
  );
  return query.builder.kind === "tiled"
    ? `${query.builder.tag}.options.plan === "join" ? "join key" : "result"`
    : '"result"';
}

export function translateGroups(writer: Writer, grouping: Grouping, sizes: readonly string[]): string {
  const { context, query, layout, code } = writer;
  const { at } = grouping.key;
  const before = new Space(query.hosts, context);
  before.add(grouping.before);
  const grouped: string[] = [];
  const key = tree.patternValue(grouping.key);
  const leaves = (node: Expression): Expression[] => (node.kind === "tuple" ? node.items.flatMap(leaves) : [node]);
  for (const index of leaves(before.resolve(key))) {
    const variable = anchor(index, grouped, before);
    if (!variable) throw new Misfit(at, "this key is not made of different indices, each plus a small offset");
    grouped.push(variable);
  }

  const collected = (node: Expression): Expression =>
    node.kind === "tuple" ? tree.mapChildren(node, collected) : fromLinear(linear(node), at);
  const after = new Space(query.hosts, context);
  for (const variable of grouped) after.declare(variable, true);
  const cells = grouping.reductions.map(({ name }) => context.fresh(`${name}Cell`));
  after.add([
    ...tree
      .patternNames(grouping.key)
      .map((name) => tree.bind(tree.name(name, at), collected(before.resolve(tree.name(name, at))))),
    ...grouping.reductions.map((each, position) =>
      tree.bind(tree.name(each.name, at), foldOf(each, before).result(tree.name(cells[position], at))),
    ),
    ...grouping.after,
  ]);
  const { indices, value } = splitHead(after.resolve(grouping.head), sizes.length);
  const keys = indices.map((index) => nameOf(index) ?? "");
  if (keys.toSorted().join() !== grouped.toSorted().join())
    throw new Misfit(grouping.head.at, "the head's key is not the group's");

  const tiling = tile(before, keys, sizes, code);
  const folds = grouping.reductions.map((each) => foldOf(each, before));
  const isFinished =
    folds.length === 1 &&
    nameOf(value) === cells[0] &&
    after.reads.length + after.guards.length === 0 &&
    after.variables.length === keys.length;
  const mayLackTerms = tiling.guards.length + tiling.inner.size > 0;
  // The cell of a key with no terms is 0, which a sum leaves there anyway.
  const isDone = isFinished && (!mayLackTerms || folds[0].monoid === "+");
  if (!isDone && (mayLackTerms || folds.length === 0)) {
    let count = grouping.reductions.findIndex(({ monoid }) => monoid === "count");
    if (count < 0) {
      count = folds.push(foldOf({ name: "count", monoid: "count", of: tree.literal(1, at) }, before)) - 1;
      cells.push(context.fresh("countCell"));
    }
    after.guards.unshift(tree.binary(">", tree.name(cells[count], at), tree.literal(0, at)));
  }

  const { work, functions } = writer.work(before, tiling, folds);
  const reductions = folds.map((fold, position) => printReduction(fold, functions[position], writer));
  const given = [
    layout,
    `[${sizes.join(", ")}]`,
    chooseSite(writer, tiling, folds),
    work,
    `[${reductions.join(", ")}]`,
  ];
  const groups = writer.define("groups", `${context.runtime("reduceTiles")}<${keys.length}>(${given.join(", ")})`);
  if (isDone) return `${groups}.totals[0]!`;

  folds.forEach(({ wish }, position) => {
    const source = { ...tiledSource(wish, `${groups}.totals[${position}]!`, keys.length), sizes };
    after.read(cells[position], source, indices);
  });
  const rest = tile(after, keys, sizes, code);
  keys.forEach((variable, axis) => {
    rest.bounds.get(variable)!.from.push({ code: `${groups}.ranges[${axis}]![0]`, plus: 0 });
    rest.bounds.get(variable)!.to.push({ code: `${groups}.ranges[${axis}]![1]`, plus: 0 });
  });
  return storeValues(writer, after, rest, sizes, splitHead(after.resolve(grouping.head), sizes.length).value);
}

/** Defines a variable for the total, and returns the expression that stands for it. */
export function translateTotal(writer: Writer, monoid: Monoid, { head, qualifiers, at }: Comprehension): Expression {
  const { context, query, layout, code } = writer;
  const space = new Space(query.hosts, context);
  space.add(qualifiers);
  const tiling = tile(space, [], [], code);
  const fold = foldOf({ name: "total", monoid, of: head }, space);
  if (tiling.steps.length === 0) throw new Misfit(at, "this total reads no array");
  const leader = needsOrder([fold], tiling) ? undefined : leadingOperand(tiling);
  const { work, functions } = writer.work(space, tiling, [fold]);
  context.fired("total-of-tiles", `each partition is reduced to one number by ${functions[0]}`);
  planOperands(writer, tiling, leader?.axes ?? []);
  writer.step("reduce each partition, then those totals on the driver", false);
  const given = [layout, leader ? '"operand"' : '"join key"', work, printReduction(fold, functions[0], writer)];
  return fold.result(
    tree.name(writer.define("total", `await ${context.runtime("totalOfTiles")}(${given.join(", ")})`), at),
  );
}
