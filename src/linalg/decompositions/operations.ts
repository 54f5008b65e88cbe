// The arithmetic of the decompositions, on the generated kernels. What is written may not overlap what is read.
import * as dense from "../../../generated/dense.js";
import { factorSymmetric, rotateRows, substituteBackward, substituteForward } from "../../../generated/factor.js";
import { Slab } from "./slab.js";

/** C += AB */
export function addProduct(c: Slab, a: Slab, b: Slab): void {
  dense.addProduct(c.cells, c.stride, a.cells, a.stride, b.cells, b.stride, c.rows, a.columns, c.columns);
}

/** C += ABᵀ */
export function addProductWithTranspose(c: Slab, a: Slab, b: Slab): void {
  dense.addProductRightTransposed(
    c.cells,
    c.stride,
    a.cells,
    a.stride,
    b.cells,
    b.stride,
    c.rows,
    a.columns,
    c.columns,
  );
}

/** yᵀ += xᵀA, for as many cells of x as A has rows. */
export function addCombination(y: Float64Array, x: Float64Array, a: Slab): void {
  addProduct(new Slab(1, y.length, y), new Slab(1, a.rows, x), a);
}

/** y += Ax */
export function addDots(y: Float64Array, a: Slab, x: Float64Array): void {
  addProductWithTranspose(new Slab(1, y.length, y), new Slab(1, x.length, x), a);
}

/** y += factor · x */
export function addMultiple(y: Float64Array, factor: number, x: Float64Array): void {
  for (let at = 0; at < x.length; at++) y[at] += factor * x[at];
}

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < x.length; at++) sum += x[at] * y[at];
  return sum;
}

/** The first cell of the largest magnitude. */
export function indexOfLargest(x: Float64Array): number {
  let best = 0;
  for (let at = 1; at < x.length; at++) if (Math.abs(x[at]) > Math.abs(x[best])) best = at;
  return best;
}

/** Its rows are too short for the kernels, so it is solved by dot products. */
const isOneColumn = (b: Slab): boolean => b.columns === 1 && b.stride === 1;

/** Overwrites the lower triangle of a symmetric matrix with its Cholesky factor. */
export function factorLower(a: Slab): void {
  factorSymmetric(a.rows, a.cells, a.stride);
}

/** Overwrites B with L⁻¹B, and returns it. */
export function solveLower(lower: Slab, b: Slab, diagonal: Float64Array = lower.diagonal()): Slab {
  const x = b.cells;
  if (isOneColumn(b))
    for (let i = 0; i < b.rows; i++) x[i] = (x[i] - dot(x.subarray(0, i), lower.row(i))) / diagonal[i];
  else substituteForward(b.rows, diagonal, lower.cells, lower.stride, b.columns, b.cells, b.stride);
  return b;
}

/** Overwrites B with U⁻¹B, and returns it. */
export function solveUpper(upper: Slab, b: Slab): Slab {
  const [x, diagonal] = [b.cells, upper.diagonal()];
  if (isOneColumn(b)) {
    for (let i = b.rows - 1; i >= 0; i--)
      x[i] = (x[i] - dot(upper.row(i).subarray(i + 1), x.subarray(i + 1))) / diagonal[i];
  } else substituteBackward(b.rows, diagonal, upper.cells, upper.stride, b.columns, b.cells, b.stride);
  return b;
}

/** Row s of `cosines` and `sines` is sweep s, whose rotation k turns rows k and k + 1 of A. */
export function applySweeps(a: Slab, cosines: Slab, sines: Slab): void {
  rotateRows(cosines.rows, cosines.columns, cosines.cells, sines.cells, cosines.stride, a.columns, a.cells, a.stride);
}
