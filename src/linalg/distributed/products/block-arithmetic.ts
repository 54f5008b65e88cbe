// Sums and products of single blocks, in place where the result is dense.
import { RowWriter, transposeCsr, type Csr } from "../../core/csr.js";
import { multiplyAdd } from "../../core/dense-products.js";
import { clonePanel, newPanel, transposePanel, type Panel } from "../../core/panel.js";
import {
  addDenseTimesSparse,
  addDenseTimesSparseTransposed,
  addSparseTimesDense,
  addSparseTransposedTimesDense,
  sparseTimesSparse,
} from "../../core/sparse-products.js";
import type { Block, DenseBlock, SparseBlock } from "../blocks.js";
import { isSparseBlock } from "../layouts/pieces.js";

export const transposeBlock = (block: Block): Block =>
  isSparseBlock(block) ? transposeCsr(block) : clonePanel(transposePanel(block));

function mergeRows(a: Csr, b: Csr): Csr {
  const sum = new RowWriter(a.rows, a.columns, Math.max(a.values.length, b.values.length));
  for (let row = 0, i = 0, j = 0; row < a.rows; row++) {
    while (i < a.rowStarts[row + 1] || j < b.rowStarts[row + 1]) {
      const left = i < a.rowStarts[row + 1] ? a.columnIndices[i] : a.columns;
      const right = j < b.rowStarts[row + 1] ? b.columnIndices[j] : a.columns;
      sum.push(Math.min(left, right), (left <= right ? a.values[i++] : 0) + (right <= left ? b.values[j++] : 0));
    }
    sum.endRow();
  }
  return sum.finish();
}

/** The blocks are of one kind. A dense `total` is changed. */
export function addTo(total: Block, block: Block): Block {
  if (isSparseBlock(total)) return mergeRows(total, block as SparseBlock);
  const [sums, { cells }] = [total.cells, block as DenseBlock];
  for (let at = 0; at < sums.length; at++) sums[at] += cells[at];
  return total;
}

/** A block as it is stored, and how to read it. */
export type Oriented = readonly [block: Block, transposed: boolean];

const panelOf = (block: DenseBlock, transposed: boolean): Panel => (transposed ? transposePanel(block) : block);

/** `total` + A·B, which is sparse only if both are. A dense `total` is changed, and a missing one is 0. */
export function addProduct(total: Block | undefined, [a, aTurned]: Oriented, [b, bTurned]: Oriented): Block {
  const target = (): DenseBlock =>
    (total ??= newPanel(aTurned ? a.columns : a.rows, bTurned ? b.rows : b.columns)) as DenseBlock;
  if (isSparseBlock(a)) {
    if (isSparseBlock(b)) {
      const product = sparseTimesSparse(aTurned ? transposeCsr(a) : a, bTurned ? transposeCsr(b) : b);
      return total ? addTo(total, product) : product;
    }
    (aTurned ? addSparseTransposedTimesDense : addSparseTimesDense)(target(), a, panelOf(b, bTurned));
  } else if (isSparseBlock(b)) {
    (bTurned ? addDenseTimesSparseTransposed : addDenseTimesSparse)(target(), panelOf(a, aTurned), b);
  } else multiplyAdd(target(), panelOf(a, aTurned), panelOf(b, bTurned));
  return target();
}
