import type { Matrix } from "../matrix.js";
import type { Vector } from "../vector.js";
import { diagonaliseSymmetric } from "./iteration.js";
import { matrixOf, readSymmetric, type MatrixInput } from "./operands.js";
import { tridiagonalise } from "./reductions.js";
import { Sweeps } from "./rotations.js";
import { normalise } from "./scaling.js";
import { fixSigns, orderOf, scaledValues, type SpectrumOptions } from "./spectrum.js";

export interface Eigen {
  /** Ascending. */
  readonly values: Vector;
  /** Orthonormal columns, one for each value. The largest cell of each is positive. */
  readonly vectors: Matrix;
}

/** The eigenvalues and eigenvectors of a symmetric matrix. */
export function eigh(matrix: MatrixInput, options?: { readonly vectors?: true }): Eigen;
export function eigh(matrix: MatrixInput, options: SpectrumOptions): Pick<Eigen, "values"> & Partial<Eigen>;
export function eigh(matrix: MatrixInput, { vectors = true }: SpectrumOptions = {}): Partial<Eigen> {
  const { slab, largest } = readSymmetric("eigh", matrix);
  const n = slab.rows;
  // The lower triangle counts, as it does for `cholesky`.
  const symmetric = slab.transposedCopy();
  for (let i = 0; i < n; i++) symmetric.row(i).set(slab.row(i).subarray(0, i));
  const scale = normalise(symmetric, largest);

  const { band, reflectors } = tridiagonalise(symmetric);
  const basis = vectors ? reflectors.basis(n) : undefined;
  diagonaliseSymmetric("eigh", band, basis && new Sweeps(basis));

  const order = orderOf(band.diagonal, "ascending");
  const sorted = Float64Array.from(order, (k) => band.diagonal[k]);
  const values = scaledValues("eigh", sorted, scale);
  if (!basis) return { values };
  fixSigns(basis);
  return { values, vectors: matrixOf(basis.pickRows(order).transposedCopy()) };
}
