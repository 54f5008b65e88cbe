// Products with a sparse operand. Cells that are not stored add no term; the others come in ascending order.
import { addSparseProduct, addSparseProductTransposed } from "../../../generated/sparse.js";
import { checkProduct } from "../shape.js";
import { RowWriter, type Csr } from "./csr.js";
import { byRows, clonePanel, stepsOf, strideOf, type Panel } from "./panel.js";

/** The entries in a slice of rows. They stay in the last cache from one half of a Gramian product to the other. */
const SLICE_ENTRIES = 2 ** 20;
/** Each slice copies B and C, so it has at least this many entries for each of their rows. */
const ENTRIES_PER_COLUMN = 64;

function addWith(kernel: typeof addSparseProduct, target: Panel, sparse: Csr, dense: Panel): void {
  const { rows, rowStarts, columnIndices, values } = sparse;
  const right = byRows(dense);
  // The kernels reach only whole rows through the indices, and a view's last row may be cut short.
  const b = right.cells.length < right.rows * strideOf(right) ? clonePanel(right) : right;
  kernel(target.cells, strideOf(target), rowStarts, columnIndices, values, b.cells, strideOf(b), rows, b.columns);
}

/** C += S·B. Here and below, C is not transposed and overlaps no operand. */
export function addSparseTimesDense(target: Panel, sparse: Csr, dense: Panel): void {
  checkProduct(sparse, dense, target);
  addWith(addSparseProduct, target, sparse, dense);
}

/** C += Sᵀ·B */
export function addSparseTransposedTimesDense(target: Panel, sparse: Csr, dense: Panel): void {
  checkProduct({ rows: sparse.columns, columns: sparse.rows }, dense, target);
  addWith(addSparseProductTransposed, target, sparse, dense);
}

/** C += Sᵀ·(S·B) in one pass over the rows of S, with the bits of the two products. */
export function addSparseGramianTimesDense(target: Panel, sparse: Csr, dense: Panel): void {
  checkProduct(sparse, dense);
  checkProduct({ rows: sparse.columns, columns: sparse.columns }, dense, target);
  const right = byRows(dense);
  let cells = new Float64Array(0);
  for (const slice of slicesOf(sparse, Math.max(SLICE_ENTRIES, ENTRIES_PER_COLUMN * sparse.columns))) {
    const size = slice.rows * right.columns;
    cells = size > cells.length ? new Float64Array(size) : cells.fill(0, 0, size);
    const image = { rows: slice.rows, columns: right.columns, cells };
    addSparseTimesDense(image, slice, right);
    addSparseTransposedTimesDense(target, slice, image);
  }
}

/** Runs of rows with about so many entries, which they share with the whole. */
function* slicesOf({ rows, columns, rowStarts, columnIndices, values }: Csr, entries: number): Generator<Csr> {
  for (let first = 0, end = 0; first < rows; first = end) {
    const from = rowStarts[first];
    while (end < rows && rowStarts[end] - from < entries) end++;
    yield {
      rows: end - first,
      columns,
      rowStarts: rowStarts.subarray(first, end + 1).map((start) => start - from),
      columnIndices: columnIndices.subarray(from, rowStarts[end]),
      values: values.subarray(from, rowStarts[end]),
    };
  }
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
