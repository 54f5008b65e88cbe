// Products with a sparse operand. Cells that are not stored add no term; the others come in ascending order.
import { checkProduct } from "../shape.js";
import { RowWriter, type Csr } from "./csr.js";
import { byRows, newPanel, stepsOf, strideOf, type Panel } from "./panel.js";

/** C += S·B. Here and below, C is not transposed and overlaps no operand. */
export function addSparseTimesDense(target: Panel, sparse: Csr, dense: Panel): void {
  checkProduct(sparse, dense, target);
  const { rows, rowStarts, columnIndices, values } = sparse;
  const right = byRows(dense);
  const [c, cStride, b, bStride, columns] = [
    target.cells,
    strideOf(target),
    right.cells,
    strideOf(right),
    right.columns,
  ];
  for (let i = 0; i < rows; i++) {
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) {
      const k = columnIndices[at];
      const value = values[at];
      for (let j = 0; j < columns; j++) c[i * cStride + j] += value * b[k * bStride + j];
    }
  }
}

/** C += Sᵀ·B */
export function addSparseTransposedTimesDense(target: Panel, sparse: Csr, dense: Panel): void {
  checkProduct({ rows: sparse.columns, columns: sparse.rows }, dense, target);
  const { rows, rowStarts, columnIndices, values } = sparse;
  const right = byRows(dense);
  const [c, cStride, b, bStride, columns] = [
    target.cells,
    strideOf(target),
    right.cells,
    strideOf(right),
    right.columns,
  ];
  for (let k = 0; k < rows; k++) {
    for (let at = rowStarts[k]; at < rowStarts[k + 1]; at++) {
      const i = columnIndices[at];
      const value = values[at];
      for (let j = 0; j < columns; j++) c[i * cStride + j] += value * b[k * bStride + j];
    }
  }
}

/** C += Sᵀ·(S·B), without forming SᵀS. */
export function addSparseGramianTimesDense(target: Panel, sparse: Csr, dense: Panel): void {
  const image = newPanel(sparse.rows, dense.columns);
  addSparseTimesDense(image, sparse, dense);
  addSparseTransposedTimesDense(target, sparse, image);
}

/** C += A·S */
export function addDenseTimesSparse(target: Panel, dense: Panel, sparse: Csr): void {
  checkProduct(dense, sparse, target);
  const { rows: inner, rowStarts, columnIndices, values } = sparse;
  const [c, cStride, a, [down, across]] = [target.cells, strideOf(target), dense.cells, stepsOf(dense)];
  for (let i = 0; i < dense.rows; i++) {
    for (let k = 0; k < inner; k++) {
      const value = a[i * down + k * across];
      for (let at = rowStarts[k]; at < rowStarts[k + 1]; at++) c[i * cStride + columnIndices[at]] += value * values[at];
    }
  }
}

/** C += A·Sᵀ */
export function addDenseTimesSparseTransposed(target: Panel, dense: Panel, sparse: Csr): void {
  checkProduct(dense, { rows: sparse.columns, columns: sparse.rows }, target);
  const { rows: columns, rowStarts, columnIndices, values } = sparse;
  const [c, cStride, a, [down, across]] = [target.cells, strideOf(target), dense.cells, stepsOf(dense)];
  for (let i = 0; i < dense.rows; i++) {
    for (let j = 0; j < columns; j++) {
      let sum = c[i * cStride + j];
      for (let at = rowStarts[j]; at < rowStarts[j + 1]; at++)
        sum += a[i * down + columnIndices[at] * across] * values[at];
      c[i * cStride + j] = sum;
    }
  }
}

/** A·B by Gustavson's method: each row of the result is gathered in one dense row. */
export function sparseTimesSparse(a: Csr, b: Csr): Csr {
  checkProduct(a, b);
  const result = new RowWriter(a.rows, b.columns);
  const sums = new Float64Array(b.columns);
  const seen = new Uint8Array(b.columns);
  const reached = new Int32Array(b.columns);
  for (let i = 0; i < a.rows; i++) {
    let count = 0;
    for (let left = a.rowStarts[i]; left < a.rowStarts[i + 1]; left++) {
      const k = a.columnIndices[left];
      for (let right = b.rowStarts[k]; right < b.rowStarts[k + 1]; right++) {
        const j = b.columnIndices[right];
        if (seen[j] === 0) reached[count++] = j;
        seen[j] = 1;
        sums[j] += a.values[left] * b.values[right];
      }
    }
    if (count > 1) reached.subarray(0, count).sort();
    for (let at = 0; at < count; at++) {
      const j = reached[at];
      result.push(j, sums[j]);
      sums[j] = seen[j] = 0;
    }
    result.endRow();
  }
  return result.finish();
}
