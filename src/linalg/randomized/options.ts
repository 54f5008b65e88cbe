// The options that all randomized factorizations share.
import { shapeText, type Shaped } from "../shape.js";

export interface RandomizedOptions {
  /** How many singular values or components are wanted. */
  readonly rank: number;
  /** Columns of the sketch beyond `rank`. By default 10 or a few more. */
  readonly oversampling?: number;
  /** By default they go on until the values settle, within a budget of work. */
  readonly powerIterations?: number;
  /** By default 0, so that runs repeat. */
  readonly seed?: number;
  /** Called after each pass of the iteration, with 1 after the last. */
  readonly onProgress?: (fraction: number) => void;
}

export function checkCount(operation: string, name: string, count: number, most: number, shape: Shaped): void {
  if (Number.isInteger(count) && count >= 1 && count <= most) return;
  const range = `a whole number from 1 to ${most} for a ${shapeText(shape)} matrix`;
  throw new RangeError(`${operation}: ${name} must be ${range}, not ${String(count)}`);
}

export function checkOptions(operation: string, shape: Shaped, options: RandomizedOptions): void {
  if (typeof options !== "object" || options === null)
    throw new TypeError(`${operation} needs options such as { rank: 2 }, not ${String(options)}`);
  const most = Math.min(shape.rows, shape.columns);
  if (most === 0) throw new RangeError(`${operation}: a ${shapeText(shape)} matrix has no cells`);
  checkCount(operation, "rank", options.rank, most, shape);
  for (const name of ["oversampling", "powerIterations"] as const) {
    const value = options[name];
    if (value !== undefined && !(Number.isSafeInteger(value) && value >= 0))
      throw new RangeError(`${operation}: ${name} must be a whole number from 0, not ${String(value)}`);
  }
  if (options.seed !== undefined && !Number.isSafeInteger(options.seed))
    throw new RangeError(`${operation}: seed must be a whole number, not ${String(options.seed)}`);
}
