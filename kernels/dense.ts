// The inner loops of dense products. Arrays are row-major with a stride, the distance from one row to the next.
// C is `rows` by `columns`, and may not overlap A or B. Each cell of C takes its `inner` terms in ascending order.

/** C += A·B */
export function addProduct(
  c: Float64Array,
  cStride: number,
  a: Float64Array,
  aStride: number,
  b: Float64Array,
  bStride: number,
  rows: number,
  inner: number,
  columns: number,
): void {
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < inner; k++) {
      for (let j = 0; j < columns; j++) c[i * cStride + j] += a[i * aStride + k] * b[k * bStride + j];
    }
  }
}

/** C += Aᵀ·B, where A is `inner` by `rows`. */
export function addProductLeftTransposed(
  c: Float64Array,
  cStride: number,
  a: Float64Array,
  aStride: number,
  b: Float64Array,
  bStride: number,
  rows: number,
  inner: number,
  columns: number,
): void {
  for (let k = 0; k < inner; k++) {
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) c[i * cStride + j] += a[k * aStride + i] * b[k * bStride + j];
    }
  }
}

/** C += A·Bᵀ, where B is `columns` by `inner`. */
export function addProductRightTransposed(
  c: Float64Array,
  cStride: number,
  a: Float64Array,
  aStride: number,
  b: Float64Array,
  bStride: number,
  rows: number,
  inner: number,
  columns: number,
): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      for (let k = 0; k < inner; k++) c[i * cStride + j] += a[i * aStride + k] * b[j * bStride + k];
    }
  }
}
