// The cases of the suite `linalg`, and their input.
import { Matrix } from "../src/linalg/matrix.js";

/** "solve" has one right side, and "solve-many" has n. */
export const LINALG_CASES = ["product", "solve", "solve-many", "cholesky", "qr", "eigen", "svd"] as const;
export type LinalgCase = (typeof LINALG_CASES)[number];

/** Two random n by n matrices. The first is symmetric positive definite where the case needs that. */
export function linalgInput(name: LinalgCase, n: number): Float64Array[] {
  const [a, b] = [1, 2].map((seed) => Matrix.random(n, n, { seed, distribution: "normal" }));
  const needsSymmetry = name === "cholesky" || name === "eigen";
  const first = needsSymmetry ? a.add(a.T).add(Matrix.identity(n).mul(10 * Math.sqrt(n))) : a;
  return [first, b].map((matrix) => matrix.toDense().cells());
}
