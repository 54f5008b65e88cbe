// Lays out the cells of some blocks side by side for an elementwise loop, and makes a block of its result.
import type { Block, DenseBlock, SparseBlock } from "../blocks.js";
import { allocateSparse, isSparseBlock, pasteInto } from "../layouts/pieces.js";
import type { CellLoop } from "./cell-program.js";

type Pattern = Pick<SparseBlock, "rowStarts" | "columnIndices">;

/** A dense block with one row or one column is repeated. */
function allCells(block: Block, rows: number, columns: number): Float64Array {
  if (!isSparseBlock(block) && block.cells.length === rows * columns) return block.cells;
  const cells = new Float64Array(rows * columns);
  if (isSparseBlock(block)) pasteInto({ rows, columns, cells }, { top: 0, left: 0, block });
  else if (block.columns === columns) for (let row = 0; row < rows; row++) cells.set(block.cells, row * columns);
  else for (let row = 0; row < rows; row++) cells.fill(block.cells[row], row * columns, (row + 1) * columns);
  return cells;
}

export function denseResult(loop: CellLoop, blocks: readonly Block[], rows: number, columns: number): DenseBlock {
  const cells = new Float64Array(rows * columns);
  loop(
    blocks.map((block) => allCells(block, rows, columns)),
    cells,
  );
  return { rows, columns, cells };
}

function unionOf(a: Pattern, b: Pattern): Pattern {
  if (a.columnIndices.length === 0) return b;
  if (b.columnIndices.length === 0) return a;
  const rowStarts = new Int32Array(a.rowStarts.length);
  const columnIndices = new Int32Array(a.columnIndices.length + b.columnIndices.length);
  let count = 0;
  for (let row = 1, inA = 0, inB = 0; row < rowStarts.length; row++) {
    const [endA, endB] = [a.rowStarts[row], b.rowStarts[row]];
    while (inA < endA || inB < endB) {
      const nextA = inA < endA ? a.columnIndices[inA] : Infinity;
      const nextB = inB < endB ? b.columnIndices[inB] : Infinity;
      columnIndices[count++] = Math.min(nextA, nextB);
      if (nextA <= nextB) inA++;
      if (nextB <= nextA) inB++;
    }
    rowStarts[row] = count;
  }
  return { rowStarts, columnIndices: columnIndices.subarray(0, count) };
}

/** The pattern includes that of a sparse block. */
function cellsAt({ rowStarts, columnIndices }: Pattern, block: Block): Float64Array {
  if (isSparseBlock(block) && block.values.length === columnIndices.length) return block.values;
  const cells = new Float64Array(columnIndices.length);
  if (isSparseBlock(block)) {
    for (let row = 0; row < block.rows; row++) {
      for (let from = block.rowStarts[row], at = rowStarts[row]; from < block.rowStarts[row + 1]; from++) {
        while (columnIndices[at] < block.columnIndices[from]) at++;
        cells[at] = block.values[from];
      }
    }
    return cells;
  }
  const [down, across] = [block.rows === 1 ? 0 : block.columns, block.columns === 1 ? 0 : 1];
  for (let row = 0, at = 0; row + 1 < rowStarts.length; row++) {
    for (; at < rowStarts[row + 1]; at++) cells[at] = block.cells[row * down + columnIndices[at] * across];
  }
  return cells;
}

/** Computes only the cells where a sparse input has an entry, and keeps those that are not 0. */
export function sparseResult(loop: CellLoop, blocks: readonly Block[], rows: number, columns: number): SparseBlock {
  const pattern = blocks.filter(isSparseBlock).reduce<Pattern>(unionOf, allocateSparse(rows, columns, 0));
  const values = new Float64Array(pattern.columnIndices.length);
  loop(
    blocks.map((block) => cellsAt(pattern, block)),
    values,
  );
  const result = allocateSparse(
    rows,
    columns,
    values.reduce((count, value) => count + Number(value !== 0), 0),
  );
  for (let row = 0, from = 0, at = 0; row < rows; row++) {
    for (; from < pattern.rowStarts[row + 1]; from++) {
      if (values[from] === 0) continue;
      result.columnIndices[at] = pattern.columnIndices[from];
      result.values[at++] = values[from];
    }
    result.rowStarts[row + 1] = at;
  }
  return result;
}
