// The passes over the rows. Each folds bands of whole rows into a small total, in core or on executors.
import type { Broadcast } from "../../runtime/dataset/broadcast.js";
import type { Pair } from "../../runtime/dataset/keys.js";
import { libraryTask } from "../../runtime/dataset/library-tasks.js";
import { addSparseGramianTimesDense } from "../core/sparse-products.js";
import { qr } from "../decompositions/qr.js";
import { blockOfMatrix, matrixOfBlock } from "../distributed/block-matrix.js";
import type { Block, BlockKey, DenseBlock } from "../distributed/blocks.js";
import { cutBlock, forEachStored, isSparseBlock, zeroBlock } from "../distributed/layouts/pieces.js";
import { addProduct, addTo } from "../distributed/products/block-arithmetic.js";
import type { Matrix } from "../matrix.js";

/** Each stored cell becomes (cell - shift) · weight, by its column. */
export interface Adjustment {
  readonly shift: Float64Array;
  readonly weight: Float64Array;
}

/** Of the stored cells of each column. */
export interface Survey extends Record<"min" | "max" | "mean" | "stored", Float64Array> {
  /** The first row of each band that was met. */
  tops: number[];
  /** The first cell that is not finite. */
  bad: [row: number, column: number, value: number] | null;
}

export interface Pass<Given, Total> {
  /** It may change `total`, which is null at first. */
  add(total: Total | null, band: Block, given: Given, top: number): Total;
  merge(a: Total, b: Total): Total;
}

/** The most cells of a dense intermediate result. */
const STRIP_CELLS = 2 ** 20;

const storedValues = (band: Block): Float64Array => (isSparseBlock(band) ? band.values : band.cells);

export function adjust(band: Block, { shift, weight }: Adjustment): Block {
  const changed = new Float64Array(storedValues(band).length);
  forEachStored(band, (value, _, column, at) => (changed[at] = (value - shift[column]) * weight[column]));
  return isSparseBlock(band) ? { ...band, values: changed } : { ...band, cells: changed };
}

function* strips(band: Block, width: number, leastHeight: number = 1): Iterable<Matrix> {
  const height = Math.max(leastHeight, Math.floor(STRIP_CELLS / width));
  for (let top = 0; top < band.rows; top += height)
    yield matrixOfBlock(cutBlock(band, top, 0, Math.min(height, band.rows - top), band.columns));
}

export function emptySurvey(columns: number): Survey {
  const [min, max, mean, stored] = [Infinity, -Infinity, 0, 0].map((first) => new Float64Array(columns).fill(first));
  return { min, max, mean, stored, tops: [], bad: null };
}

const earlier = (a: Survey["bad"], b: Survey["bad"]): Survey["bad"] => (!a || (b && b[0] < a[0]) ? b : a);

const survey: Pass<{ rows: number }, Survey> = {
  add(total, band, { rows }, top) {
    const found = total ?? emptySurvey(band.columns);
    const { min, max, mean, stored } = found;
    const share = 1 / rows;
    const values = storedValues(band);
    const [indices, width] = [isSparseBlock(band) ? band.columnIndices : undefined, band.columns];
    let isFinite = true;
    // Every factorization makes this pass, so it has a loop of its own in place of a call for each cell.
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      const column = indices ? indices[at] : at % width;
      if (value - value !== 0) isFinite = false;
      if (value < min[column]) min[column] = value;
      if (value > max[column]) max[column] = value;
      mean[column] += value * share;
      stored[column]++;
    }
    if (!isFinite) {
      forEachStored(band, (value, row, column) => {
        if (!Number.isFinite(value)) found.bad = earlier(found.bad, [top + row, column, value]);
      });
    }
    found.tops.push(top);
    return found;
  },
  merge: (a, b) => ({
    min: a.min.map((value, at) => Math.min(value, b.min[at])),
    max: a.max.map((value, at) => Math.max(value, b.max[at])),
    mean: a.mean.map((value, at) => value + b.mean[at]),
    stored: a.stored.map((value, at) => value + b.stored[at]),
    tops: a.tops.concat(b.tops),
    bad: earlier(a.bad, b.bad),
  }),
};

/** Two rows: the sum of each column, and of its squares. */
const moments: Pass<null, Block> = {
  add(total, band) {
    const { columns } = band;
    const sums = (total ?? zeroBlock(2, columns, false)) as DenseBlock;
    forEachStored(band, (value, _, column) => {
      sums.cells[column] += value;
      sums.cells[columns + column] += value * value;
    });
    return sums;
  },
  merge: addTo,
};

/** Aᵀ(AB) */
const gramian: Pass<Block, Block> = {
  add(total, band, right) {
    const sum = (total ?? zeroBlock(right.rows, right.columns, false)) as DenseBlock;
    if (!isSparseBlock(band))
      return addProduct(sum, [band, true], [addProduct(undefined, [band, false], [right, false]), false]);
    addSparseGramianTimesDense(sum, band, right as DenseBlock);
    return sum;
  },
  merge: addTo,
};

const triangleOf = (matrix: Matrix): Block => blockOfMatrix(qr(matrix).R);

/** The R of a QR factorization of AB, less `offset` in each row. */
const triangle: Pass<{ right: Block; offset: Float64Array | null }, Block> = {
  add(total, band, { right, offset }) {
    for (const strip of strips(band, right.columns, 4 * right.columns)) {
      const image = strip.mmul(matrixOfBlock(right)).toDense();
      if (offset) image.subInPlace(offset);
      total = triangleOf(total ? matrixOfBlock(total).rbind(image) : image);
    }
    return total!;
  },
  merge: (a, b) => triangleOf(matrixOfBlock(a).rbind(matrixOfBlock(b))),
};

/** The square of ‖A - A · left · right‖. */
const residual: Pass<{ left: Block; right: Block }, number> = {
  add(total, band, { left, right }) {
    let sum = total ?? 0;
    for (const strip of strips(band, band.columns))
      sum += strip.mmul(matrixOfBlock(left)).toDense().mmul(matrixOfBlock(right)).sub(strip).norm() ** 2;
    return sum;
  },
  merge: (a, b) => a + b,
};

/** The rows of these numbers, each with its place in the list. */
const pickRows: Pass<readonly number[], Pair<number, Block>[]> = {
  add(total, band, rows, top) {
    const picked = total ?? [];
    rows.forEach((row, place) => {
      if (row >= top && row < top + band.rows) picked.push([place, cutBlock(band, row - top, 0, 1, band.columns)]);
    });
    return picked;
  },
  merge: (a, b) => a.concat(b),
};

export const PASSES = { survey, moments, gramian, triangle, residual, pickRows };
export type PassName = keyof typeof PASSES;
export type GivenTo<Name extends PassName> = Parameters<(typeof PASSES)[Name]["add"]>[2];
export type TotalOf<Name extends PassName> = ReturnType<(typeof PASSES)[Name]["add"]>;

export const passNamed = (name: PassName): Pass<unknown, unknown> => PASSES[name];

interface Job {
  readonly name: PassName;
  readonly blockRows: number;
  readonly shared: Broadcast<{ given: unknown; adjustment: Adjustment | null }>;
}

export const addBand = libraryTask(
  "randomized.add",
  (total: unknown, [[blockRow], band]: Pair<BlockKey, Block>, { name, blockRows, shared }: Job): unknown => {
    const { given, adjustment } = shared.value;
    return passNamed(name).add(total, adjustment ? adjust(band, adjustment) : band, given, blockRow * blockRows);
  },
);

export const mergeTotals = libraryTask("randomized.merge", (a: unknown, b: unknown, { name }: Job): unknown =>
  a === null || b === null ? (a ?? b) : passNamed(name).merge(a, b),
);
