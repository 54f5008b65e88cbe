// The leading singular values and right vectors, by subspace iteration on the Gramian.
import { eigh } from "../decompositions/eigh.js";
import { svd } from "../decompositions/svd.js";
import { DenseMatrix, Matrix } from "../matrix.js";
import { Vector } from "../vector.js";
import type { Operator } from "./operator.js";
import type { RandomizedOptions } from "./options.js";
import { orthonormalise, symmetricPart } from "./orthonormalise.js";
import { wait, type Steps } from "./steps.js";

export interface Leading {
  readonly S: Vector;
  readonly V: Matrix;
}

interface Subspace {
  readonly basis: Matrix;
  /** The Gramian, seen in the basis. */
  readonly projected: Matrix;
}

const OVERSAMPLING = 8;
/** A row of the default sketch is a whole number of cache lines. */
const LANES = 8;
const LEAST_ITERATIONS = 6;
const MOST_ITERATIONS = 200;
/** Multiplications that may be spent on accuracy beyond the least iterations: about a second. */
const BUDGET = 2 ** 31;
/** A value has settled when a pass changes it by less than this share, or by less than rounding does. */
const SETTLED = 1e-14;
/** Eigenvalues up to this share of the sketch's least are damped. Below 1, a cluster at its edge still gains. */
const DAMPED = 0.9;
/** An eigenvalue of the Gramian above this share of the largest has ten good digits. */
const RESOLVED = 1e-6;

function plusMultiples(image: Matrix, a: number, basis: Matrix, b: number, previous: Matrix = basis): Matrix {
  const [cells, x, y] = [image, basis, previous].map((matrix) => matrix.toDense().cells());
  for (let at = 0; at < cells.length; at++) cells[at] += a * x[at] + b * y[at];
  return new DenseMatrix(image.rows, image.columns, cells);
}

/** Power iterations with Chebyshev's recurrence, which separates a flat spectrum in far fewer passes. */
function* iterate(
  gramian: (basis: Matrix) => Steps<Matrix>,
  start: Matrix,
  iterations: number,
  { rank, powerIterations, onProgress }: RandomizedOptions,
): Steps<Subspace> {
  let basis = orthonormalise(start).Q;
  let previous: Matrix | undefined;
  let before: Float64Array | undefined;
  for (let done = 0; ; done++) {
    const image = yield* gramian(basis);
    const projected = symmetricPart(basis.T.mmul(image));
    const values = eigh(projected, { vectors: false }).values.cells().slice().reverse();
    const noise = 4 * Number.EPSILON * values[0];
    const hasSettled = before?.every((value, at) => Math.abs(values[at] - value) <= SETTLED * value + noise);
    // Values lost in the noise cannot show that they have settled.
    const mayStop =
      powerIterations === undefined && (values[rank - 1] > RESOLVED * values[0] || done >= 2 * LEAST_ITERATIONS);
    const isLast = done === iterations || (mayStop && hasSettled);
    onProgress?.(isLast ? 1 : (done + 1) / (iterations + 1));
    if (isLast) return { basis, projected };
    before = values.subarray(0, rank);
    const centre = done === 0 ? 0 : (DAMPED * Math.max(0, values[values.length - 1] - values.length * noise)) / 2;
    const { Q, change } = orthonormalise(
      plusMultiples(image, -centre, basis, previous ? -(centre * centre) / 4 : 0, previous),
    );
    previous = change && centre > 0 ? basis.mmul(change) : undefined;
    basis = Q;
  }
}

/** Makes the largest cell of each column positive. */
function withFixedSigns(vectors: Matrix): Matrix {
  const largest = new Float64Array(vectors.columns);
  const cells = vectors.toDense().cells();
  for (let at = 0; at < cells.length; at++) {
    const column = at % largest.length;
    // Of cells that differ only by rounding the first counts, so that storage and layout do not change a sign.
    if (Math.abs(cells[at]) > Math.abs(largest[column]) * (1 + 1e-9)) largest[column] = cells[at];
  }
  return vectors.mul(largest.map((cell) => (cell < 0 ? -1 : 1)));
}

function* byTriangle(operator: Operator, basis: Matrix, rank: number): Steps<Leading> {
  const { S, V } = svd(yield* operator.triangle(basis));
  return { S: S.slice(0, rank).clone(), V: withFixedSigns(basis.mmul(V.slice(0, V.rows, 0, rank))) };
}

function byGramian({ basis, projected }: Subspace, rank: number): Leading | undefined {
  const { S, V } = svd(projected);
  if (!(S.get(rank - 1) > RESOLVED * S.get(0))) return undefined;
  return {
    S: Vector.from(S.cells().slice(0, rank).map(Math.sqrt)),
    V: withFixedSigns(basis.mmul(V.slice(0, V.rows, 0, rank))),
  };
}

export function* leadingVectors(operator: Operator, options: RandomizedOptions): Steps<Leading> {
  const { rank, oversampling, powerIterations, seed = 0, onProgress } = options;
  const { rows, columns, inCore } = operator.bands;
  const wanted = oversampling === undefined ? LANES * Math.ceil((rank + OVERSAMPLING) / LANES) : rank + oversampling;
  const width = Math.min(wanted, rows, columns);
  // The iteration runs on the short side, but nothing as long as a distributed matrix's columns comes to the driver.
  const onLeft = inCore !== undefined && rows < columns;
  const side = onLeft ? rows : columns;
  const passCost = 2 * operator.entries * width + 4 * side * width * width;
  const exactCost = (Math.max(rows, columns) + 4 * side) * side * side;
  const isDefault = powerIterations === undefined && oversampling === undefined;

  if (width === side || (isDefault && exactCost <= Math.max(BUDGET / 16, LEAST_ITERATIONS * passCost))) {
    const basis = onLeft
      ? orthonormalise(operator.transposedTimes(Matrix.identity(rows))).Q
      : Matrix.diagonal(Vector.ones(columns));
    const leading = yield* byTriangle(operator, basis, rank);
    onProgress?.(1);
    return leading;
  }

  const affordable = Math.max(LEAST_ITERATIONS, Math.min(MOST_ITERATIONS, Math.floor(BUDGET / passCost)));
  const gramian = (basis: Matrix): Steps<Matrix> =>
    onLeft ? wait(operator.times(operator.transposedTimes(basis))) : operator.gramian(basis);
  const start = Matrix.random(side, width, { seed, distribution: "normal" });
  const found = yield* iterate(gramian, start, powerIterations ?? affordable, options);
  const isCheap = Math.max(rows, columns) * width * width <= BUDGET / 64;
  const leading = isCheap ? undefined : byGramian(found, rank);
  if (!onLeft) return leading ?? (yield* byTriangle(operator, found.basis, rank));
  if (leading) return { S: leading.S, V: withFixedSigns(operator.transposedTimes(leading.V.div(leading.S))) };
  return yield* byTriangle(operator, orthonormalise(operator.transposedTimes(found.basis)).Q, rank);
}
