// What lies under a matrix or a vector, dense or sparse. A vector is one row.
import { sameShape } from "../shape.js";
import { csrOfPanel, panelOfCsr, RowWriter, type Csr } from "./csr.js";
import { clonePanel, stepsOf, strideOf, subPanel, transposePanel, type Panel } from "./panel.js";
import { SparseView } from "./sparse-view.js";

export type Storage = Panel | SparseView;

export const isSparse = (storage: Storage): storage is SparseView => storage instanceof SparseView;

export const storageOf = (data: Panel | Csr): Storage => ("cells" in data ? data : SparseView.of(data));

/** The cells, copied only if they are sparse. */
export const panelOf = (storage: Storage): Panel => (isSparse(storage) ? panelOfCsr(storage.csr) : storage);

/** The entries, which may be shared with `storage`. */
export const csrOf = (storage: Storage): Csr => (isSparse(storage) ? storage.csr : csrOfPanel(storage));

export const emptySparse = (rows: number, columns: number): SparseView =>
  SparseView.of(new RowWriter(rows, columns, 0).finish());

export const transpose = (storage: Storage): Storage =>
  isSparse(storage) ? storage.transpose() : transposePanel(storage);

export function slice(storage: Storage, row: number, column: number, rows: number, columns: number): Storage {
  return isSparse(storage) ? storage.slice(row, column, rows, columns) : subPanel(storage, row, column, rows, columns);
}

const offsetOf = (panel: Panel, row: number, column: number): number =>
  panel.transposed ? column * strideOf(panel) + row : row * strideOf(panel) + column;

export function getCell(storage: Storage, row: number, column: number): number {
  return isSparse(storage) ? storage.get(row, column) : storage.cells[offsetOf(storage, row, column)];
}

export function setCell(storage: Storage, row: number, column: number, value: number): void {
  if (isSparse(storage)) storage.set(row, column, value);
  else storage.cells[offsetOf(storage, row, column)] = value;
}

/** The main diagonal, as one row: a view if it is dense. */
export function diagonalOf(storage: Storage): Storage {
  const length = Math.min(storage.rows, storage.columns);
  if (!isSparse(storage)) {
    const [down, across] = stepsOf(storage);
    return { rows: 1, columns: length, cells: storage.cells, stride: down + across, transposed: true };
  }
  const result = new RowWriter(1, length);
  for (let at = 0; at < length; at++) result.push(at, storage.get(at, at));
  result.endRow();
  return SparseView.of(result.finish());
}

export function clone(storage: Storage): Storage {
  if (!isSparse(storage)) return clonePanel(storage);
  const { rows, columns, rowStarts, columnIndices, values } = storage.csr;
  return SparseView.of({
    rows,
    columns,
    rowStarts: rowStarts.slice(),
    columnIndices: columnIndices.slice(),
    values: values.slice(),
  });
}

/** Row after row: every cell if it is dense, else those that are stored. */
export function* entriesOf(storage: Storage): Generator<[row: number, column: number, value: number]> {
  const csr = isSparse(storage) ? storage.csr : undefined;
  for (let i = 0; i < storage.rows; i++) {
    if (!csr) for (let j = 0; j < storage.columns; j++) yield [i, j, getCell(storage, i, j)];
    else
      for (let at = csr.rowStarts[i]; at < csr.rowStarts[i + 1]; at++) yield [i, csr.columnIndices[at], csr.values[at]];
  }
}

export function equal(a: Storage, b: Storage, tolerance: number): boolean {
  const agreesWith = (one: Storage, other: Storage): boolean => {
    for (const [row, column, value] of entriesOf(one)) {
      const cell = getCell(other, row, column);
      if (cell !== value && !(Math.abs(cell - value) <= tolerance)) return false;
    }
    return true;
  };
  return sameShape(a, b) && agreesWith(a, b) && (!isSparse(a) || agreesWith(b, a));
}
