// Seeded matrices of any shape, as plain data from which every process draws the same cells.
import { random } from "./workloads.js";

export interface Operand {
  readonly rows: number;
  readonly columns: number;
  readonly seed: number;
  /** Cells lie in [0, 1), or are ratings: from 1 to 5 in a tenth of the cells, and 0 in the rest. */
  readonly ratings?: boolean;
}

/** In row-major order. */
export function cellsOf({ rows, columns, seed, ratings }: Operand): Float64Array {
  const cells = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      const draw = random(seed, i, j);
      cells[i * columns + j] = !ratings ? draw : draw < 0.1 ? 1 + Math.floor(50 * draw) : 0;
    }
  }
  return cells;
}
