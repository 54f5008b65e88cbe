// Comprehensions with no group-by: those that preserve tiling, and those that shift indices.
import type { Expression } from "../language/syntax.js";
import * as tree from "../rules/tree.js";
import { anchor } from "./anchors.js";
import { Misfit } from "./misfit.js";
import { nameOf, type Space } from "./space.js";
import { keepsOrder, tile, type Operand, type Tiling } from "./tiling.js";
import { typeOf } from "./types.js";
import { printRange, type Writer } from "./writer.js";

export function splitHead(head: Expression, rank: number): { indices: readonly Expression[]; value: Expression } {
  if (head.kind !== "tuple" || head.items.length !== 2) throw new Misfit(head.at, "the head is not written as a pair");
  const [key, value] = head.items;
  const indices = key.kind === "tuple" ? key.items : [key];
  if (indices.length !== rank)
    throw new Misfit(key.at, `the key is not written as ${rank === 1 ? "one index" : "two indices"}`);
  return { indices, value };
}

/** Adds to the plan how each operand reaches the tiles of `variables`, and returns whether any must be shuffled. */
export function planOperands(writer: Writer, { operands }: Tiling, variables: readonly string[]): boolean {
  const describe = ({ source, axes, reach }: Operand): [step: string, shuffles: boolean] => {
    const tiles = `${source.name}[${axes.join(", ")}]`;
    if (!source.isTiled) return [`broadcast ${source.name}`, false];
    if (reach.flat().some((offset) => offset !== 0))
      return [`send parts of ${tiles} to the tiles that read them`, true];
    if (axes.join() === variables.join())
      return [`read ${tiles} in place, if it is tiled and partitioned alike`, false];
    return [`send each tile of ${tiles} once to each partition that needs it`, true];
  };
  const steps = operands.map(describe);
  for (const step of steps) writer.step(...step);
  return steps.some(([, shuffles]) => shuffles);
}

/** Returns code for the tiled array in which each point has stored its value. */
export function storeValues(
  writer: Writer,
  space: Space,
  tiling: Tiling,
  sizes: readonly string[],
  value: Expression,
): string {
  const { context, layout } = writer;
  if (!keepsOrder(tiling))
    throw new Misfit(value.at, "many elements may have one key, and tiles would not find the last");
  const { work, functions } = writer.work(space, tiling, [{ wish: "tile", value }]);
  const keys = tiling.keys.join(", ");
  if (planOperands(writer, tiling, tiling.keys))
    context.fired("shift-tiles", `tiles go to the tiles of (${keys}) that need them`);
  else context.fired("preserve-tiling", `each tile of (${keys}) is computed from the tiles at the same place`);
  writer.step(`compute each tile with ${functions[0]}`, false);
  return `${context.runtime("mapTiles")}<${sizes.length}>(${layout}, [${sizes.join(", ")}], ${work}, ${functions[0]})`;
}

export function translateMap(writer: Writer, space: Space, head: Expression, sizes: readonly string[]): string {
  const { indices } = splitHead(space.resolve(head), sizes.length);
  const variables = indices.map((index) => [...tree.freeNames(index)]);
  const isSeparable =
    variables.every((names) => names.length === 1 && space.variables.includes(names[0])) &&
    new Set(variables.flat()).size === indices.length;
  if (isSeparable && indices.some((index) => space.linear(index)?.terms[0]?.times !== 1)) {
    return translateMove(writer, space, head, variables.flat(), sizes);
  }
  const keys: string[] = [];
  for (const index of indices) keys.push(anchor(index, keys, space) ?? searchFor(index, space));
  const tiling = tile(space, keys, sizes, writer.code);
  return storeValues(writer, space, tiling, sizes, splitHead(space.resolve(head), sizes.length).value);
}

/** A new variable that runs over an axis of the result, under a guard that it equals the index. */
function searchFor(index: Expression, space: Space): string {
  if (typeOf(index, space.hosts) !== "number") throw new Misfit(index.at, "this is not known to be a number");
  const variable = space.declare("index");
  space.guards.push(tree.binary("==", tree.name(variable, index.at), space.resolve(index)));
  return variable;
}

function isInjective(index: Expression): boolean {
  if (index.kind !== "binary" || !["+", "-"].includes(index.operator)) return index.kind === "name";
  const varying = [index.left, index.right].filter((side) => tree.freeNames(side).size > 0);
  return varying.length === 1 && isInjective(varying[0]);
}

/** Each index of the key is any function of one variable. Values are computed in place, and then rows and columns move. */
function translateMove(
  writer: Writer,
  space: Space,
  head: Expression,
  keys: string[],
  sizes: readonly string[],
): string {
  const { context, layout, code } = writer;
  const inPlace = space.variables.filter((variable) => keys.includes(variable));
  const whole = tile(space, inPlace, [], code);
  const { indices, value } = splitHead(space.resolve(head), sizes.length);
  const odd = [
    ...indices.filter((index) => typeOf(index, space.hosts) !== "number"),
    ...whole.guards.filter((test) => !typeOf(test, space.hosts)),
  ];
  if (odd.length > 0) throw new Misfit(odd[0].at, "this is not known to be a number");
  const isOn = (test: Expression, key: string): boolean => [...tree.freeNames(test)].every((name) => name === key);
  const guards = whole.guards.filter((test) => !keys.some((key) => isOn(test, key)));
  if ((guards.length > 0 || whole.steps.length + whole.inner.size > 0) && !indices.every(isInjective)) {
    throw new Misfit(head.at, "two elements may have one key, and a guard decides which is the last");
  }

  const isPlain = space.reads.length === 1 && guards.length + space.starts.length + whole.inner.size === 0;
  const copied = whole.operands.find(
    ({ source, axes, reach, reads }) =>
      isPlain &&
      source.isTiled &&
      nameOf(value) === reads[0].name &&
      reach.flat().every((offset) => offset === 0) &&
      axes.toSorted().join() === keys.toSorted().join(),
  );
  const extents = inPlace.map((key) => `Math.max(0, ${printRange(whole, key)[1]})`);
  const array = copied?.source.array ?? writer.define("values", storeValues(writer, space, whole, extents, value));
  const shifts = keys.map((key, along) => {
    const target = whole.guards
      .filter((test) => isOn(test, key))
      .reduceRight<Expression>(
        (then, test) => ({ kind: "conditional", test, then, otherwise: tree.literal(-1, test.at), at: test.at }),
        indices[along],
      );
    const axis = (copied?.axes ?? inPlace).indexOf(key);
    return `{ axis: ${axis}, range: [${printRange(whole, key).join(", ")}], to: (${key}) => ${code(target)} }`;
  });
  context.fired(
    "shift-tiles",
    `each index of the key depends on one of ${keys.join(", ")}, so whole rows and columns move`,
  );
  writer.step("send parts of each tile to the tiles that they move to", true);
  return `${context.runtime("moveTiles")}<${sizes.length}>(${layout}, [${sizes.join(", ")}], ${array}, [${shifts.join(", ")}])`;
}
