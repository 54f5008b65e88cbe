// Reductions to tridiagonal and bidiagonal form, by reflections from both sides.
import { addCombination, addDots, addMultiple, addProduct, dot } from "./operations.js";
import { Slab } from "./slab.js";
import { Reflectors } from "./reflectors.js";

/** Updates of rank one that are gathered into one product. */
const DEFERRED_UPDATES = 64;

/** A matrix with one diagonal beside the main one. `beside[k]` is cell (k, k + 1). */
export interface Band {
  readonly diagonal: Float64Array;
  readonly beside: Float64Array;
}

/** The lower right corner of a matrix, kept as stored + leftsᵀ · rights so that it is seldom written. */
class Corner {
  private lefts: Slab;
  private rights: Slab;
  private pending = 0;

  constructor(private stored: Slab) {
    this.lefts = Slab.zeros(DEFERRED_UPDATES, stored.rows);
    this.rights = Slab.zeros(DEFERRED_UPDATES, stored.columns);
  }

  /** Removes the first row and returns it. */
  takeRow(): Float64Array {
    const row = this.stored.row(0).slice();
    addCombination(row, this.lefts.column(0), this.rights.part(0, this.pending));
    this.stored = this.stored.part(1, this.stored.rows);
    this.lefts = this.lefts.part(0, DEFERRED_UPDATES, 1);
    return row;
  }

  /** Removes the first column and returns it. */
  takeColumn(): Float64Array {
    const column = this.stored.column(0);
    addCombination(column, this.rights.column(0), this.lefts.part(0, this.pending));
    this.dropColumn();
    return column;
  }

  dropColumn(): void {
    this.stored = this.stored.part(0, this.stored.rows, 1);
    this.rights = this.rights.part(0, DEFERRED_UPDATES, 1);
  }

  /** xᵀA */
  timesOnLeft(x: Float64Array): Float64Array {
    const product = new Float64Array(this.stored.columns);
    addCombination(product, x, this.stored);
    return this.addPending(product, x, this.lefts, this.rights);
  }

  /** Ax */
  timesOnRight(x: Float64Array): Float64Array {
    const product = new Float64Array(this.stored.rows);
    addDots(product, this.stored, x);
    return this.addPending(product, x, this.rights, this.lefts);
  }

  /** A += factor · left · rightᵀ */
  update(factor: number, left: Float64Array, right: Float64Array): void {
    addMultiple(this.lefts.row(this.pending).fill(0), factor, left);
    this.rights.row(this.pending).set(right);
    if (++this.pending < DEFERRED_UPDATES) return;
    addProduct(this.stored, this.lefts.transposedCopy(), this.rights);
    this.pending = 0;
  }

  private addPending(product: Float64Array, x: Float64Array, near: Slab, far: Slab): Float64Array {
    const amounts = new Float64Array(this.pending);
    addDots(amounts, near.part(0, this.pending), x);
    addCombination(product, amounts, far.part(0, this.pending));
    return product;
  }
}

const bandOf = (n: number): Band => ({ diagonal: new Float64Array(n), beside: new Float64Array(Math.max(0, n - 1)) });

/** A = QTQᵀ for a symmetric A, which is overwritten. */
export function tridiagonalise(symmetric: Slab): { band: Band; reflectors: Reflectors } {
  const n = symmetric.rows;
  const band = bandOf(n);
  const reflectors = new Reflectors(Slab.zeros(band.beside.length, n), 1);
  const corner = new Corner(symmetric);
  for (let k = 0; k < n; k++) {
    const row = corner.takeRow();
    band.diagonal[k] = row[0];
    if (k === n - 1) break;
    corner.dropColumn();
    const v = row.subarray(1);
    const { weight, image } = reflectors.add(k, v);
    band.beside[k] = image;
    if (weight === 0) continue;
    // HAH = A - τ(vwᵀ + wvᵀ)
    const w = corner.timesOnLeft(v);
    addMultiple(w, (-weight / 2) * dot(w, v), v);
    corner.update(-weight, v, w);
    corner.update(-weight, w, v);
  }
  return { band, reflectors };
}

/** A = left · B · rightᵀ for a square A, which is overwritten. */
export function bidiagonalise(square: Slab): { band: Band; left: Reflectors; right: Reflectors } {
  const n = square.rows;
  const band = bandOf(n);
  const left = new Reflectors(Slab.zeros(n, n), 0);
  const right = new Reflectors(Slab.zeros(band.beside.length, n), 1);
  const corner = new Corner(square);
  for (let k = 0; k < n; k++) {
    const u = corner.takeColumn();
    const ofColumn = left.add(k, u);
    band.diagonal[k] = ofColumn.image;
    if (k === n - 1) break;
    if (ofColumn.weight !== 0) corner.update(-ofColumn.weight, u, corner.timesOnLeft(u));

    const v = corner.takeRow();
    const ofRow = right.add(k, v);
    band.beside[k] = ofRow.image;
    if (ofRow.weight !== 0) corner.update(-ofRow.weight, corner.timesOnRight(v), v);
  }
  return { band, left, right };
}
