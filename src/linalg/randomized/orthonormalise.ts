// An orthonormal basis for a few long columns: by matrix products where that is safe, else by reflections.
import { cholesky } from "../decompositions/cholesky.js";
import { eigh } from "../decompositions/eigh.js";
import { qr } from "../decompositions/qr.js";
import { Matrix } from "../matrix.js";

export interface Basis {
  readonly Q: Matrix;
  /** Q is the columns times this. It is missing where they are too near dependence. */
  readonly change?: Matrix;
}

/** Bounds on the least eigenvalue of the columns' cosines. One round of Cholesky QR is off by ε over it. */
const ONE_ROUND = 1e-2;
const TWO_ROUNDS = 1e-10;
const LEAST_LENGTH = 2 ** -450;

export const symmetricPart = (square: Matrix): Matrix => square.add(square.T).mul(0.5);

export function orthonormalise(columns: Matrix): Basis {
  const products = columns.T.mmul(columns);
  const lengths = products.diagonal().map(Math.sqrt);
  if (!(lengths.min() > LEAST_LENGTH)) return { Q: qr(columns).Q };
  const cosines = symmetricPart(products.div(Matrix.outer(lengths, lengths)));
  const least = eigh(cosines, { vectors: false }).values.get(0);
  if (least < TWO_ROUNDS) return { Q: qr(columns).Q };
  const change = cholesky(cosines).solveRight(Matrix.diagonal(lengths.rdiv(1)).toDense());
  const Q = columns.mmul(change);
  if (least >= ONE_ROUND) return { Q, change };
  const again = orthonormalise(Q);
  return { Q: again.Q, change: again.change && change.mmul(again.change) };
}
