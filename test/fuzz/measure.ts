// How large a program's arrays must be, and how long it runs, by interval arithmetic on its bounds and subscripts.
import { childrenOf, expressionsOf, TABLE_LENGTH, type Index, type Program, type Statement } from "./syntax.js";

export type Sizes = Readonly<Record<string, number>>;
type Ranges = Readonly<Record<string, readonly [least: number, most: number]>>;

export interface Measure {
  readonly extents: ReadonlyMap<string, readonly number[]>;
  /** No fewer than the statements that run. */
  readonly work: number;
  readonly cells: number;
}

function extreme({ terms, constant }: Index, ranges: Ranges, end: 0 | 1): number {
  return Object.entries(terms).reduce(
    (sum, [name, factor]) => sum + factor * ranges[name][factor > 0 ? end : 1 - end],
    constant,
  );
}

export function measure(program: Program, sizes: Sizes): Measure {
  const extents = new Map(program.arrays.map(({ name, rank }) => [name, new Array<number>(rank).fill(0)]));
  const swaps: (readonly string[])[] = [];
  let work = 0;

  function visit(statement: Statement, ranges: Ranges, runs: number): void {
    const reach = (array: string, lengths: readonly number[]): void => {
      extents.set(
        array,
        extents.get(array)!.map((length, at) => Math.max(length, lengths[at] ?? 0)),
      );
    };
    const lengthFor = (index: Index): number => extreme(index, ranges, 1) + 1;
    for (const part of expressionsOf(statement)) {
      if (part.kind === "cell") reach(part.array, part.subscripts.map(lengthFor));
      if (part.kind === "lookup") reach(part.array, [TABLE_LENGTH]);
    }
    if (statement.kind === "row") reach(statement.array, [lengthFor(statement.index)]);
    if (statement.kind === "swap") swaps.push(statement.arrays);
    if (statement.kind === "assign") work += runs;
    if (statement.kind !== "loop") return childrenOf(statement).forEach((child) => visit(child, ranges, runs));
    const least = Math.max(...statement.from.map((bound) => extreme(bound, ranges, 0)));
    const most = Math.min(...statement.below.map((bound) => extreme(bound, ranges, 1))) - 1;
    if (most < least) return;
    for (const child of statement.body)
      visit(child, { ...ranges, [statement.counter]: [least, most] }, runs * (most - least + 1));
  }

  const fixed: Ranges = Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, [size, size]]));
  for (const statement of program.body) visit(statement, fixed, 1);
  for (const [a, b] of swaps) {
    const shared = extents.get(a)!.map((length, at) => Math.max(length, extents.get(b)![at]));
    extents.set(a, shared).set(b, shared);
  }
  const cells = [...extents.values()].reduce(
    (sum, lengths) => sum + lengths.reduce((a, b) => a * Math.max(1, b), 1),
    0,
  );
  return { extents, work, cells };
}
