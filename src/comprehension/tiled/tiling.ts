// Decides which variables of a space are cut into tiles, and what each tile of them reads.
import { print } from "../language/print.js";
import type { Expression } from "../language/syntax.js";
import { fromLinear } from "../rules/linear.js";
import * as tree from "../rules/tree.js";
import { anchorSteps, subscriptsOf, WIDEST_REACH } from "./anchors.js";
import { asBounds, constantRange, type Bounds } from "./bounds.js";
import { Misfit } from "./misfit.js";
import type { Source } from "./sources.js";
import { nameOf, type Read, type Space } from "./space.js";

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
