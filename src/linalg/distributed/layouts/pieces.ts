// Cutting blocks and putting them together. These only move values, so every bit is kept.
import { csrOfPanel, sliceCsr } from "../../core/csr.js";
import { clonePanel, copyPanel, newPanel, subPanel } from "../../core/panel.js";
import type { Block, DenseBlock, SparseBlock } from "../blocks.js";

/** A block that lies within a larger one, with its first cell at (top, left). */
export interface Piece {
  readonly top: number;
  readonly left: number;
  readonly block: Block;
}

export const isSparseBlock = (block: Block): block is SparseBlock => "rowStarts" in block;

export function zeroBlock(rows: number, columns: number, sparse: boolean): Block {
  return sparse ? allocateSparse(rows, columns, 0) : newPanel(rows, columns);
}

export function allocateSparse(rows: number, columns: number, entries: number): SparseBlock {
  const [columnIndices, values] = [new Int32Array(entries), new Float64Array(entries)];
  return { rows, columns, rowStarts: new Int32Array(rows + 1), columnIndices, values };
}

/** `rows` by `columns` cells from (top, left). Whole rows of a sparse block share its entries. */
export function cutBlock(block: Block, top: number, left: number, rows: number, columns: number): Block {
  if (isSparseBlock(block)) return sliceCsr(block, top, left, rows, columns);
  return clonePanel(subPanel(block, top, left, rows, columns));
}

/** Writes a piece of either kind into a dense block. */
export function pasteInto(whole: DenseBlock, { top, left, block }: Piece): void {
  if (!isSparseBlock(block)) return copyPanel(subPanel(whole, top, left, block.rows, block.columns), block);
  for (let row = 0; row < block.rows; row++) {
    for (let at = block.rowStarts[row]; at < block.rowStarts[row + 1]; at++) {
      whole.cells[(top + row) * whole.columns + left + block.columnIndices[at]] = block.values[at];
    }
  }
}

/** Keeps the cells that are not 0. */
export const sparseBlockOf = (block: Block): SparseBlock => (isSparseBlock(block) ? block : csrOfPanel(block));

/** One block from pieces of either kind that do not overlap. What they leave out is 0. */
export function joinPieces(pieces: readonly Piece[], rows: number, columns: number, sparse: boolean): Block {
  const only = pieces.length === 1 ? pieces[0].block : undefined;
  if (only?.rows === rows && only.columns === columns && isSparseBlock(only) === sparse) return only;
  if (!sparse) {
    const whole = newPanel(rows, columns);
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

/** Row by row. `at` is the place among the stored values. */
export function forEachStored(
  block: Block,
  visit: (value: number, row: number, column: number, at: number) => void,
): void {
  const { rows, columns } = block;
  if (isSparseBlock(block)) {
    const { rowStarts, columnIndices, values } = block;
    for (let row = 0; row < rows; row++)
      for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) visit(values[at], row, columnIndices[at], at);
  } else {
    for (let row = 0, at = 0; row < rows; row++)
      for (let column = 0; column < columns; column++, at++) visit(block.cells[at], row, column, at);
  }
}
