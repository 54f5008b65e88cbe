// Reductions to the driver. Each makes one pass, and merges the blocks' results in an order that the layout fixes.
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Axis } from "../../matrix.js";
import { Vector } from "../../vector.js";
import { matrixOfBlock } from "../block-matrix.js";
import type { Block, BlockKey, Blocks } from "../blocks.js";
import { forEachStored } from "../layouts/pieces.js";

export interface ColumnStatistics {
  readonly count: number;
  readonly mean: Vector;
  /** Of a sample: divided by `count - 1`. */
  readonly variance: Vector;
  readonly min: Vector;
  readonly max: Vector;
  readonly nonzeros: Vector;
}

interface Reduction {
  readonly measure: "sum" | "norm";
  readonly by?: Axis;
  /** Of a norm by row or column: 1, 2 or Infinity. */
  readonly order?: number;
}

/** Of `count` rows. Each mean is `origin + offset`, which keeps the digits that a large mean would round away. */
interface Moments extends Record<"origin" | "offset" | "squares" | "min" | "max" | "nonzeros", Float64Array> {
  readonly count: number;
}

const measureBlock = libraryTask(
  "statistics.measure",
  ([[i, j], block]: Pair<BlockKey, Block>, { measure, by, order }: Reduction): Pair<number, Float64Array> => {
    const matrix = matrixOfBlock(block);
    if (!by) return [0, Float64Array.of(matrix[measure]())];
    return [by === "row" ? i : j, (measure === "sum" ? matrix.sum(by) : matrix.norm(by, order)).cells()];
  },
);

const mergeMeasures = libraryTask(
  "statistics.merge",
  (a: Float64Array, b: Float64Array, { measure, order }: Reduction) => {
    if (measure === "sum" || order === 1) return a.map((value, at) => value + b[at]);
    return a.map((value, at) => (order === Infinity ? Math.max(value, b[at]) : Math.hypot(value, b[at])));
  },
);

/** One value for each row or column, or one in all. */
export async function reduceBlocks({ grid, data }: Blocks, reduction: Reduction): Promise<Float64Array> {
  const { by, order = 2 } = reduction;
  if (by !== undefined && by !== "row" && by !== "column") {
    throw new RangeError(`an axis is "row" or "column", not ${JSON.stringify(by)}`);
  }
  if (![1, 2, Infinity].includes(order)) throw new RangeError(`the order of a norm is 1, 2 or Infinity, not ${order}`);
  const sides = { row: [grid.rows, grid.blockRows], column: [grid.columns, grid.blockColumns] };
  const [length, side] = by ? sides[by] : [1, 1];
  const totals = new Float64Array(length);
  const partitions = Math.max(1, Math.min(data.partitions, Math.ceil(length / side)));
  const parts = data.map(measureBlock, reduction).named(reduction.measure);
  for await (const [at, part] of parts.reduceByKey(mergeMeasures, partitions, reduction)) totals.set(part, at * side);
  return totals;
}

function momentsOfZeros(count: number, columns: number): Moments {
  const [origin, offset, squares, min, max, nonzeros] = Array.from({ length: 6 }, () => new Float64Array(columns));
  return { count, origin, offset, squares, min, max, nonzeros };
}

const momentsOfBlock = libraryTask(
  "statistics.moments",
  ([[, j], block]: Pair<BlockKey, Block>): Pair<number, Moments> => {
    const moments = momentsOfZeros(block.rows, block.columns);
    const { count, origin, offset, squares, min, max, nonzeros } = moments;
    const absent = new Float64Array(block.columns).fill(count);
    min.fill(Infinity);
    max.fill(-Infinity);
    forEachStored(block, (value, _, column) => {
      origin[column] += value / count;
      min[column] = Math.min(min[column], value);
      max[column] = Math.max(max[column], value);
      nonzeros[column] += Number(value !== 0);
      absent[column]--;
    });
    forEachStored(block, (value, _, column) => {
      const deviation = value - origin[column];
      offset[column] += deviation;
      squares[column] += deviation * deviation;
    });
    absent.forEach((zeros, column) => {
      if (zeros > 0) [min[column], max[column]] = [Math.min(min[column], 0), Math.max(max[column], 0)];
      offset[column] = (offset[column] - zeros * origin[column]) / count;
      squares[column] += zeros * origin[column] * origin[column] - count * offset[column] ** 2;
    });
    return [j, moments];
  },
);

/** The pairwise update of Chan, Golub and LeVeque. */
const mergeMoments = libraryTask("statistics.mergeMoments", (a: Moments, b: Moments): Moments => {
  const count = a.count + b.count;
  const gaps = a.origin.map((origin, at) => b.origin[at] - origin + (b.offset[at] - a.offset[at]));
  return {
    count,
    // A mean that is not finite has no offset.
    origin: a.origin.map((origin, at) => (Number.isFinite(b.origin[at]) ? origin : origin + b.origin[at])),
    offset: gaps.map((gap, at) => a.offset[at] + (gap * b.count) / count),
    squares: gaps.map((gap, at) => a.squares[at] + b.squares[at] + gap * gap * ((a.count * b.count) / count)),
    min: a.min.map((value, at) => Math.min(value, b.min[at])),
    max: a.max.map((value, at) => Math.max(value, b.max[at])),
    nonzeros: a.nonzeros.map((value, at) => value + b.nonzeros[at]),
  };
});

export async function columnStatistics({ grid, data }: Blocks): Promise<ColumnStatistics> {
  const { rows: count, columns, blockColumns } = grid;
  const [mean, variance, min, max, nonzeros] = Array.from({ length: 5 }, () => new Float64Array(columns));
  const partitions = Math.max(1, Math.min(data.partitions, Math.ceil(columns / blockColumns)));
  for await (const [j, stored] of data.map(momentsOfBlock).named("moments").reduceByKey(mergeMoments, partitions)) {
    const missing = momentsOfZeros(count - stored.count, stored.origin.length);
    const all = missing.count > 0 ? mergeMoments(stored, missing) : stored;
    const left = j * blockColumns;
    mean.set(
      all.origin.map((origin, at) => (Number.isFinite(origin) ? origin + all.offset[at] : origin)),
      left,
    );
    variance.set(
      all.squares.map((squares) => Math.max(squares, 0) / (count - 1)),
      left,
    );
    min.set(all.min, left);
    max.set(all.max, left);
    nonzeros.set(all.nonzeros, left);
  }
  for (const unknown of count === 0 ? [mean, variance, min, max] : count === 1 ? [variance] : []) unknown.fill(NaN);
  const vector = (cells: Float64Array): Vector => new Vector(columns, cells);
  return {
    count,
    mean: vector(mean),
    variance: vector(variance),
    min: vector(min),
    max: vector(max),
    nonzeros: vector(nonzeros),
  };
}
