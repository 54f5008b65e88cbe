// The implicit QR iterations that make a band diagonal (Golub and Van Loan, sections 8.3 and 8.6).
import { LinearAlgebraError } from "./errors.js";
import type { Band } from "./reductions.js";
import { rotationOf, type Sweeps } from "./rotations.js";

/** About two are needed. */
const MOST_SWEEPS_PER_VALUE = 30;

/** Sweeps the last block that has no negligible cell beside its diagonal, until there is none. */
function iterate(
  operation: string,
  band: Band,
  sweep: (first: number, last: number, negligible: number) => void,
): void {
  const { diagonal, beside } = band;
  const norm = diagonal.reduce((most, cell, k) => Math.max(most, Math.abs(cell), Math.abs(beside[k] ?? 0)), 0);
  const negligible = Number.EPSILON * norm;
  const limit = MOST_SWEEPS_PER_VALUE * diagonal.length;
  let sweeps = 0;
  for (let last = diagonal.length - 1; last > 0;) {
    let first = last;
    while (first > 0 && Math.abs(beside[first - 1]) > negligible) first--;
    if (first > 0) beside[first - 1] = 0;
    if (first === last) last--;
    else if (sweeps++ < limit) sweep(first, last, negligible);
    else throw new LinearAlgebraError("no-convergence", `${operation}: no convergence after ${limit} sweeps`);
  }
}

/** Wilkinson's shift: the eigenvalue of [[a, b], [b, c]] that is nearer to c. */
function nearerEigenvalue(a: number, b: number, c: number): number {
  const gap = (a - c) / (2 * b);
  return c - b / (gap + (gap < 0 ? -1 : 1) * Math.sqrt(gap * gap + 1));
}

/** Leaves the eigenvalues of a symmetric tridiagonal matrix on its diagonal. */
export function diagonaliseSymmetric(operation: string, band: Band, vectors?: Sweeps): void {
  const { diagonal, beside } = band;
  iterate(operation, band, (first, last) => {
    vectors?.begin(first, last);
    let lead = diagonal[first] - nearerEigenvalue(diagonal[last - 1], beside[last - 1], diagonal[last]);
    let bulge = beside[first];
    for (let k = first; k < last; k++) {
      const rotation = rotationOf(lead, bulge);
      const { cosine, sine } = rotation;
      vectors?.turn(k, rotation);
      if (k > first) beside[k - 1] = rotation.length;
      const mixed = (diagonal[k + 1] - diagonal[k]) * sine + 2 * cosine * beside[k];
      diagonal[k] += sine * mixed;
      diagonal[k + 1] -= sine * mixed;
      lead = beside[k] = cosine * mixed - beside[k];
      if (k + 1 === last) break;
      bulge = sine * beside[k + 1];
      beside[k + 1] *= cosine;
    }
  });
  vectors?.flush();
}

/** The smaller singular value of [[a, b], [0, c]]. */
function smallerSingularValue(a: number, b: number, c: number): number {
  const [top, bottom] = [Math.abs(a), Math.abs(c)];
  return (2 * top * bottom) / (rotationOf(top + bottom, b).length + rotationOf(top - bottom, b).length);
}

function sweepShifted({ diagonal, beside }: Band, first: number, last: number, left?: Sweeps, right?: Sweeps): void {
  const shift = smallerSingularValue(diagonal[last - 1], beside[last - 1], diagonal[last]);
  let lead = ((diagonal[first] - shift) * (diagonal[first] + shift)) / diagonal[first];
  let bulge = beside[first];
  for (let k = first; k < last; k++) {
    const ofColumns = rotationOf(lead, bulge);
    right?.turn(k, ofColumns);
    if (k > first) beside[k - 1] = ofColumns.length;
    const above = ofColumns.cosine * beside[k] - ofColumns.sine * diagonal[k];
    const next = ofColumns.cosine * diagonal[k + 1];

    const ofRows = rotationOf(
      ofColumns.cosine * diagonal[k] + ofColumns.sine * beside[k],
      ofColumns.sine * diagonal[k + 1],
    );
    left?.turn(k, ofRows);
    diagonal[k] = ofRows.length;
    diagonal[k + 1] = ofRows.cosine * next - ofRows.sine * above;
    lead = beside[k] = ofRows.cosine * above + ofRows.sine * next;
    if (k + 1 === last) break;
    bulge = ofRows.sine * beside[k + 1];
    beside[k + 1] *= ofRows.cosine;
  }
}

/** Demmel and Kahan's sweep, which moves a 0 on the diagonal to the end and splits it off. */
function sweepUnshifted({ diagonal, beside }: Band, first: number, last: number, left?: Sweeps, right?: Sweeps): void {
  let ofColumns = rotationOf(1, 0);
  let ofRows = ofColumns;
  for (let k = first; k < last; k++) {
    ofColumns = rotationOf(diagonal[k] * ofColumns.cosine, beside[k]);
    right?.turn(k, ofColumns);
    if (k > first) beside[k - 1] = ofRows.sine * ofColumns.length;
    ofRows = rotationOf(ofRows.cosine * ofColumns.length, diagonal[k + 1] * ofColumns.sine);
    left?.turn(k, ofRows);
    diagonal[k] = ofRows.length;
  }
  const end = diagonal[last] * ofColumns.cosine;
  diagonal[last] = end * ofRows.cosine;
  beside[last - 1] = end * ofRows.sine;
}

/** Leaves the singular values of an upper bidiagonal matrix on its diagonal, with either sign. */
export function diagonaliseBidiagonal(operation: string, band: Band, left?: Sweeps, right?: Sweeps): void {
  iterate(operation, band, (first, last, negligible) => {
    let sweep = sweepShifted;
    for (let k = first; k <= last; k++) {
      if (Math.abs(band.diagonal[k]) > negligible) continue;
      band.diagonal[k] = 0;
      sweep = sweepUnshifted;
    }
    left?.begin(first, last);
    right?.begin(first, last);
    sweep(band, first, last, left, right);
  });
  left?.flush();
  right?.flush();
}
