// Householder QR. It works on the transpose, in which each column is contiguous.
import type { Matrix } from "../matrix.js";
import { checkInRange, matrixOf, readMatrix, type MatrixInput } from "./operands.js";
import { addMultiple, dot } from "./operations.js";
import { Slab } from "./slab.js";
import { BLOCK_WIDTH, makeReflector, Reflectors } from "./reflectors.js";
import { normalise } from "./scaling.js";

/** A = QR, where A is m by n and k is the smaller of the two. */
export interface QR {
  /** m by k, with orthonormal columns. */
  readonly Q: Matrix;
  /** k by n and upper triangular, with no negative cell on the diagonal. */
  readonly R: Matrix;
}

/** Columns that are reflected one at a time. */
const STRIP_WIDTH = 4;

/** Factors the matrix whose columns are the rows of `columns`, which becomes the storage of the reflectors. */
export function triangularise(columns: Slab): { reflectors: Reflectors; triangle: Slab } {
  const count = Math.min(columns.rows, columns.columns);
  const reflectors = new Reflectors(columns.part(0, count), 0);
  const transposedTriangle = Slab.zeros(columns.rows, count);

  const reflectColumn = (k: number, end: number): void => {
    const column = columns.row(k);
    const vector = column.subarray(k);
    const { weight, image } = makeReflector(vector);
    reflectors.weights[k] = weight;
    transposedTriangle.row(k).set(column.subarray(0, k));
    transposedTriangle.row(k)[k] = image;
    column.fill(0, 0, k);
    for (let j = k + 1; j < end; j++) {
      const later = columns.row(j).subarray(k);
      addMultiple(later, -weight * dot(later, vector), vector);
    }
  };
  const reflectColumns = (start: number, end: number): void => {
    while (end - start > STRIP_WIDTH) {
      const middle = start + Math.min(BLOCK_WIDTH, STRIP_WIDTH * Math.ceil((end - start) / (2 * STRIP_WIDTH)));
      reflectColumns(start, middle);
      reflectors.apply(columns.part(middle, end), start, middle, "ascending");
      start = middle;
    }
    for (let k = start; k < end; k++) reflectColumn(k, end);
  };
  reflectColumns(0, count);

  const beyond = columns.part(count, columns.rows);
  for (let start = 0; start < count; start += BLOCK_WIDTH)
    reflectors.apply(beyond, start, Math.min(count, start + BLOCK_WIDTH), "ascending");
  transposedTriangle.part(count, columns.rows).assign(beyond);
  return { reflectors, triangle: transposedTriangle.transposedCopy() };
}

/** The thin QR decomposition of a matrix of any shape and rank. */
export function qr(matrix: MatrixInput): QR {
  const { slab, largest } = readMatrix("qr", matrix);
  const columns = slab.transposedCopy();
  const scale = normalise(columns, largest);
  const { reflectors, triangle } = triangularise(columns);
  const basis = reflectors.basis(triangle.rows);
  triangle.diagonal().forEach((cell, k) => {
    if (cell < 0) for (const factor of [triangle, basis]) factor.negateRow(k);
  });
  return { Q: matrixOf(basis.transposedCopy()), R: matrixOf(checkInRange("qr", triangle.scale(scale))) };
}
