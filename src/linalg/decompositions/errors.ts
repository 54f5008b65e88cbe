export type LinearAlgebraProblem =
  "singular" | "not-positive-definite" | "not-symmetric" | "not-finite" | "overflow" | "no-convergence";

/** The values of a matrix do not allow an operation. A wrong shape is a `RangeError` instead. */
export class LinearAlgebraError extends Error {
  override readonly name = "LinearAlgebraError";

  constructor(
    readonly problem: LinearAlgebraProblem,
    message: string,
  ) {
    super(message);
  }
}
