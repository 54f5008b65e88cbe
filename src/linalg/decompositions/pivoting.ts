// Gaussian elimination with partial pivoting. It halves the columns, so nearly all of its work is products.
import { addProduct, solveLower } from "./operations.js";
import type { Slab } from "./slab.js";

/** Columns that are eliminated one at a time, since each pivot depends on the data. */
const STRIP_WIDTH = 8;

/** Overwrites a matrix with U and, below the diagonal, L. */
export class Elimination {
  /** Row i of LU is row `order[i]` of the matrix. */
  readonly order: number[];
  /** The determinant of that permutation. */
  sign = 1;
  private readonly spareRow: Float64Array;

  constructor(readonly factors: Slab) {
    const { rows, columns } = factors;
    this.order = Array.from({ length: rows }, (_, i) => i);
    this.spareRow = new Float64Array(columns);
    const pivots = Math.min(rows, columns);
    this.eliminate(0, pivots);
    if (columns > pivots) this.update(0, pivots, columns);
  }

  /** Overwrites `side` with L⁻¹ times it, for the part of L that starts at (`start`, `start`). */
  divideByLower(side: Slab, start = 0): Slab {
    const end = start + side.rows;
    return solveLower(this.factors.part(start, end, start, end), side, new Float64Array(side.rows).fill(1));
  }

  private eliminate(start: number, end: number): void {
    if (end - start <= STRIP_WIDTH) return this.eliminateStrip(start, end);
    const middle = start + STRIP_WIDTH * Math.ceil((end - start) / (2 * STRIP_WIDTH));
    this.eliminate(start, middle);
    this.update(start, middle, end);
    this.eliminate(middle, end);
  }

  /** Applies the pivots from `start` up to `middle` to the columns from there up to `end`. */
  private update(start: number, middle: number, end: number): void {
    const { factors } = this;
    // Kernels may not read rows that interleave with those they write, hence the copies.
    const top = factors.part(start, middle, middle, end);
    const solved = this.divideByLower(top.copy(), start);
    top.assign(solved);
    const multipliers = factors.part(middle, factors.rows, start, middle).copy();
    addProduct(factors.part(middle, factors.rows, middle, end), multipliers, solved.scale(-1));
  }

  private eliminateStrip(start: number, end: number): void {
    const place = this.factors.part(start, this.factors.rows, start, end);
    const strip = place.copy();
    const { rows, columns, cells, stride } = strip;
    for (let k = 0; k < columns; k++) {
      const best = pivotRow(strip, k);
      if (best !== k) {
        this.swapRows(strip, k, best);
        this.swapRows(this.factors, start + k, start + best);
        [this.order[start + k], this.order[start + best]] = [this.order[start + best], this.order[start + k]];
        this.sign = -this.sign;
      }
      const pivot = cells[k * stride + k];
      if (pivot === 0) continue;
      for (let i = k + 1; i < rows; i++) {
        const multiplier = (cells[i * stride + k] /= pivot);
        for (let j = k + 1; j < columns; j++) cells[i * stride + j] -= multiplier * cells[k * stride + j];
      }
    }
    place.assign(strip);
  }

  private swapRows(slab: Slab, one: number, other: number): void {
    this.spareRow.set(slab.row(one));
    slab.row(one).set(slab.row(other));
    slab.row(other).set(this.spareRow.subarray(0, slab.columns));
  }
}

/** The first row from k on whose cell in column k is largest. */
function pivotRow({ rows, cells, stride }: Slab, k: number): number {
  let [best, largest] = [k, 0];
  for (let i = k; i < rows; i++) {
    const size = Math.abs(cells[i * stride + k]);
    if (size > largest) [best, largest] = [i, size];
  }
  return best;
}
