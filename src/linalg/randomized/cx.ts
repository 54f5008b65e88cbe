// Leverage scores, and the factorizations that are made of a matrix's own columns and rows.
import { svd } from "../decompositions/svd.js";
import { blockOfMatrix, matrixOfBlock } from "../distributed/block-matrix.js";
import { Matrix } from "../matrix.js";
import type { Vector } from "../vector.js";
import { checkedMatrix, withBands, type AnyMatrix } from "./bands.js";
import { plainOperator, type Operator } from "./operator.js";
import { checkCount, checkOptions, type RandomizedOptions } from "./options.js";
import { choose, selector, type SelectionMethod } from "./selection.js";
import { runFor, wait, type Eventually, type Input, type Steps, type Tall } from "./steps.js";
import { leadingVectors, type Leading } from "./subspace.js";
import { leftVectors, times } from "./svd.js";

export interface CxOptions extends RandomizedOptions {
  /** How many columns to keep. By default twice the rank, or all. */
  readonly columns?: number;
  /** By default `"sample"`. */
  readonly method?: SelectionMethod;
}

export interface CurOptions extends CxOptions {
  /** How many rows to keep. By default twice as many as columns, or all. */
  readonly rows?: number;
}

/** A ≈ CX */
export interface Cx<Left = Matrix> {
  /** The columns of A that make C, in the order of their choice. */
  readonly columns: number[];
  /** One for each column of A. */
  readonly leverageScores: Vector;
  readonly C: Left;
  readonly X: Matrix;
  /** ‖A - CX‖ / ‖A‖, in the Frobenius norm. */
  readonly relativeError: number;
}

/** A ≈ CUR, whose error `relativeError` is. */
export interface Cur<Left = Matrix> extends Omit<Cx<Left>, "X"> {
  readonly rows: number[];
  readonly rowLeverageScores: Vector;
  readonly U: Matrix;
  readonly R: Matrix;
}

/** Columns of unit length count as dependent below this share of their largest singular value. */
const DEPENDENT = 1e-9;
/** A squared error below this share of the total has lost digits, if it is found by subtraction. */
const CANCELLED = 1e-6;
/** Multiplications beyond which a sparse matrix's residual, which is dense, is not formed. */
const LARGEST_RESIDUAL = 2 ** 35;
const NEGLIGIBLE = 1e-13;

const squared = (lengths: Vector): Vector => lengths.mul(lengths);

/** Vectors beyond the matrix's own rank are arbitrary, and would give scores to columns of zeros. */
function significant({ S, V }: Leading): Leading {
  const count = Math.max(1, S.cells().filter((value) => value > NEGLIGIBLE * S.get(0)).length);
  return { S: S.slice(0, count), V: V.slice(0, V.rows, 0, count) };
}

/** W such that MW is an orthonormal basis for the columns of M. */
function whitener(matrix: Matrix): Matrix {
  const lengths = matrix.norm("column").map((length) => length || 1);
  const { S, V } = svd(matrix.div(lengths));
  const inverses = S.map((value) => (value > DEPENDENT * S.get(0) ? 1 / value : 0));
  return V.mul(inverses).div(Matrix.columnVector(lengths));
}

/** The best X for these columns, the R of their QR factorization, and the squared norms of A - CX and of A. */
function* project(
  operator: Operator,
  picker: Matrix,
): Steps<{ X: Matrix; triangle: Matrix; error: number; total: number }> {
  const { bands, entries } = operator;
  const triangle = yield* operator.triangle(picker);
  const W = whitener(triangle);
  const coordinates = yield* operator.gramian(picker.mmul(W));
  const X = W.mmul(coordinates.T);
  const total = matrixOfBlock(yield* bands.fold("moments", null))
    .row(1)
    .sum();
  let error = Math.max(0, total - coordinates.norm() ** 2);
  const cells = bands.rows * bands.columns;
  if (error < CANCELLED * total && (cells <= 4 * entries || cells * X.rows <= LARGEST_RESIDUAL))
    error = yield* bands.fold("residual", { left: blockOfMatrix(picker), right: blockOfMatrix(X) });
  return { X, triangle, error, total };
}

function* pickedRows({ bands }: Operator, rows: readonly number[]): Steps<Matrix> {
  const picked = (yield* bands.fold("pickRows", rows)).sort(([a], [b]) => a - b);
  const [first, ...others] = picked.map(([, row]) => matrixOfBlock(row));
  return first.rbind(...others);
}

function* factorSteps(
  operation: "cx" | "cur",
  input: Input,
  options: CurOptions,
): Steps<Cx<AnyMatrix> | Cur<AnyMatrix>> {
  const matrix = checkedMatrix(operation, input);
  checkOptions(operation, matrix, options);
  const { rank, seed = 0, method = "sample", columns: columnCount = Math.min(2 * rank, matrix.columns) } = options;
  const { rows: rowCount = Math.min(2 * columnCount, matrix.rows) } = options;
  checkCount(operation, "columns", columnCount, matrix.columns, matrix);
  if (operation === "cur") checkCount(operation, "rows", rowCount, matrix.rows, matrix);
  if (method !== "sample" && method !== "top")
    throw new RangeError(`${operation}: method must be "sample" or "top", not ${JSON.stringify(method)}`);

  return yield* withBands(operation, matrix, function* (bands, survey): Steps<Cx<AnyMatrix> | Cur<AnyMatrix>> {
    const { operator, unit } = plainOperator(bands, survey);
    const leading = significant(yield* leadingVectors(operator, options));
    const leverageScores = squared(leading.V.norm("row"));
    // The draws must not repeat those of the sketch.
    const columns = choose(leverageScores, columnCount, method, seed ^ 1);
    const picker = selector(matrix.columns, columns);
    const { X, triangle, error, total } = yield* project(operator, picker);
    const relative = (squares: number): number => (total > 0 ? Math.sqrt(squares / total) : 0);
    const common = { columns, leverageScores, C: times(matrix, picker) };
    if (operation === "cx") return { ...common, X, relativeError: relative(error) };

    const left = yield* leftVectors(matrix, leading, unit);
    const rowLeverageScores = squared(yield* wait<Vector>(left.norm("row")));
    const rows = choose(rowLeverageScores, rowCount, method, seed ^ 2);
    const R = yield* pickedRows(operator, rows);
    const transposed = R.T.toDense();
    const W = whitener(transposed);
    const U = X.mmul(transposed.mmul(W)).mmul(W.T);
    // C(X - UR) is orthogonal to A - CX.
    const relativeError = relative(error + triangle.mmul(X.sub(U.mmul(R))).norm() ** 2);
    return { ...common, rows, rowLeverageScores, U: U.div(unit), R: R.mul(unit), relativeError };
  });
}

function* leverageSteps(input: Input, options: RandomizedOptions): Steps<Vector> {
  const matrix = checkedMatrix("leverageScores", input);
  checkOptions("leverageScores", matrix, options);
  return yield* withBands("leverageScores", matrix, function* (bands, survey) {
    return squared(significant(yield* leadingVectors(plainOperator(bands, survey).operator, options)).V.norm("row"));
  });
}

/** For each column, its squared share in the leading right singular vectors. They sum to the rank. */
export function leverageScores<A extends Input>(matrix: A, options: RandomizedOptions): Eventually<A, Vector> {
  return runFor(matrix, leverageSteps(matrix, options));
}

/** Columns chosen by leverage, and the combinations of them that are nearest to the matrix. */
export function cx<A extends Input>(matrix: A, options: CxOptions): Eventually<A, Cx<Tall<A>>> {
  return runFor(matrix, factorSteps("cx", matrix, options) as Steps<Cx<Tall<A>>>);
}

/** Columns and rows chosen by leverage, and the U = C⁺AR⁺ that links them best. */
export function cur<A extends Input>(matrix: A, options: CurOptions): Eventually<A, Cur<Tall<A>>> {
  return runFor(matrix, factorSteps("cur", matrix, options) as Steps<Cur<Tall<A>>>);
}
