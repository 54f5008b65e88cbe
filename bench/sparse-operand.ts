// Seeded sparse matrices, from which every process draws the same entries.
import type { Csr } from "../src/linalg/core/csr.js";
import { random } from "./workloads.js";

export interface SparseOperand {
  readonly rows: number;
  readonly columns: number;
  /** Entries in each row; at most `columns`. */
  readonly perRow: number;
  readonly seed: number;
}

/** Tall, with a hundred entries in each row. */
export const sparseOperand = (nonzeros: number): SparseOperand => ({
  rows: Math.ceil(nonzeros / 100),
  columns: 10_000,
  perRow: 100,
  seed: 1,
});

/** Each row has one entry, in (0, 1], at a random place in each of `perRow` equal runs of columns. */
export function csrOfOperand({ rows, columns, perRow, seed }: SparseOperand): Csr {
  const rowStarts = Int32Array.from({ length: rows + 1 }, (_, i) => i * perRow);
  const columnIndices = new Int32Array(rows * perRow);
  const values = new Float64Array(rows * perRow);
  const run = Math.floor(columns / perRow);
  for (let i = 0; i < rows; i++) {
    for (let entry = 0; entry < perRow; entry++) {
      columnIndices[i * perRow + entry] = entry * run + Math.floor(run * random(seed, i, entry));
      values[i * perRow + entry] = 1 - random(seed + 1, i, entry);
    }
  }
  return { rows, columns, rowStarts, columnIndices, values };
}
