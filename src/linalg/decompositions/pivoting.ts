// Gaussian elimination with partial pivoting. It halves the columns, so nearly all of its work is products.
import { addMultiple, addProduct, indexOfLargest, solveLower } from "./operations.js";
import { Scratch, type Slab } from "./slab.js";

/** Columns that are eliminated in a transposed copy, where kernels get long rows. */
const STRIP_WIDTH = 64;
/** Columns that are eliminated one at a time. */
const LEAF_WIDTH = 8;

/** Applies the pivots from `start` up to `middle` to the columns from there up to `end`. */
type Update = (start: number, middle: number, end: number) => void;

/** Halves the columns from `start` up to `end`, down to leaves of `width`. */
function halve(
  start: number,
  end: number,
  width: number,
  leaf: (start: number, end: number) => void,
  update: Update,
): void {
  if (end - start <= width) return leaf(start, end);
  const middle = start + width * Math.ceil((end - start) / (2 * width));
  halve(start, middle, width, leaf, update);
  update(start, middle, end);
  halve(middle, end, width, leaf, update);
}

/** Overwrites `side` with L⁻¹ times it, where L has ones on its diagonal. */
export const solveUnitLower = (lower: Slab, side: Slab): Slab =>
  solveLower(lower, side, new Float64Array(side.rows).fill(1));

/** Eliminates in a matrix whose columns are the rows of `strip`. Returns the row that each row was swapped with. */
function eliminateTransposed(strip: Slab): number[] {
  const { rows: width, columns: height, cells, stride } = strip;
  const swaps: number[] = [];
  const leaf = (start: number, end: number): void => {
    for (let k = start; k < end; k++) {
      const best = (swaps[k] = k + indexOfLargest(strip.row(k).subarray(k)));
      for (let at = 0; at < width * stride; at += stride) {
        const displaced = cells[at + k];
        cells[at + k] = cells[at + best];
        cells[at + best] = displaced;
      }
      const pivot = cells[k * stride + k];
      if (pivot === 0) continue;
      const multipliers = strip.row(k).subarray(k + 1);
      for (let i = 0; i < multipliers.length; i++) multipliers[i] /= pivot;
      for (let j = k + 1; j < end; j++) addMultiple(strip.row(j).subarray(k + 1), -cells[j * stride + k], multipliers);
    }
  };
  halve(0, width, LEAF_WIDTH, leaf, (start, middle, end) => {
    const top = strip.part(middle, end, start, middle);
    const lower = strip.part(start, middle, start, middle).transposedCopy();
    top.assignTransposed(solveUnitLower(lower, top.transposedCopy()));
    addProduct(strip.part(middle, end, middle, height), top.times(-1), strip.part(start, middle, middle, height));
  });
  return swaps;
}

/** Overwrites a matrix with U and, below the diagonal, L. */
export class Elimination {
  /** Row i of LU is row `order[i]` of the matrix. */
  readonly order: number[];
  /** The determinant of that permutation. */
  sign = 1;

  constructor(readonly factors: Slab) {
    const { rows, columns } = factors;
    this.order = Array.from({ length: rows }, (_, i) => i);
    const pivots = Math.min(rows, columns);
    const [above, beside] = [new Scratch(), new Scratch()];
    const spareRow = new Float64Array(columns);

    const eliminateStrip = (start: number, end: number): void => {
      const place = factors.part(start, rows, start, end);
      const strip = beside.take(place.columns, place.rows).assignTransposed(place);
      eliminateTransposed(strip).forEach((best, k) => this.swapRows(start + k, start + best, spareRow));
      place.assignTransposed(strip);
    };
    // Kernels may not read rows that interleave with those they write, hence the copies.
    const update: Update = (start, middle, end) => {
      const top = factors.part(start, middle, middle, end);
      const solved = solveUnitLower(factors.part(start, middle, start, middle), above.copyOf(top));
      top.assign(solved);
      const multipliers = beside.copyOf(factors.part(middle, rows, start, middle));
      addProduct(factors.part(middle, rows, middle, end), multipliers, solved.scale(-1));
    };
    halve(0, pivots, STRIP_WIDTH, eliminateStrip, update);
    if (columns > pivots) update(0, pivots, columns);
  }

  private swapRows(one: number, other: number, spareRow: Float64Array): void {
    if (one === other) return;
    const { factors, order } = this;
    spareRow.set(factors.row(one));
    factors.row(one).set(factors.row(other));
    factors.row(other).set(spareRow);
    [order[one], order[other]] = [order[other], order[one]];
    this.sign = -this.sign;
  }
}
