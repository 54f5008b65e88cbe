// Decides which variables of a space are cut into tiles, and what each tile of them reads.
import { print } from "../language/print.js";
import type { BinaryOperator, Expression } from "../language/syntax.js";
import { fromLinear, type Linear } from "../rules/linear.js";
import * as tree from "../rules/tree.js";
import { Misfit } from "./misfit.js";
import type { Source } from "./sources.js";
import { nameOf, type Read, type Space } from "./space.js";
import { typeOf } from "./types.js";

/** A whole number: that of some code, or 0, plus a constant. */
export interface Limit {
  readonly code?: string;
  readonly plus: number;
}

/** The greatest of `from` is the first value, and the least of `to` is past the last. */
export interface Bounds {
  readonly from: Limit[];
  readonly to: Limit[];
}

export interface Operand {
  readonly source: Source;
  readonly axes: readonly string[];
  /** For each axis, the least and greatest that a read adds to its variable. */
  readonly reach: [number, number][];
  readonly reads: Read[];
}

export interface Tiling {
  /** The result's indices. */
  readonly keys: readonly string[];
  /** The other variables that are cut into tiles. */
  readonly steps: readonly string[];
  /** Variables with constant bounds, which a tile function runs through whole. */
  readonly inner: ReadonlyMap<string, readonly [from: number, to: number]>;
  /** Variables that an equality holds to one value. */
  readonly pinned: readonly string[];
  readonly bounds: ReadonlyMap<string, Bounds>;
  readonly operands: readonly Operand[];
  /** Those that are not bounds. */
  readonly guards: readonly Expression[];
}

/** A read further than this from its variable would make tiles of mostly margin. */
const WIDEST_REACH = 64;
const MIRRORED: Partial<Record<BinaryOperator, BinaryOperator>> = {
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
  "==": "==",
};

const variablesOf = (sum: Linear): string[] => sum.terms.map(({ atom }) => nameOf(atom)!);

/** The bounds that a guard puts on one variable, if that is all that it does. */
function asBounds(test: Expression, space: Space, code: (node: Expression) => string): [string, Bounds] | undefined {
  if (test.kind !== "binary" || !MIRRORED[test.operator]) return undefined;
  const isMirrored = tree.freeNames(test.left).size === 0;
  const [side, limit] = isMirrored ? [test.right, test.left] : [test.left, test.right];
  const sum = space.linear(side);
  const isFixed = tree.descendants(limit).every(({ kind }) => kind !== "name" && kind !== "call");
  if (sum?.terms.length !== 1 || !isFixed || typeOf(limit, space.hosts) !== "number") return undefined;
  const { times } = sum.terms[0];
  const whole = space.linear(limit)?.constant;
  if (times !== 1 && (times !== -1 || whole === undefined)) return undefined;
  const operator = isMirrored === (times === 1) ? MIRRORED[test.operator]! : test.operator;
  const rounded = (round: "ceil" | "floor", plus: number): Limit[] => [
    whole === undefined
      ? { code: `Math.${round}(${code(limit)})`, plus: plus - sum.constant }
      : { plus: times * (whole - sum.constant) + plus },
  ];
  const from = operator === ">" ? rounded("floor", 1) : operator.startsWith("<") ? [] : rounded("ceil", 0);
  const to = operator === "<" ? rounded("ceil", 0) : operator.startsWith(">") ? [] : rounded("floor", 1);
  return [variablesOf(sum)[0], { from, to }];
}

/** The range that guards with constant limits give a variable, if they bound it on both sides. */
function constantRange(variable: string, space: Space): [number, number] | undefined {
  const all = space.guards.map((test) => asBounds(test, space, () => "")).filter((found) => found?.[0] === variable);
  const [from, to] = (["from", "to"] as const).map((end) =>
    all.flatMap((found) => found![1][end].flatMap(({ code, plus }) => (code ? [] : [plus]))),
  );
  return from.length > 0 && to.length > 0 ? [Math.max(...from), Math.min(...to)] : undefined;
}

/** Changes variables so that `index` is one, and returns it. Undefined if it is not a variable plus small offsets. */
export function anchor(index: Expression, taken: readonly string[], space: Space): string | undefined {
  const sum = space.linear(space.resolve(index));
  if (!sum || variablesOf(sum).some((variable) => taken.includes(variable))) return undefined;
  const width = (variable: string): number =>
    constantRange(variable, space)?.reduce((from, to) => to - from) ?? Infinity;
  const main = variablesOf(sum).reduce((a, b) => (width(b) > width(a) ? b : a), variablesOf(sum)[0]);
  const offsets = sum.terms.filter(({ atom }) => nameOf(atom) !== main);
  const isSmall = offsets.every(({ atom }) => width(nameOf(atom)!) <= WIDEST_REACH);
  if (sum.terms.find((term) => !offsets.includes(term))?.times !== 1 || !isSmall) return undefined;
  if (offsets.length === 0 && sum.constant === 0) return main;
  if (offsets.length > 1 || offsets.some(({ times }) => Math.abs(times) !== 1)) return undefined;

  const { at } = index;
  const position = space.variables.indexOf(main);
  const anchored = space.context.fresh(nameOf(index) ?? main);
  const terms = [
    { atom: tree.name(anchored, at), times: 1 },
    ...offsets.map(({ atom, times }) => ({ atom, times: -times })),
  ];
  space.variables.splice(position, 0, anchored);
  space.replace(main, fromLinear({ terms, constant: 0 - sum.constant }, at));
  const offset = offsets.length > 0 ? nameOf(offsets[0].atom)! : undefined;
  if (offset && space.variables.indexOf(offset) > position) {
    // For one value of the index, points came in order of the old variable. The offset takes over its place and way.
    const turned = space.context.fresh(`${main}Offset`);
    space.variables.splice(position + 1, 0, turned);
    space.replace(
      offset,
      fromLinear({ terms: [{ atom: tree.name(turned, at), times: -offsets[0].times }], constant: 0 }, at),
    );
  }
  return anchored;
}

function subscriptsOf(space: Space): Linear[][] {
  return space.reads.map(({ subscripts }) =>
    subscripts.map((subscript) => {
      const sum = space.linear(subscript);
      if (!sum) throw new Misfit(subscript.at, "this subscript is not a sum of indices");
      return sum;
    }),
  );
}

/** Makes a variable of each subscript that has none of the known ones, and returns the new ones. */
function anchorSteps(keys: readonly string[], space: Space): string[] {
  const steps: string[] = [];
  for (const [read, { subscripts }] of space.reads.entries()) {
    for (const axis of subscripts.keys()) {
      const known = [...keys, ...steps];
      if (variablesOf(subscriptsOf(space)[read][axis]).some((variable) => known.includes(variable))) continue;
      const step = anchor(space.reads[read].subscripts[axis], known, space);
      if (!step) throw new Misfit(subscripts[axis].at, "this subscript is not an index plus a small offset");
      steps.push(step);
    }
  }
  return steps;
}

/** `sizes` limit the keys. `code` prints an expression that has no variables. */
export function tile(
  space: Space,
  keys: readonly string[],
  sizes: readonly string[],
  code: (node: Expression) => string,
): Tiling {
  const anchors = [...keys, ...anchorSteps(keys, space)];
  guardWindows(space);
  const inner = new Map<string, [number, number]>();
  for (const variable of space.variables) {
    const range = anchors.includes(variable) ? undefined : constantRange(variable, space);
    if (range) inner.set(variable, range);
  }
  const bounds = new Map(space.variables.map((variable): [string, Bounds] => [variable, { from: [], to: [] }]));
  const limit = (variable: string, { from, to }: Bounds): void => {
    bounds.get(variable)!.from.push(...from);
    bounds.get(variable)!.to.push(...to);
  };
  const within = (size: string, less: number): Bounds => ({
    from: [{ plus: 0 - less }],
    to: [{ code: size, plus: 0 - less }],
  });
  sizes.forEach((size, axis) => limit(keys[axis], within(size, 0)));

  const pinned: string[] = [];
  const guards = space.guards.filter((test) => {
    const found = asBounds(test, space, code);
    if (!found || (inner.has(found[0]) && [...found[1].from, ...found[1].to].some((end) => end.code))) return true;
    if (found[1].from.length > 0 && found[1].to.length > 0) pinned.push(found[0]);
    limit(...found);
    return false;
  });

  const operands: Operand[] = [];
  subscriptsOf(space).forEach((sums, position) => {
    const read = space.reads[position];
    const { source, subscripts } = read;
    const placed = sums.map((sum, axis) => {
      const { at } = subscripts[axis];
      const [main, ...others] = sum.terms.filter(({ atom }) => !inner.has(nameOf(atom)!));
      if (main?.times !== 1 || others.length > 0)
        throw new Misfit(at, "this subscript is not an index plus a small offset");
      const variable = nameOf(main.atom)!;
      const reach: [number, number] = [sum.constant, sum.constant];
      for (const { atom, times } of sum.terms.filter((term) => term !== main)) {
        const [from, to] = inner.get(nameOf(atom)!)!;
        const ends = [times * from, times * Math.max(from, to - 1)];
        reach[0] += Math.min(...ends);
        reach[1] += Math.max(...ends);
      }
      if (reach[1] - reach[0] > 2 * WIDEST_REACH) throw new Misfit(at, "this subscript ranges too far from its index");
      if (sum.terms.length === 1) limit(variable, within(source.sizes[axis], sum.constant));
      return { variable, reach };
    });
    const axes = placed.map(({ variable }) => variable);
    const isNear = (known: Operand): boolean =>
      placed.every(({ reach }, axis) => Math.abs(reach[0] - known.reach[axis][0]) <= WIDEST_REACH);
    const shared = operands.find(
      (known) => known.source === source && known.axes.join() === axes.join() && isNear(known),
    );
    if (!shared) return operands.push({ source, axes, reach: placed.map(({ reach }) => reach), reads: [read] });
    shared.reads.push(read);
    shared.reach.forEach(([least, most], axis) => {
      shared.reach[axis] = [Math.min(least, placed[axis].reach[0]), Math.max(most, placed[axis].reach[1])];
    });
  });

  const steps = space.variables.filter((variable) => !keys.includes(variable) && !inner.has(variable));
  for (const variable of [...keys, ...steps]) {
    const { from, to } = bounds.get(variable)!;
    if (to.length > 0 && from.some(({ code, plus }) => !code && plus >= 0)) continue;
    throw new Misfit(
      space.resolve(tree.name(variable, { start: 0, end: 0 })).at,
      `nothing keeps ${variable} from 0 to a fixed limit`,
    );
  }
  return { keys, steps, inner, pinned, bounds, operands, guards };
}

/**
 * Whether a subscript with an offset is inside its array is read from a list of ones, which tiles pad with zeros. As a
 * bound it would make the loops too irregular to vectorise.
 */
function guardWindows(space: Space): void {
  const { context } = space;
  const seen = new Set<string>();
  subscriptsOf(space).forEach((sums, position) => {
    const { source, subscripts } = space.reads[position];
    sums.forEach((sum, axis) => {
      const { at } = subscripts[axis];
      const subscript = fromLinear(sum, at);
      const test = `${print(subscript)} < ${source.sizes[axis]}`;
      if (sum.terms.length === 1 || seen.has(test)) return;
      seen.add(test);
      const name = context.fresh("inside");
      const array = `${context.runtime("inCoreOnes")}(${source.sizes[axis]})`;
      space.read(name, { name, array, sizes: [source.sizes[axis]], isTiled: false }, [subscript]);
      space.guards.push(tree.binary(">", tree.name(name, at), tree.literal(0, at)));
    });
  });
}

/** Whether one key's points come in the comprehension's order, when tiles are taken in order. */
export function keepsOrder({ steps, inner, pinned }: Tiling): boolean {
  const running = steps.filter((step) => !pinned.includes(step)).length;
  return running === 0 || running + inner.size === 1;
}
