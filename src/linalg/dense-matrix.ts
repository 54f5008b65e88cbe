import { Matrix } from "./matrix.js";

/** A matrix that stores every cell, in row-major order. */
export class DenseMatrix extends Matrix {
  private readonly values: Float64Array;

  /** Keeps `cells` without copying them. */
  constructor(rows: number, columns: number, cells?: Float64Array) {
    super(rows, columns);
    this.values = cells ?? new Float64Array(rows * columns);
    if (this.values.length !== rows * columns)
      throw new RangeError(`a ${rows} by ${columns} matrix cannot hold ${this.values.length} cells`);
  }

  static from(rows: readonly ArrayLike<number>[]): DenseMatrix {
    const matrix = new DenseMatrix(rows.length, rows[0]?.length ?? 0);
    rows.forEach((row, at) => {
      if (row.length !== matrix.columns)
        throw new RangeError(`row ${at} has ${row.length} cells, but row 0 has ${matrix.columns}`);
      matrix.values.set(row, at * matrix.columns);
    });
    return matrix;
  }

  /** The storage itself, not a copy. */
  cells(): Float64Array {
    return this.values;
  }

  toArray(): number[][] {
    const { rows, columns, values } = this;
    return Array.from({ length: rows }, (_, row) => Array.from(values.subarray(row * columns, (row + 1) * columns)));
  }

  protected cellAt(row: number, column: number): number {
    return this.values[row * this.columns + column];
  }
}
