// How a matrix is cut into blocks, and where they lie. All follows from shapes and nothing from the engine, so that
// sums have the same order, and the same bits, everywhere.
import { DEFAULT_PARTITIONS } from "../../runtime/dataset/engine.js";
import { checkedPartitions, gridPartitioner, placesIn, type Partitioner } from "../../runtime/dataset/partitioner.js";
import { checkedSize } from "../shape.js";
import type { BlockKey, Grid, Layout } from "./blocks.js";

export interface LayoutOptions {
  /** By default `"tiles"`. The coordinate layout is always sparse. */
  readonly layout?: Layout;
  /** The side of a block, or its height and width. In the row layout a block spans all columns. */
  readonly blockSize?: number | readonly [rows: number, columns: number];
  readonly partitions?: number;
}

export interface GridOptions extends LayoutOptions {
  readonly sparse?: boolean;
  /** How many values a sparse matrix stores. */
  readonly entries?: number;
}

const LAYOUTS: readonly Layout[] = ["tiles", "rows", "coordinates"];
/** Default sides are this times a power of two, so that the blocks of different matrices line up. */
const SIDE = 1000;
const DENSE_BLOCK_CELLS = SIDE * SIDE;
const SPARSE_BLOCK_ENTRIES = DENSE_BLOCK_CELLS / 2;
/** All narrow matrices have this height of block, so those with equally many rows are co-partitioned. */
const LONGEST_DENSE_SIDE = 8 * SIDE;
/** A sparse block holds an offset for each row, however few its entries. */
const LONGEST_SPARSE_SIDE = 1024 * SIDE;
const PARTITION_BYTES = 2 ** 26;
const MOST_DEFAULT_PARTITIONS = 2 ** 12;
/** Indices within a block are 32-bit. */
const LONGEST_SIDE = 2 ** 31 - 2;

/** The largest default side from 1 to `longest` that is at most `wanted`. */
function sideUpTo(wanted: number, longest: number): number {
  return Math.max(1, Math.floor(SIDE * 2 ** Math.floor(Math.log2(Math.min(wanted, longest) / SIDE))));
}

function defaultSides(rows: number, columns: number, layout: Layout, density: number | undefined): [number, number] {
  const area = density === undefined ? DENSE_BLOCK_CELLS : SPARSE_BLOCK_ENTRIES / density;
  const longest = density === undefined ? LONGEST_DENSE_SIDE : LONGEST_SPARSE_SIDE;
  const side = Math.max(SIDE, sideUpTo(Math.sqrt(area), longest));
  const beside = (other: number): number => sideUpTo(area / other, longest);
  if (layout === "rows") return [beside(columns), columns];
  if (columns <= side && rows > side) return [Math.max(side, beside(columns)), side];
  if (rows <= side && columns > side) return [side, Math.max(side, beside(rows))];
  return [side, side];
}

function checkedSides(blockSize: NonNullable<LayoutOptions["blockSize"]>): readonly [number, number] {
  const sides = typeof blockSize === "number" ? ([blockSize, blockSize] as const) : blockSize;
  const isSide = (side: number): boolean => Number.isInteger(side) && side >= 1 && side <= LONGEST_SIDE;
  if (Array.isArray(sides) && sides.length === 2 && sides.every(isSide)) return sides;
  throw new RangeError(`blockSize must be a whole number from 1 to ${LONGEST_SIDE}, or two, not ${String(blockSize)}`);
}

/** Blocks of a few megabytes, unless the options give a size. */
export function defaultGrid(rows: number, columns: number, options: GridOptions = {}): Grid {
  const cells = checkedSize(rows, "the number of rows") * checkedSize(columns, "the number of columns");
  const { layout = "tiles", blockSize } = options;
  if (!LAYOUTS.includes(layout)) {
    throw new RangeError(`layout must be "tiles", "rows" or "coordinates", not ${JSON.stringify(layout)}`);
  }
  if (layout === "rows" && columns > LONGEST_SIDE) {
    throw new RangeError(`the row layout holds at most ${LONGEST_SIDE} columns, not ${columns}; use "tiles"`);
  }
  const sparse = layout === "coordinates" || (options.sparse ?? false);
  const entries = sparse ? Math.min(cells, options.entries ?? cells) : cells;
  const density = sparse ? entries / Math.max(cells, 1) : undefined;
  const [blockRows, width] =
    blockSize === undefined ? defaultSides(rows, columns, layout, density) : checkedSides(blockSize);
  const blockColumns = layout === "rows" ? Math.max(columns, 1) : width;
  return { rows, columns, blockRows, blockColumns, sparse, entries, layout };
}

/** The layout that was asked for, as long as the blocks still have it. */
export function layoutOf({ layout, sparse, columns, blockColumns }: Grid): Layout {
  if (layout === "rows" && blockColumns >= columns) return "rows";
  return layout === "coordinates" && sparse ? "coordinates" : "tiles";
}

/** How many rows and columns of blocks there are. */
export function blockCounts({ rows, columns, blockRows, blockColumns }: Grid): [down: number, across: number] {
  return [Math.ceil(rows / blockRows), Math.ceil(columns / blockColumns)];
}

/** The size of one block, clipped at the matrix's edges. */
export function blockShape(grid: Grid, [blockRow, blockColumn]: BlockKey): [rows: number, columns: number] {
  return [
    Math.min(grid.blockRows, grid.rows - blockRow * grid.blockRows),
    Math.min(grid.blockColumns, grid.columns - blockColumn * grid.blockColumns),
  ];
}

/** About how many bytes the matrix takes in one piece. */
export function bytesOf({ rows, columns, sparse, entries }: Grid): number {
  return sparse ? 12 * entries + 4 * (rows + 1) : 8 * rows * columns;
}

/** By default 8 partitions, doubled until each holds at most 64 MiB, and never more than there are blocks. */
export function partitionerFor(grid: Grid, partitions?: number): Partitioner {
  const [down, across] = blockCounts(grid).map((count) => Math.max(count, 1));
  const needed = Math.max(DEFAULT_PARTITIONS, 2 ** Math.ceil(Math.log2(bytesOf(grid) / PARTITION_BYTES)));
  const count = checkedPartitions(partitions ?? Math.min(needed, MOST_DEFAULT_PARTITIONS));
  // Of the grids of partitions, the squarest that leaves the fewest empty.
  const used = (width: number): number => Math.min(down, count / width) * Math.min(across, width);
  const skew = (width: number): number => Math.max(width, count / width);
  let best = 1;
  for (let width = 2; width <= Math.min(count, 2 * across - 1); width++) {
    if (count % width === 0 && (used(width) - used(best) || skew(best) - skew(width)) > 0) best = width;
  }
  if (partitions !== undefined) return gridPartitioner(count / best, best);
  return gridPartitioner(Math.min(down, count / best), Math.min(across, best));
}

/** The keys that a partitioner of `partitionerFor` puts in one partition, row by row. */
export function* keysInPartition(grid: Grid, partitioner: Partitioner, partition: number): Iterable<BlockKey> {
  if (partitioner.kind !== "grid") throw new TypeError("blocks are dealt by a grid partitioner");
  const [down, across] = blockCounts(grid);
  for (const row of placesIn(partitioner, partition, 0, down)) {
    for (const column of placesIn(partitioner, partition, 1, across)) yield [row, column];
  }
}
