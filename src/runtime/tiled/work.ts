// What generated code asks of tiles: loops over some variables, with operands subscripted by them.
import type { TiledArray } from "./tiled-array.js";

/**
 * Is given the result's tile and its extents; each operand's tile and its extents; for each variable, the index at
 * which its tile starts, and its range counted from there; and then the work's values.
 */
export type TileFunction = (...values: never[]) => void;

export type Combine = (a: number, b: number) => number;

/** An array of the driver, in row-major order. It is broadcast. */
export interface InCore {
  readonly sizes: readonly number[];
  readonly cells: Float64Array;
}

export type Range = readonly [from: number, to: number];

export interface Operand {
  readonly array: TiledArray | InCore;
  /** The variable that subscripts each axis. */
  readonly axes: readonly string[];
  /** For each axis, the least and greatest that is added to its variable. The tile function's tile covers them. */
  readonly reach?: readonly Range[];
}

export interface Work {
  /** The first ones are the result's indices. None starts below 0. */
  readonly ranges: Readonly<Record<string, Range>>;
  readonly operands: readonly Operand[];
  /** Scalars, functions and monoids. */
  readonly values?: readonly unknown[];
}

export interface Reduction {
  /** Folds one tile's terms into the result's tile. */
  readonly run: TileFunction;
  readonly zero: number;
  readonly combine: Combine;
}

/** Copies a list of numbers. */
export function inCoreList(list: ArrayLike<number>): InCore {
  return { sizes: [list.length], cells: Float64Array.from(list) };
}

export function inCoreOnes(length: number): InCore {
  return { sizes: [length], cells: new Float64Array(length).fill(1) };
}

/** Copies rows, and pads them to the longest. */
export function inCoreRows(rows: readonly ArrayLike<number>[]): InCore {
  const width = rows.reduce((longest, row) => Math.max(longest, row.length), 0);
  const cells = new Float64Array(rows.length * width);
  rows.forEach((row, at) => cells.set(row, at * width));
  return { sizes: [rows.length, width], cells };
}

/** A range's values are indices of tiles. */
export function checkRangeStart(start: number): void {
  if (!Number.isInteger(start))
    throw new RangeError(`a range over tiles must start at a whole number, not ${start}; round it`);
}
