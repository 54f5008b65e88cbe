// The nests of the decompositions. Matrices are row-major, with `stride` cells from one row to the next.

/**
 * Overwrites the lower triangle of `a` with L, where LLᵀ = a. If `a` is not positive definite, a cell of the diagonal
 * ends as 0 or NaN.
 */
export function factorSymmetric(n: number, a: Float64Array, stride: number): void {
  for (let k = 0; k < n; k++) {
    a[k * stride + k] = Math.sqrt(a[k * stride + k]);
    for (let i = k + 1; i < n; i++) a[i * stride + k] /= a[k * stride + k];
    for (let i = k + 1; i < n; i++) {
      for (let j = k + 1; j <= i; j++) a[i * stride + j] -= a[i * stride + k] * a[j * stride + k];
    }
  }
}

/** Overwrites `b`, which is n by `columns`, with L⁻¹b. L has `diagonal`, and below it the cells of `lower`. */
export function substituteForward(
  n: number,
  diagonal: Float64Array,
  lower: Float64Array,
  lowerStride: number,
  columns: number,
  b: Float64Array,
  stride: number,
): void {
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < i; k++) {
      for (let j = 0; j < columns; j++) b[i * stride + j] -= lower[i * lowerStride + k] * b[k * stride + j];
    }
    for (let j = 0; j < columns; j++) b[i * stride + j] /= diagonal[i];
  }
}

/** Overwrites `b`, which is n by `columns`, with U⁻¹b. U has `diagonal`, and above it the cells of `upper`. */
export function substituteBackward(
  n: number,
  diagonal: Float64Array,
  upper: Float64Array,
  upperStride: number,
  columns: number,
  b: Float64Array,
  stride: number,
): void {
  for (let i = n - 1; i >= 0; i--) {
    for (let k = n - 1; k > i; k--) {
      for (let j = 0; j < columns; j++) b[i * stride + j] -= upper[i * upperStride + k] * b[k * stride + j];
    }
    for (let j = 0; j < columns; j++) b[i * stride + j] /= diagonal[i];
  }
}

/** Each sweep turns rows 0 and 1 of `a`, then rows 1 and 2, and so on, by `turns` plane rotations. */
export function rotateRows(
  sweeps: number,
  turns: number,
  cosines: Float64Array,
  sines: Float64Array,
  sweepStride: number,
  columns: number,
  a: Float64Array,
  stride: number,
): void {
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (let i = 0; i < turns; i++) {
      for (let j = 0; j < columns; j++) {
        const upper = a[i * stride + j];
        const lower = a[(i + 1) * stride + j];
        a[i * stride + j] = cosines[sweep * sweepStride + i] * upper + sines[sweep * sweepStride + i] * lower;
        a[(i + 1) * stride + j] = cosines[sweep * sweepStride + i] * lower - sines[sweep * sweepStride + i] * upper;
      }
    }
  }
}
