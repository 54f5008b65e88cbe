import type { Matrix } from "../matrix.js";
import { LinearAlgebraError } from "./errors.js";
import { matrixOf, readSymmetric, solveFor, type MatrixInput, type RightSide, type Solution } from "./operands.js";
import { factorLower, solveLower, solveUpper } from "./operations.js";
import { Slab } from "./slab.js";

/** A = LLᵀ. The solves read L, so leave it unchanged. */
export interface Cholesky {
  /** Lower triangular, with a positive diagonal. */
  readonly L: Matrix;
  /** A⁻¹B */
  solve<Side extends RightSide>(side: Side): Solution<Side>;
  /** L⁻¹B */
  solveLeft<Side extends RightSide>(side: Side): Solution<Side>;
  /** BL⁻ᵀ. A vector is taken as one row. */
  solveRight<Side extends RightSide>(side: Side): Solution<Side>;
}

/** Factors a symmetric positive definite matrix. */
export function cholesky(matrix: MatrixInput): Cholesky {
  const { slab } = readSymmetric("cholesky", matrix);
  const n = slab.rows;
  const lower = Slab.zeros(n, n);
  for (let i = 0; i < n; i++) lower.row(i).set(slab.row(i).subarray(0, i + 1));
  factorLower(lower);

  // A pivot that is only the rounding left of its cell might as well be 0 or negative.
  const given = slab.diagonal();
  const failed = lower.diagonal().findIndex((root, k) => !(root > Math.sqrt(n * Number.EPSILON * given[k])));
  if (failed >= 0) {
    throw new LinearAlgebraError(
      "not-positive-definite",
      `cholesky: the matrix is not positive definite: its leading ${failed + 1} by ${failed + 1} block is ` +
        "indefinite or singular to working precision; add to its diagonal, or use solve or lstsq",
    );
  }

  let upper: Slab | undefined;
  const forward = (side: { slab: Slab }): Slab => solveLower(lower, side.slab.copy());
  return {
    L: matrixOf(lower),
    solve: (side) => solveFor("solve", lower, side, (b) => solveUpper((upper ??= lower.transposedCopy()), forward(b))),
    solveLeft: (side) => solveFor("solveLeft", lower, side, forward),
    solveRight: (side) => solveFor("solveRight", lower, side, forward, "columns"),
  };
}
