// Marlin's cost model: how each strategy would cut a product, and how long it would take.
import { bytesOf } from "../grid.js";
import type { Spread } from "./broadcast.js";
import { innerBlocks, outerBlocks, resultGrid, termsOf, type Extents } from "./operand.js";
import type { Split } from "./split.js";

export interface Resources {
  readonly parallelism: number;
  readonly taskMemory: number;
}

export interface Estimate {
  readonly seconds: number;
  /** Bytes that are shuffled, collected or broadcast. */
  readonly moved: number;
}

// The rates of one core. Only their ratios bear on the choice.
const DENSE_TERMS_PER_SECOND = 1e10;
const MIXED_TERMS_PER_SECOND = 1e9;
const SPARSE_TERMS_PER_SECOND = 1e8;
const BYTES_PER_SECOND = 3e8;
const SECONDS_PER_TASK = 0.02;

/** Past this many tasks, a finer split is not tried. */
const MOST_TASKS = 2 ** 16;
/** The share of a task's memory for its part of the result and one panel. Sorting the panels has the rest. */
export const WORKING_SHARE = 1 / 2;

const tasksOf = ([rows, inner, columns]: Split): number => rows * inner * columns;
const blockCounts = (a: Extents, b: Extents): Split => [outerBlocks(a), innerBlocks(a), outerBlocks(b)];

/** The largest part of each dimension, as a fraction of it. Parts are whole blocks. */
function sharesOf(a: Extents, b: Extents, split: Split): number[] {
  const fractions = [a.outerBlock / a.outer, a.innerBlock / a.inner, b.outerBlock / b.outer];
  return blockCounts(a, b).map((count, axis) => Math.min(1, Math.ceil(count / split[axis]) * fractions[axis]));
}

function fits(a: Extents, b: Extents, split: Split, { taskMemory }: Resources): boolean {
  const [rows, , columns] = sharesOf(a, b, split);
  const panel = (rows * a.bytes + columns * b.bytes) / innerBlocks(a);
  return rows * columns * bytesOf(resultGrid(a, b)) + panel <= taskMemory * WORKING_SHARE;
}

/** Tasks run in waves, each as slow as the task with the largest `share` of the terms. */
function secondsInTasks(a: Extents, b: Extents, tasks: number, share: number, cores: number): number {
  const rate = [DENSE_TERMS_PER_SECOND, MIXED_TERMS_PER_SECOND, SPARSE_TERMS_PER_SECOND][+a.sparse + +b.sparse];
  return Math.ceil(tasks / cores) * ((share * termsOf(a, b)) / rate + SECONDS_PER_TASK);
}

export function estimateSplit(a: Extents, b: Extents, split: Split, { parallelism }: Resources): Estimate {
  const [rows, inner, columns] = split;
  const moved = columns * a.bytes + rows * b.bytes + inner * bytesOf(resultGrid(a, b));
  const share = sharesOf(a, b, split).reduce((all, part) => all * part);
  const moving = moved / BYTES_PER_SECOND / Math.min(parallelism, tasksOf(split));
  return { moved, seconds: moving + secondsInTasks(a, b, tasksOf(split), share, parallelism) };
}

export function estimateBroadcast(
  large: Extents,
  small: Extents,
  spread: Spread,
  { parallelism }: Resources,
): Estimate {
  const cores = Math.min(parallelism, spread.tasks);
  const { shuffled } = spread;
  // The driver alone collects and sends, and then every executor receives.
  const moving = (2 * small.bytes + shuffled / cores) / BYTES_PER_SECOND;
  const seconds = moving + secondsInTasks(large, small, spread.tasks, 1 / spread.tasks, cores);
  return { moved: shuffled + (1 + cores) * small.bytes, seconds };
}

/** Cuts every dimension into the same number of parts: the fewest that fill the cores and fit in memory. */
export function blockSplit(a: Extents, b: Extents, resources: Resources): Split {
  const [rows, inner, columns] = blockCounts(a, b);
  for (let parts = 1; ; parts++) {
    const split: Split = [Math.min(parts, rows), Math.min(parts, inner), Math.min(parts, columns)];
    const tasks = tasksOf(split);
    if (tasks >= Math.min(MOST_TASKS, rows * inner * columns)) return split;
    if (tasks >= resources.parallelism && (parts >= Math.max(rows, columns) || fits(a, b, split, resources)))
      return split;
  }
}

/** Halves the largest dimension again and again, and stops where the estimate is least among the splits that fit. */
export function carmaSplit(a: Extents, b: Extents, resources: Resources): Split {
  const counts = blockCounts(a, b);
  const [left, right, result] = [a.bytes, b.bytes, bytesOf(resultGrid(a, b))];
  const seconds = (split: Split): number => estimateSplit(a, b, split, resources).seconds;
  let best: Split | undefined;
  let split: Split = [1, 1, 1];
  for (;;) {
    const isSmallEnough = fits(a, b, split, resources);
    if (isSmallEnough && (!best || seconds(split) < seconds(best))) best = split;
    // Halving a dimension copies the matrix that lacks it. For dense ones, the largest dimension copies the least.
    const copied = [right * split[0], result * split[1], left * split[2]];
    // Cutting the inner dimension frees no memory.
    const axes = (isSmallEnough ? [0, 2, 1] : [0, 2]).filter((axis) => split[axis] < counts[axis]);
    if (axes.length === 0 || tasksOf(split) >= MOST_TASKS) return best ?? split;
    const halved = axes.reduce((least, axis) => (copied[axis] < copied[least] ? axis : least));
    const next = split.map((parts, axis) => (axis === halved ? Math.min(2 * parts, counts[axis]) : parts));
    split = [next[0], next[1], next[2]];
  }
}
