// The singular value decomposition, and what stands on it.
import type { Matrix } from "../matrix.js";
import type { Vector } from "../vector.js";
import { diagonaliseBidiagonal } from "./iteration.js";
import { matrixOf, readMatrix, relativeTolerance, solveFor } from "./operands.js";
import type { MatrixInput, Operand, RightSide, Solution } from "./operands.js";
import { addProduct } from "./operations.js";
import { Slab } from "./slab.js";
import { triangularise } from "./qr.js";
import { bidiagonalise } from "./reductions.js";
import { Sweeps } from "./rotations.js";
import { normalise } from "./scaling.js";
import { fixSigns, orderOf, scaledValues, type SpectrumOptions } from "./spectrum.js";

/** A = U · diag(S) · Vᵀ, where A is m by n and k is the smaller of the two. */
export interface SVD {
  /** m by k, with orthonormal columns whatever the rank. */
  readonly U: Matrix;
  /** Descending. */
  readonly S: Vector;
  /** n by k, with orthonormal columns. The largest cell of each is positive. */
  readonly V: Matrix;
}

export interface RankOptions {
  /** Singular values up to this share of the largest count as 0. By default it is ε times the longer side. */
  readonly tolerance?: number;
}

interface Singular {
  /** Descending, and yet to be multiplied by `scale`. */
  readonly values: Float64Array;
  readonly scale: number;
  /** The singular vectors, as rows. */
  readonly bases?: { readonly left: Slab; readonly right: Slab };
}

function product(left: Slab, right: Slab): Slab {
  const result = Slab.zeros(left.rows, right.columns);
  addProduct(result, left, right);
  return result;
}

function decomposeSquare(operation: string, square: Slab, vectors: boolean): Omit<Singular, "scale"> {
  const { band, ...reflectors } = bidiagonalise(square);
  const [left, right] = vectors ? [reflectors.left.basis(square.rows), reflectors.right.basis(square.rows)] : [];
  diagonaliseBidiagonal(operation, band, left && new Sweeps(left), right && new Sweeps(right));
  const sizes = band.diagonal.map(Math.abs);
  const order = orderOf(sizes, "descending");
  const values = Float64Array.from(order, (k) => sizes[k]);
  if (!left || !right) return { values };
  for (const k of order) if (band.diagonal[k] < 0) left.negateRow(k);
  return { values, bases: { left: left.pickRows(order), right: right.pickRows(order) } };
}

function decompose(operation: string, { slab, largest }: Operand, vectors: boolean): Singular {
  const isTall = slab.rows > slab.columns;
  const wide = isTall ? slab.transposedCopy() : slab.copy();
  const scale = normalise(wide, largest);
  if (wide.rows === wide.columns) return { ...decomposeSquare(operation, wide, vectors), scale };

  // wideᵀ = QR, so only the small R is iterated on.
  const { reflectors, triangle } = triangularise(wide);
  const { values, bases } = decomposeSquare(operation, triangle, vectors);
  if (!bases) return { values, scale };
  const [long, short] = [product(bases.left, reflectors.basis(wide.rows)), bases.right];
  return { values, scale, bases: isTall ? { left: long, right: short } : { left: short, right: long } };
}

const countAbove = (values: Float64Array, tolerance: number): number =>
  values.filter((value) => value > tolerance * values[0]).length;

/** The thin singular value decomposition of a matrix of any shape and rank. */
export function svd(matrix: MatrixInput, options?: { readonly vectors?: true }): SVD;
export function svd(matrix: MatrixInput, options: SpectrumOptions): Pick<SVD, "S"> & Partial<SVD>;
export function svd(matrix: MatrixInput, { vectors = true }: SpectrumOptions = {}): Partial<SVD> {
  const { values, scale, bases } = decompose("svd", readMatrix("svd", matrix), vectors);
  const S = scaledValues("svd", values, scale);
  if (!bases) return { S };
  fixSigns(bases.right, bases.left);
  return { U: matrixOf(bases.left.transposedCopy()), S, V: matrixOf(bases.right.transposedCopy()) };
}

/** How many singular values are not negligible. */
export function rank(matrix: MatrixInput, options: RankOptions = {}): number {
  const operand = readMatrix("rank", matrix);
  const tolerance = relativeTolerance("rank", operand.slab, options.tolerance);
  return countAbove(decompose("rank", operand, false).values, tolerance);
}

/** The X of least norm among those that minimise ‖AX - B‖, for A of any shape and rank. */
export function lstsq<Side extends RightSide>(
  matrix: MatrixInput,
  side: Side,
  options: RankOptions = {},
): Solution<Side> {
  const operand = readMatrix("lstsq", matrix);
  const tolerance = relativeTolerance("lstsq", operand.slab, options.tolerance);
  return solveFor("lstsq", operand.slab, side, ({ slab, largest }) => {
    const { values, scale, bases } = decompose("lstsq", operand, true);
    const { left, right } = bases!;
    const kept = countAbove(values, tolerance);
    const scaledSide = slab.copy();
    const sideScale = normalise(scaledSide, largest);
    const amounts = product(left.part(0, kept), scaledSide);
    for (let k = 0; k < kept; k++) amounts.part(k, k + 1).scale(1 / values[k]);
    return product(right.part(0, kept).transposedCopy(), amounts).scale(sideScale / scale);
  });
}
