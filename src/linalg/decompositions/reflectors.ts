// Householder reflectors H = I - τvvᵀ, and their products in compact WY form.
import { addProduct, addProductWithTranspose, dot } from "./operations.js";
import { Slab } from "./slab.js";
import { MAGNIFIER, TINY } from "./scaling.js";

/** How many reflectors are applied at once. */
export const BLOCK_WIDTH = 96;

export interface Reflection {
  /** τ */
  readonly weight: number;
  /** The first cell of Hx. The others are 0. */
  readonly image: number;
}

/** Overwrites `x` with the v, starting with 1, that reflects it onto the first axis. */
export function makeReflector(x: Float64Array): Reflection {
  const tail = x.subarray(1);
  let tailSquare = dot(tail, tail);
  let scale = 1;
  if (x[0] * x[0] + tailSquare < TINY * TINY) {
    scale = MAGNIFIER;
    for (let at = 0; at < x.length; at++) x[at] *= scale;
    tailSquare = dot(tail, tail);
  }
  const head = x[0];
  x[0] = 1;
  if (tailSquare === 0) return { weight: 0, image: head / scale };
  const image = (head < 0 ? 1 : -1) * Math.sqrt(head * head + tailSquare);
  const factor = 1 / (head - image);
  for (let at = 0; at < tail.length; at++) tail[at] *= factor;
  return { weight: (image - head) / image, image: image / scale };
}

/** The upper triangular T for which H₀H₁… = I - VᵀTV. */
function triangleOf(vectors: Slab, weights: Float64Array): Slab {
  const overlaps = Slab.zeros(vectors.rows, vectors.rows);
  addProductWithTranspose(overlaps, vectors, vectors);
  const triangle = Slab.zeros(vectors.rows, vectors.rows);
  for (let i = 0; i < vectors.rows; i++) {
    const row = triangle.row(i);
    row[i] = weights[i];
    for (let k = i + 1; k < vectors.rows; k++) row[k] = -weights[k] * dot(row, overlaps.row(k));
  }
  return triangle;
}

/** The orthogonal matrix Q = H₀H₁…. Row k of `vectors` is the v of Hₖ, and is 0 before column k + `shift`. */
export class Reflectors {
  readonly weights: Float64Array;

  constructor(
    readonly vectors: Slab,
    private readonly shift: number,
  ) {
    this.weights = new Float64Array(vectors.rows);
  }

  /** Makes Hₖ from `x`, which is left as its v. */
  add(k: number, x: Float64Array): Reflection {
    const reflection = makeReflector(x);
    this.vectors.row(k).set(x, k + this.shift);
    this.weights[k] = reflection.weight;
    return reflection;
  }

  /**
   * Multiplies `target` on the right by the reflectors from `start` up to `end`, in the order given. It is 0 from
   * column `reach` on.
   */
  apply(
    target: Slab,
    start: number,
    end: number,
    order: "ascending" | "descending",
    reach: number = target.columns,
  ): void {
    if (target.rows === 0) return;
    const vectors = this.vectors.part(start, end, start + this.shift);
    const changed = target.part(0, target.rows, start + this.shift);
    const triangle = triangleOf(vectors, this.weights.subarray(start, end));
    const projections = Slab.zeros(target.rows, end - start);
    addProductWithTranspose(projections, target.part(0, target.rows, start + this.shift, reach), vectors);
    const amounts = Slab.zeros(target.rows, end - start);
    addProduct(amounts, projections, (order === "ascending" ? triangle : triangle.transposedCopy()).times(-1));
    addProduct(changed, amounts, vectors);
  }

  /** The first `count` columns of Q, as rows. */
  basis(count: number): Slab {
    const basis = Slab.identity(count, this.vectors.columns);
    for (let end = this.vectors.rows; end > 0; end -= BLOCK_WIDTH) {
      const start = Math.max(0, end - BLOCK_WIDTH);
      // Earlier rows are still those of the identity, which these reflectors leave alone.
      const reach = end === this.vectors.rows ? count : basis.columns;
      this.apply(basis.part(start + this.shift, count), start, end, "descending", reach);
    }
    return basis;
  }
}
