// What eigenvalues and singular values share: their order, their scale and the signs of their vectors.
import { Vector } from "../vector.js";
import { checkInRange } from "./operands.js";
import { indexOfLargest } from "./operations.js";
import { Slab } from "./slab.js";

export interface SpectrumOptions {
  /** False computes the values alone, which is faster. They have the same bits. */
  readonly vectors?: boolean;
}

/** Indices that put `values` in order. Equal values keep theirs. */
export function orderOf(values: Float64Array, direction: "ascending" | "descending"): number[] {
  const sign = direction === "ascending" ? 1 : -1;
  return Array.from(values.keys()).sort((one, other) => sign * (values[one] - values[other]));
}

export function scaledValues(operation: string, values: Float64Array, scale: number): Vector {
  return new Vector(values.length, checkInRange(operation, new Slab(1, values.length, values).scale(scale)).cells);
}

/** Makes the first largest cell in each row of `vectors` positive. The rows of `partners` change sign with them. */
export function fixSigns(vectors: Slab, partners?: Slab): void {
  for (let k = 0; k < vectors.rows; k++) {
    const row = vectors.row(k);
    if (row[indexOfLargest(row)] >= 0) continue;
    vectors.negateRow(k);
    partners?.negateRow(k);
  }
}
