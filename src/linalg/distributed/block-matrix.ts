// Blocks as in-core matrices, and back. They share their storage wherever it lies in one piece.
import { DenseMatrix, SparseMatrix, type Matrix } from "../matrix.js";
import type { Block } from "./blocks.js";
import { isSparseBlock } from "./layouts/pieces.js";

export function matrixOfBlock(block: Block): Matrix {
  const { rows, columns } = block;
  if (!isSparseBlock(block)) return new DenseMatrix(rows, columns, block.cells);
  return new SparseMatrix(rows, columns, block.rowStarts, block.columnIndices, block.values);
}

export function blockOfMatrix(matrix: Matrix): Block {
  const { rows, columns } = matrix;
  if (matrix instanceof DenseMatrix) return { rows, columns, cells: matrix.cells() };
  const { rowStarts, columnIndices, values } = matrix as SparseMatrix;
  return { rows, columns, rowStarts, columnIndices, values };
}
