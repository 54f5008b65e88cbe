// LU with partial pivoting, and what stands on it.
import type { Matrix } from "../matrix.js";
import { LinearAlgebraError } from "./errors.js";
import { checkInRange, largestInRange, matrixOf, readMatrix, readSquare, solveFor } from "./operands.js";
import type { MatrixInput, RightSide, Solution } from "./operands.js";
import { solveUpper } from "./operations.js";
import { Slab } from "./slab.js";
import { Elimination, solveUnitLower } from "./pivoting.js";
import { productOf } from "./scaling.js";

export interface LU {
  /** Lower triangular, with ones on the diagonal and no larger cell. */
  readonly L: Matrix;
  /** Upper triangular. */
  readonly U: Matrix;
  /** Row i of LU is row `permutation[i]` of A. */
  readonly permutation: number[];
  /** A⁻¹B, without factoring again. */
  solve<Side extends RightSide>(side: Side): Solution<Side>;
}

const NOT_SQUARE_HELP = "; use lstsq for a least-squares solution";

interface Factored extends Pick<Elimination, "factors" | "order" | "sign"> {
  /** The largest magnitude in the factors. */
  readonly largest: number;
}

function eliminate(operation: string, slab: Slab): Factored {
  const { factors, order, sign } = new Elimination(slab.copy());
  return { factors, order, sign, largest: largestInRange(operation, factors) };
}

/**
 * Refuses a pivot that is no larger than the rounding of the terms that were subtracted to make it. Unlike a comparison
 * with the largest cell, this accepts a matrix that is only badly scaled.
 */
function checkRegular(operation: string, { factors, largest }: Factored): void {
  const { rows, cells, stride } = factors;
  const rounding = rows * Number.EPSILON;
  for (let k = 0; k < rows; k++) {
    const pivot = Math.abs(cells[k * stride + k]);
    // No term exceeds `largest`, so most pivots pass without the sum.
    if (pivot > rounding * k * largest) continue;
    let noise = 0;
    for (let j = 0; j < k; j++) noise += rounding * Math.abs(cells[k * stride + j] * cells[j * stride + k]);
    if (pivot > noise) continue;
    throw new LinearAlgebraError(
      "singular",
      `${operation}: the matrix is singular to working precision: column ${k} is 0 or depends on those before it; ` +
        "use lstsq for a least-squares solution",
    );
  }
}

function substitute(operation: string, elimination: Factored, side: Slab): Slab {
  checkRegular(operation, elimination);
  const { factors, order } = elimination;
  return solveUpper(factors, solveUnitLower(factors, side.pickRows(order)));
}

/** Factors a matrix of any shape and rank. */
export function lu(matrix: MatrixInput): LU {
  const elimination = eliminate("lu", readMatrix("lu", matrix).slab);
  const { factors, order } = elimination;
  const { rows, columns } = factors;
  const pivots = Math.min(rows, columns);
  const [lower, upper] = [Slab.identity(rows, pivots), Slab.zeros(pivots, columns)];
  for (let i = 0; i < rows; i++) lower.row(i).set(factors.row(i).subarray(0, i));
  for (let i = 0; i < pivots; i++) upper.row(i).set(factors.row(i).subarray(i), i);
  return {
    L: matrixOf(lower),
    U: matrixOf(upper),
    permutation: [...order],
    solve(side) {
      if (rows !== columns)
        throw new RangeError(`solve: the matrix must be square, but is ${rows} by ${columns}${NOT_SQUARE_HELP}`);
      return solveFor("solve", factors, side, (b) => substitute("solve", elimination, b.slab));
    },
  };
}

/** The X for which AX = B, where A is square and not singular. */
export function solve<Side extends RightSide>(matrix: MatrixInput, side: Side): Solution<Side> {
  const { slab } = readSquare("solve", matrix, NOT_SQUARE_HELP);
  return solveFor("solve", slab, side, (b) => substitute("solve", eliminate("solve", slab), b.slab));
}

export function inverse(matrix: MatrixInput): Matrix {
  const { slab } = readSquare("inverse", matrix);
  const inverted = substitute("inverse", eliminate("inverse", slab), Slab.identity(slab.rows, slab.rows));
  return matrixOf(checkInRange("inverse", inverted));
}

/** It is 0 or infinite if its size is beyond a double. */
export function determinant(matrix: MatrixInput): number {
  const { factors, sign } = eliminate("determinant", readSquare("determinant", matrix).slab);
  return productOf(Float64Array.of(sign, ...factors.diagonal()));
}
