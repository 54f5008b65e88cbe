// The way in and out of the decompositions: checks, and conversions to and from slabs.
import { packedCells } from "../core/panel.js";
import { DenseMatrix, Matrix, type Rows } from "../matrix.js";
import { Vector, type VectorLike } from "../vector.js";
import { LinearAlgebraError } from "./errors.js";
import { Slab } from "./slab.js";

export type MatrixInput = Matrix | Rows;
export type RightSide = MatrixInput | VectorLike;
/** A vector for a vector, and a matrix for a matrix. */
export type Solution<Side extends RightSide> = Side extends MatrixInput ? Matrix : Vector;

/** The most cells of a sparse matrix that are made dense unasked: 128 MiB. */
const DENSE_LIMIT = 2 ** 24;
const SYMMETRY_TILE = 32;

export interface Operand {
  /** It may be the caller's own storage, so copy it before writing. */
  readonly slab: Slab;
  /** The largest magnitude of a cell. */
  readonly largest: number;
}

const shapeOf = ({ rows, columns }: Slab | Matrix): string => `${rows} by ${columns}`;

/** Infinity if a cell is not finite. */
function largestOf({ rows, columns, cells, stride }: Slab): number {
  let largest = 0;
  for (let i = 0; i < rows; i++) {
    for (let at = i * stride, end = at + columns; at < end; at++) {
      const size = Math.abs(cells[at]);
      if (size <= largest) continue;
      if (Number.isNaN(size)) return Infinity;
      largest = size;
    }
  }
  return largest;
}

export function readMatrix(operation: string, given: MatrixInput, role = "the matrix"): Operand {
  if (!(given instanceof Matrix) && !Array.isArray(given))
    throw new TypeError(`${operation}: ${role} must be a Matrix or an array of rows; collect() a distributed one`);
  const matrix = given instanceof Matrix ? given : Matrix.from(given);
  const { rows, columns } = matrix;
  if (matrix.isSparse && rows * columns > DENSE_LIMIT) {
    const size = `${Math.ceil((8 * rows * columns) / 2 ** 20)} MiB`;
    throw new RangeError(
      `${operation}: ${role} is sparse and ${shapeOf(matrix)}, and would take ${size} dense; call toDense() to allow it`,
    );
  }
  const cells = matrix.toDense().cells();
  const slab = new Slab(rows, columns, cells);
  const largest = largestOf(slab);
  if (largest < Infinity) return { slab, largest };
  const at = cells.findIndex((cell) => !Number.isFinite(cell));
  const place = `(${Math.floor(at / columns)}, ${at % columns})`;
  throw new LinearAlgebraError("not-finite", `${operation}: ${role} is not finite: cell ${place} is ${cells[at]}`);
}

export function readSquare(operation: string, given: MatrixInput, help = ""): Operand {
  const operand = readMatrix(operation, given);
  if (operand.slab.rows === operand.slab.columns) return operand;
  throw new RangeError(`${operation}: the matrix must be square, but is ${shapeOf(operand.slab)}${help}`);
}

/** Allows the two triangles to differ by rounding. */
export function readSymmetric(operation: string, given: MatrixInput): Operand {
  const operand = readSquare(operation, given);
  checkSymmetric(operation, operand.slab, 100 * operand.slab.rows * Number.EPSILON * operand.largest);
  return operand;
}

function checkSymmetric(operation: string, { rows, cells, stride }: Slab, tolerance: number): void {
  for (let left = 0; left < rows; left += SYMMETRY_TILE) {
    for (let i = left; i < rows; i++) {
      for (let j = left, end = Math.min(i, left + SYMMETRY_TILE); j < end; j++) {
        const below = cells[i * stride + j];
        const above = cells[j * stride + i];
        if (Math.abs(below - above) <= tolerance) continue;
        throw new LinearAlgebraError(
          "not-symmetric",
          `${operation}: the matrix is not symmetric: cell (${i}, ${j}) is ${below}, but (${j}, ${i}) is ${above}; ` +
            "if that is rounding, pass A.add(A.T).div(2)",
        );
      }
    }
  }
}

/** Finite input can still have a result that no double holds. */
export function checkInRange(operation: string, result: Slab): Slab {
  largestInRange(operation, result);
  return result;
}

/** The largest magnitude in a result, which must not have overflowed. */
export function largestInRange(operation: string, result: Slab): number {
  const largest = largestOf(result);
  if (largest < Infinity) return largest;
  throw new LinearAlgebraError("overflow", `${operation}: the result overflows; scale the input`);
}

export const matrixOf = (slab: Slab): DenseMatrix => new DenseMatrix(slab.rows, slab.columns, packedCells(slab));

function isVector(side: RightSide): side is VectorLike {
  return side instanceof Vector || ArrayBuffer.isView(side) || (Array.isArray(side) && typeof side[0] !== "object");
}

/**
 * Checks `side` against `system`, and gives it to `solver`, which must not change it. The solver always sees columns
 * to solve for: with `along` "columns", the side and the solution are transposed.
 */
export function solveFor<Side extends RightSide>(
  operation: string,
  system: Slab,
  side: Side,
  solver: (side: Operand) => Slab,
  along: "rows" | "columns" = "rows",
): Solution<Side> {
  const vector = isVector(side) ? (side instanceof Vector ? side : Vector.from(side)) : undefined;
  const matrix = vector ? new DenseMatrix(vector.length, 1, vector.cells()) : (side as MatrixInput);
  const { slab, largest } = readMatrix(operation, matrix, "the right side");
  const orient = (cells: Slab): Slab => (along === "columns" && !vector ? cells.transposedCopy() : cells);
  const oriented = orient(slab);
  if (oriented.rows !== system.rows) {
    const found = vector ? `a vector of length ${vector.length}` : shapeOf(slab);
    throw new RangeError(
      `${operation}: the matrix is ${shapeOf(system)}, so the right side needs ${system.rows} ${along}, but is ${found}`,
    );
  }
  const solution = orient(checkInRange(operation, solver({ slab: oriented, largest })));
  return (vector ? new Vector(solution.rows, packedCells(solution)) : matrixOf(solution)) as Solution<Side>;
}

/** A cut-off for singular values, as a share of the largest. */
export function relativeTolerance(operation: string, { rows, columns }: Slab, given: number | undefined): number {
  if (given === undefined) return Math.max(rows, columns) * Number.EPSILON;
  if (Number.isFinite(given) && given >= 0) return given;
  throw new RangeError(`${operation}: the tolerance must be a finite number from 0, not ${String(given)}`);
}
