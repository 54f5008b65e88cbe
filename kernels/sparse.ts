// The inner loops of products with a sparse matrix S of `rows` rows, in compressed sparse rows. B and C are row-major
// with a stride, have `columns` columns, and do not overlap. Each cell of C takes its terms in the order of S's entries.

/** C += S·B */
export function addSparseProduct(
  c: Float64Array,
  cStride: number,
  rowStarts: Int32Array,
  columnIndices: Int32Array,
  values: Float64Array,
  b: Float64Array,
  bStride: number,
  rows: number,
  columns: number,
): void {
  for (let i = 0; i < rows; i++) {
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) {
      const k = columnIndices[at];
      const value = values[at];
      for (let j = 0; j < columns; j++) c[i * cStride + j] += value * b[k * bStride + j];
    }
  }
}

/** C += Sᵀ·B */
export function addSparseProductTransposed(
  c: Float64Array,
  cStride: number,
  rowStarts: Int32Array,
  columnIndices: Int32Array,
  values: Float64Array,
  b: Float64Array,
  bStride: number,
  rows: number,
  columns: number,
): void {
  for (let k = 0; k < rows; k++) {
    for (let at = rowStarts[k]; at < rowStarts[k + 1]; at++) {
      const i = columnIndices[at];
      const value = values[at];
      for (let j = 0; j < columns; j++) c[i * cStride + j] += value * b[k * bStride + j];
    }
  }
}
