// Compressed sparse rows as plain data: building, searching, slicing and transposing them.
import { checkCell, shapeText } from "../shape.js";
import { newPanel, stepsOf, type Panel } from "./panel.js";

/** Row i's entries lie from `rowStarts[i]` to `rowStarts[i + 1]`, by column. */
export interface Csr {
  readonly rows: number;
  readonly columns: number;
  readonly rowStarts: Int32Array;
  readonly columnIndices: Int32Array;
  readonly values: Float64Array;
}

export const INT32_MAX = 2 ** 31 - 1;

export function checkSparseShape(rows: number, columns: number): void {
  if (Math.max(rows, columns) > INT32_MAX)
    throw new RangeError(
      `a sparse matrix has at most ${INT32_MAX} rows and columns, not ${shapeText({ rows, columns })}`,
    );
}

export type Zeros = "drop zeros" | "keep zeros";

/** Builds a matrix row after row, each by ascending column. */
export class RowWriter {
  private readonly rowStarts: Int32Array;
  private columnIndices: Int32Array;
  private values: Float64Array;
  private row = 0;
  private count = 0;

  constructor(
    private readonly rows: number,
    private readonly columns: number,
    expectedEntries = 16,
    private readonly zeros: Zeros = "drop zeros",
  ) {
    checkSparseShape(rows, columns);
    this.rowStarts = new Int32Array(rows + 1);
    this.columnIndices = new Int32Array(expectedEntries);
    this.values = new Float64Array(expectedEntries);
  }

  push(column: number, value: number): void {
    if (value === 0 && this.zeros === "drop zeros") return;
    if (this.count === this.values.length) this.grow();
    this.columnIndices[this.count] = column;
    this.values[this.count++] = value;
  }

  /** Copies a run of another matrix's entries, moved `shift` columns to the right. */
  pushEntries({ columnIndices, values }: Csr, from: number, to: number, shift = 0): void {
    for (let at = from; at < to; at++) this.push(columnIndices[at] + shift, values[at]);
  }

  endRow(): void {
    this.rowStarts[++this.row] = this.count;
  }

  finish(): Csr {
    if (this.count < this.values.length) this.resize(this.count);
    const { rows, columns, rowStarts, columnIndices, values } = this;
    return { rows, columns, rowStarts, columnIndices, values };
  }

  private grow(): void {
    if (this.count === INT32_MAX) throw new RangeError(`a sparse matrix holds at most ${INT32_MAX} entries`);
    this.resize(Math.min(2 * this.count + 16, INT32_MAX));
  }

  private resize(capacity: number): void {
    const [columnIndices, values] = [new Int32Array(capacity), new Float64Array(capacity)];
    columnIndices.set(this.columnIndices.subarray(0, this.count));
    values.set(this.values.subarray(0, this.count));
    [this.columnIndices, this.values] = [columnIndices, values];
  }
}

export function checkCsr(csr: Csr): void {
  const { rows, rowStarts, columnIndices, values } = csr;
  if (rowStarts.length !== rows + 1 || rowStarts[0] !== 0 || rowStarts[rows] !== values.length)
    throw new RangeError(`rowStarts must hold ${rows + 1} offsets, from 0 to ${values.length}`);
  if (columnIndices.length !== values.length) throw new RangeError("each value needs one column index");
  for (let row = 0; row < rows; row++) {
    if (rowStarts[row] > rowStarts[row + 1]) throw new RangeError(`rowStarts falls after row ${row}`);
    for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
      checkCell(csr, row, columnIndices[at]);
      if (at > rowStarts[row] && columnIndices[at - 1] >= columnIndices[at])
        throw new RangeError(`the columns of row ${row} must ascend`);
    }
  }
}

/** The position of the row's first entry at or after `column`, or of the row's end. */
export function seek({ rowStarts, columnIndices }: Csr, row: number, column: number): number {
  let low = rowStarts[row];
  let high = rowStarts[row + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (columnIndices[middle] < column) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Where a cell lies in `values`, or -1 if it is not stored. */
export function positionIn(csr: Csr, row: number, column: number): number {
  const at = seek(csr, row, column);
  return at < csr.rowStarts[row + 1] && csr.columnIndices[at] === column ? at : -1;
}

/** `rows` by `columns` cells from (`row`, `column`). A slice of whole rows shares the entries. */
export function sliceCsr(csr: Csr, row: number, column: number, rows: number, columns: number): Csr {
  if (columns === csr.columns) {
    if (rows === csr.rows) return csr;
    const [first, end] = [csr.rowStarts[row], csr.rowStarts[row + rows]];
    const rowStarts = csr.rowStarts.subarray(row, row + rows + 1).map((start) => start - first);
    const [columnIndices, values] = [csr.columnIndices.subarray(first, end), csr.values.subarray(first, end)];
    return { rows, columns, rowStarts, columnIndices, values };
  }
  const rowStarts = new Int32Array(rows + 1);
  for (let i = 0; i < rows; i++)
    rowStarts[i + 1] = rowStarts[i] + seek(csr, row + i, column + columns) - seek(csr, row + i, column);
  const [columnIndices, values] = [new Int32Array(rowStarts[rows]), new Float64Array(rowStarts[rows])];
  for (let i = 0; i < rows; i++) {
    for (let to = rowStarts[i], from = seek(csr, row + i, column); to < rowStarts[i + 1]; to++, from++) {
      columnIndices[to] = csr.columnIndices[from] - column;
      values[to] = csr.values[from];
    }
  }
  return { rows, columns, rowStarts, columnIndices, values };
}

/** A counting sort by column. */
export function transposeCsr(csr: Csr): Csr {
  const { rows, columns, rowStarts: starts, columnIndices: indices, values: from } = csr;
  const rowStarts = new Int32Array(columns + 1);
  for (let at = 0; at < indices.length; at++) rowStarts[indices[at] + 1]++;
  for (let j = 0; j < columns; j++) rowStarts[j + 1] += rowStarts[j];
  const next = rowStarts.slice(0, columns);
  const [columnIndices, values] = [new Int32Array(from.length), new Float64Array(from.length)];
  for (let i = 0; i < rows; i++) {
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      const to = next[indices[at]]++;
      columnIndices[to] = i;
      values[to] = from[at];
    }
  }
  return { rows: columns, columns: rows, rowStarts, columnIndices, values };
}

export function csrOfPanel(panel: Panel): Csr {
  const { rows, columns, cells } = panel;
  const [down, across] = stepsOf(panel);
  const result = new RowWriter(rows, columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) result.push(j, cells[i * down + j * across]);
    result.endRow();
  }
  return result.finish();
}

export function panelOfCsr({ rows, columns, rowStarts, columnIndices, values }: Csr): Panel {
  const panel = newPanel(rows, columns);
  for (let i = 0; i < rows; i++)
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) panel.cells[i * columns + columnIndices[at]] = values[at];
  return panel;
}
