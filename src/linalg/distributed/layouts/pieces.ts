// Cutting blocks and putting them together. These only move values, so every bit is kept.
import type { Block, DenseBlock, SparseBlock } from "../blocks.js";

/** A block that lies within a larger one, with its first cell at (top, left). */
export interface Piece {
  readonly top: number;
  readonly left: number;
  readonly block: Block;
}

export const isSparseBlock = (block: Block): block is SparseBlock => "rowStarts" in block;

export function zeroBlock(rows: number, columns: number, sparse: boolean): Block {
  return sparse ? allocateSparse(rows, columns, 0) : { rows, columns, cells: new Float64Array(rows * columns) };
}

export function allocateSparse(rows: number, columns: number, entries: number): SparseBlock {
  const [columnIndices, values] = [new Int32Array(entries), new Float64Array(entries)];
  return { rows, columns, rowStarts: new Int32Array(rows + 1), columnIndices, values };
}

/** Where the entries of `row` reach `column`. */
function firstFrom({ rowStarts, columnIndices }: SparseBlock, row: number, column: number): number {
  let [low, high] = [rowStarts[row], rowStarts[row + 1]];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (columnIndices[middle] < column) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A copy of `rows` by `columns` cells from (top, left). */
export function cutBlock(block: Block, top: number, left: number, rows: number, columns: number): Block {
  if (!isSparseBlock(block)) {
    const cells = new Float64Array(rows * columns);
    const start = top * block.columns + left;
    if (columns === block.columns) cells.set(block.cells.subarray(start, start + cells.length));
    else copyRows(block.cells.subarray(start), block.columns, cells, columns, rows, columns);
    return { rows, columns, cells };
  }
  const firsts = new Int32Array(rows);
  const rowStarts = new Int32Array(rows + 1);
  for (let row = 0; row < rows; row++) {
    firsts[row] = firstFrom(block, top + row, left);
    rowStarts[row + 1] = rowStarts[row] + firstFrom(block, top + row, left + columns) - firsts[row];
  }
  const [columnIndices, values] = [new Int32Array(rowStarts[rows]), new Float64Array(rowStarts[rows])];
  for (let row = 0; row < rows; row++) {
    for (let to = rowStarts[row], from = firsts[row]; to < rowStarts[row + 1]; to++, from++) {
      columnIndices[to] = block.columnIndices[from] - left;
      values[to] = block.values[from];
    }
  }
  return { rows, columns, rowStarts, columnIndices, values };
}

function copyRows(
  from: Float64Array,
  fromStride: number,
  to: Float64Array,
  toStride: number,
  rows: number,
  columns: number,
): void {
  for (let row = 0; row < rows; row++) to.set(from.subarray(row * fromStride, row * fromStride + columns), row * toStride);
}

/** Writes a piece of either kind into a dense block. */
export function pasteInto({ cells, columns }: DenseBlock, { top, left, block }: Piece): void {
  const start = top * columns + left;
  if (isSparseBlock(block)) {
    for (let row = 0; row < block.rows; row++) {
      for (let at = block.rowStarts[row]; at < block.rowStarts[row + 1]; at++) {
        cells[start + row * columns + block.columnIndices[at]] = block.values[at];
      }
    }
  } else if (block.columns === columns) cells.set(block.cells, start);
  else copyRows(block.cells, block.columns, cells.subarray(start), columns, block.rows, block.columns);
}

/** Keeps the cells that are not 0. */
export function sparseBlockOf(block: Block): SparseBlock {
  if (isSparseBlock(block)) return block;
  const { rows, columns, cells } = block;
  const entries = cells.reduce((count, cell) => count + Number(cell !== 0), 0);
  const sparse = allocateSparse(rows, columns, entries);
  for (let row = 0, at = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      if (cells[row * columns + column] === 0) continue;
      sparse.columnIndices[at] = column;
      sparse.values[at++] = cells[row * columns + column];
    }
    sparse.rowStarts[row + 1] = at;
  }
  return sparse;
}

/** One block from pieces of either kind that do not overlap. What they leave out is 0. */
export function joinPieces(pieces: readonly Piece[], rows: number, columns: number, sparse: boolean): Block {
  const only = pieces.length === 1 ? pieces[0].block : undefined;
  if (only?.rows === rows && only.columns === columns && isSparseBlock(only) === sparse) return only;
  if (!sparse) {
    const whole = { rows, columns, cells: new Float64Array(rows * columns) };
    for (const piece of pieces) pasteInto(whole, piece);
    return whole;
  }
  const parts = pieces.map((piece) => ({ ...piece, block: sparseBlockOf(piece.block) }));
  parts.sort((a, b) => a.left - b.left);
  const entries = parts.reduce((count, { block }) => count + block.values.length, 0);
  const whole = allocateSparse(rows, columns, entries);
  for (const { top, block } of parts) {
    for (let row = 0; row < block.rows; row++) {
      whole.rowStarts[top + row + 1] += block.rowStarts[row + 1] - block.rowStarts[row];
    }
  }
  for (let row = 0; row < rows; row++) whole.rowStarts[row + 1] += whole.rowStarts[row];
  const next = whole.rowStarts.slice();
  for (const { top, left, block } of parts) {
    for (let row = 0; row < block.rows; row++) {
      for (let at = block.rowStarts[row]; at < block.rowStarts[row + 1]; at++) {
        whole.columnIndices[next[top + row]] = left + block.columnIndices[at];
        whole.values[next[top + row]++] = block.values[at];
      }
    }
  }
  return whole;
}
