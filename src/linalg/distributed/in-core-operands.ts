// In-core operands of distributed expressions. They are copied when the expression is written.
import type { Engine } from "../../runtime/dataset/engine.js";
import { describe } from "../core/plain-arrays.js";
import { isVectorLike, Matrix, type Axis, type MatrixLike } from "../matrix.js";
import { sameShape, type Shaped } from "../shape.js";
import { factsFor } from "./expression.js";
import type { Term } from "./terms.js";

export function inCore(operation: string, value: MatrixLike, vectorAs: Axis): Matrix {
  if (value instanceof Matrix) return value;
  if (isVectorLike(value)) return vectorAs === "row" ? Matrix.rowVector(value) : Matrix.columnVector(value);
  if (Array.isArray(value)) return Matrix.from(value);
  const advice = (value as unknown) instanceof Promise ? "await it first" : "give it a matrix, a vector or an array";
  throw new TypeError(`${operation} cannot take ${describe(value)}; ${advice}`);
}

const snapshots = new WeakMap<Matrix, WeakRef<Matrix>>();

/** A matrix that has not changed keeps its copy, so that the optimiser can tell that two uses of it are equal. */
function snapshot(matrix: Matrix): Matrix {
  const earlier = snapshots.get(matrix)?.deref();
  if (earlier?.equals(matrix)) return earlier;
  const copy = matrix.clone();
  snapshots.set(matrix, new WeakRef(copy));
  return copy;
}

/** A matrix of one row or one column may be repeated to a larger `shape`. */
export function inCoreTerm(given: Matrix, engine: Engine, shape: Shaped = given): Term {
  const matrix = snapshot(sameShape(given, shape) ? given : given.toDense());
  const facts = factsFor(shape.rows, shape.columns, matrix.isSparse, matrix.storedCount);
  return { engine, expression: { ...facts, kind: "inCore", matrix, transposed: false, inputs: [] } };
}

/** For cell-by-cell arithmetic with `other`, along which one row or one column is repeated. */
export function repeatedTerm(matrix: Matrix, other: Term): Term {
  const { rows, columns } = other.expression;
  const isLine = (matrix.rows === 1 && matrix.columns === columns) || (matrix.columns === 1 && matrix.rows === rows);
  return inCoreTerm(matrix, other.engine, isLine ? other.expression : matrix);
}
