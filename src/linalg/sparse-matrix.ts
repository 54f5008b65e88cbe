import { Matrix } from "./matrix.js";
import { checkedSize, isIndex } from "./shape.js";

export type Entry = readonly [row: number, column: number, value: number];

/** A matrix in compressed sparse rows. Row i's entries lie from `rowStarts[i]` to `rowStarts[i + 1]`, by column. */
export class SparseMatrix extends Matrix {
  /** Keeps the arrays without copying them. */
  constructor(
    rows: number,
    columns: number,
    readonly rowStarts: Int32Array,
    readonly columnIndices: Int32Array,
    readonly values: Float64Array,
  ) {
    super(rows, columns);
    if (rowStarts.length !== rows + 1 || rowStarts[0] !== 0 || rowStarts[rows] !== values.length)
      throw new RangeError(`rowStarts must hold ${rows + 1} offsets, from 0 to ${values.length}`);
    if (columnIndices.length !== values.length) throw new RangeError("each value needs one column index");
    for (let row = 0; row < rows; row++) {
      if (rowStarts[row] > rowStarts[row + 1]) throw new RangeError(`rowStarts falls after row ${row}`);
      for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
        this.checkCell(row, columnIndices[at]);
        if (at > rowStarts[row] && columnIndices[at - 1] >= columnIndices[at])
          throw new RangeError(`the columns of row ${row} must ascend`);
      }
    }
  }

  /** Entries may come in any order. Of those for one cell, the last wins. */
  static fromEntries(rows: number, columns: number, entries: Iterable<Entry>): SparseMatrix {
    const rowStarts = new Int32Array(checkedSize(rows, "the number of rows") + 1);
    const sorted = [...entries].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    const kept = sorted.filter(([row, column], at) => sorted[at + 1]?.[0] !== row || sorted[at + 1][1] !== column);
    for (const [row, column] of kept) {
      if (!isIndex(row, rows) || !isIndex(column, columns))
        throw new RangeError(`a ${rows} by ${columns} matrix has no cell (${row}, ${column})`);
      rowStarts[row + 1]++;
    }
    for (let row = 0; row < rows; row++) rowStarts[row + 1] += rowStarts[row];
    const columnIndices = Int32Array.from(kept, (entry) => entry[1]);
    const values = Float64Array.from(kept, (entry) => entry[2]);
    return new SparseMatrix(rows, columns, rowStarts, columnIndices, values);
  }

  /** Stores the cells that are not 0. */
  static from(rows: readonly ArrayLike<number>[]): SparseMatrix {
    const entries = rows.flatMap((cells, row) =>
      Array.from(cells, (value, column): Entry => [row, column, value]).filter((entry) => entry[2] !== 0),
    );
    return SparseMatrix.fromEntries(rows.length, rows[0]?.length ?? 0, entries);
  }

  /** Where a cell lies in `values`, or -1 if it is not stored. */
  positionOf(row: number, column: number): number {
    if (!isIndex(row, this.rows)) return -1;
    let [low, high] = [this.rowStarts[row], this.rowStarts[row + 1]];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.columnIndices[middle] === column) return middle;
      if (this.columnIndices[middle] < column) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  toArray(): number[][] {
    return Array.from({ length: this.rows }, (_, row) => {
      const cells = new Array<number>(this.columns).fill(0);
      for (let at = this.rowStarts[row]; at < this.rowStarts[row + 1]; at++)
        cells[this.columnIndices[at]] = this.values[at];
      return cells;
    });
  }

  protected cellAt(row: number, column: number): number {
    return this.values[this.positionOf(row, column)] ?? 0;
  }
}
