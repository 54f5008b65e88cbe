// The randomized SVD, and the Gramian product that drives it.
import { blockOfMatrix, matrixOfBlock } from "../distributed/block-matrix.js";
import { Matrix, type Rows } from "../matrix.js";
import { checkProduct } from "../shape.js";
import type { Vector } from "../vector.js";
import { bandsOf, checkedMatrix, withBands, type AnyMatrix } from "./bands.js";
import { plainOperator } from "./operator.js";
import { checkOptions, type RandomizedOptions } from "./options.js";
import { orthonormalise } from "./orthonormalise.js";
import { runFor, wait, type Eventually, type Input, type Steps, type Tall } from "./steps.js";
import { leadingVectors, type Leading } from "./subspace.js";

/** A ≈ U · diag(S) · Vᵀ */
export interface RandomizedSvd<Left = Matrix> {
  /** m by rank, with orthonormal columns. For a distributed matrix it is distributed, and lazy. */
  readonly U: Left;
  /** Descending. */
  readonly S: Vector;
  /** n by rank, with orthonormal columns. The largest cell of each is positive. */
  readonly V: Matrix;
}

/** Down to this share of the largest singular value, AV/S is orthonormal to ten digits. */
const DIVISIBLE = 1e-3;

export const times = (left: AnyMatrix, right: Matrix): AnyMatrix =>
  left instanceof Matrix ? left.mmul(right) : left.mmul(right);

export function* leftVectors(matrix: AnyMatrix, { S, V }: Leading, unit: number): Steps<AnyMatrix> {
  if (S.min() > DIVISIBLE * S.max()) return times(matrix, V.div(S.mul(unit)));
  const image = times(matrix, V.div(unit));
  return image instanceof Matrix ? orthonormalise(image).Q : (yield* wait(image.qr())).Q;
}

function* svdSteps(input: Input, options: RandomizedOptions): Steps<RandomizedSvd<AnyMatrix>> {
  const matrix = checkedMatrix("randomizedSvd", input);
  checkOptions("randomizedSvd", matrix, options);
  return yield* withBands("randomizedSvd", matrix, function* (bands, survey) {
    const { operator, unit } = plainOperator(bands, survey);
    const leading = yield* leadingVectors(operator, options);
    const S = leading.S.mul(unit);
    if (S.max() === Infinity) throw new RangeError("randomizedSvd: a singular value overflows; scale the matrix down");
    return { U: yield* leftVectors(matrix, leading, unit), S, V: leading.V };
  });
}

/** The leading `rank` singular values and vectors. */
export function randomizedSvd<A extends Input>(
  matrix: A,
  options: RandomizedOptions,
): Eventually<A, RandomizedSvd<Tall<A>>> {
  return runFor(matrix, svdSteps(matrix, options) as Steps<RandomizedSvd<Tall<A>>>);
}

function* gramianSteps(input: Input, given: Matrix | Rows): Steps<Matrix> {
  const [matrix, right] = [checkedMatrix("gramianProduct", input), checkedMatrix("gramianProduct", given)];
  if (!(right instanceof Matrix)) throw new TypeError("gramianProduct: B must be in core; collect() it");
  checkProduct(matrix, right);
  const total = yield* bandsOf(matrix).fold("gramian", blockOfMatrix(right.toDense()));
  return total ? matrixOfBlock(total) : Matrix.zeros(right.rows, right.columns);
}

/** AᵀAB, in one pass over the rows of A and without forming AᵀA. */
export function gramianProduct<A extends Input>(matrix: A, right: Matrix | Rows): Eventually<A, Matrix> {
  return runFor(matrix, gramianSteps(matrix, right));
}
