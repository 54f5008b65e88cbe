// Distributed matrices from an in-core one, or from nothing.
import type { Engine } from "../../../runtime/dataset/engine.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Partitioner } from "../../../runtime/dataset/partitioner.js";
import { defaultEngine } from "../../../runtime/engines/threads/engine.js";
import { randomBlock, seeded, type RandomOptions, type SeededOptions } from "../../core/random.js";
import type { Matrix } from "../../matrix.js";
import { blockOfMatrix } from "../block-matrix.js";
import type { Block, BlockKey, Blocks, Grid, RowKey } from "../blocks.js";
import { blockShape, defaultGrid, keysInPartition, partitionerFor, type LayoutOptions } from "../grid.js";
import { cutBlock, isSparseBlock, sparseBlockOf } from "./pieces.js";

export interface SourceOptions extends LayoutOptions {
  /** By default `defaultEngine()`. */
  readonly engine?: Engine;
}

export interface ParallelizeOptions extends SourceOptions {
  /** A name for each row. */
  readonly rowKeys?: readonly RowKey[];
}

export function checkedKeys(keys: readonly RowKey[], rows: number): readonly RowKey[] {
  if (!Array.isArray(keys) || keys.length !== rows) {
    throw new RangeError(`rowKeys must be an array with a key for each of the ${rows} rows, not ${keys?.length}`);
  }
  const odd = keys.findIndex((key) => typeof key !== "string" && !Number.isFinite(key));
  if (odd >= 0)
    throw new TypeError(`a row key is a string or a finite number, but row ${odd} has ${String(keys[odd])}`);
  return [...keys];
}

/** The default grid for a matrix that is held as one block. */
export function gridOfBlock(whole: Block, options: LayoutOptions = {}): Grid {
  const kind = isSparseBlock(whole) ? { sparse: true, entries: whole.values.length } : { sparse: false };
  return defaultGrid(whole.rows, whole.columns, { ...options, ...kind });
}

/** The blocks under these keys, but for sparse ones that are empty. */
export function* cutIntoBlocks(whole: Block, grid: Grid, keys: Iterable<BlockKey>): Iterable<Pair<BlockKey, Block>> {
  for (const key of keys) {
    const block = cutBlock(whole, key[0] * grid.blockRows, key[1] * grid.blockColumns, ...blockShape(grid, key));
    if (!isSparseBlock(block) || block.values.length > 0) yield [key, block];
  }
}

export function* cutIntoRuns(
  names: readonly RowKey[],
  { blockRows }: Grid,
  keys: Iterable<BlockKey>,
): Iterable<Pair<BlockKey, readonly RowKey[]>> {
  for (const key of keys) yield [key, names.slice(key[0] * blockRows, (key[0] + 1) * blockRows)];
}

export function copyOf(block: Block): Block {
  if (!isSparseBlock(block)) return { ...block, cells: block.cells.slice() };
  const { rowStarts, columnIndices, values } = block;
  return { ...block, rowStarts: rowStarts.slice(), columnIndices: columnIndices.slice(), values: values.slice() };
}

/** Copies the matrix now, so that later changes to it do not show. Blocks are cut when an action needs them. */
export function parallelizeBlocks(matrix: Matrix, options: ParallelizeOptions = {}): Blocks {
  const { engine = defaultEngine(), layout, partitions } = options;
  const given = blockOfMatrix(matrix);
  const names = options.rowKeys && checkedKeys(options.rowKeys, given.rows);
  const whole = layout === "coordinates" && !isSparseBlock(given) ? sparseBlockOf(given) : copyOf(given);
  const grid = gridOfBlock(whole, options);
  const home = partitionerFor(grid, partitions);
  const data = engine.fromDriver(home.partitions, (at) => cutIntoBlocks(whole, grid, keysInPartition(grid, home, at)));
  const rowKeys =
    names &&
    engine.fromDriver(home.partitions, (at) =>
      cutIntoRuns(names, grid, keysInPartition({ ...grid, columns: 1 }, home, at)),
    );
  return {
    grid,
    data: data.named("parallelize").assumePartitionedBy(home),
    rowKeys: rowKeys?.assumePartitionedBy(home),
  };
}

/** It has no blocks, so it takes no memory. */
export function zeroBlocks(
  rows: number,
  columns: number,
  options: SourceOptions & { readonly sparse?: boolean } = {},
): Blocks {
  const { engine = defaultEngine() } = options;
  const grid = defaultGrid(rows, columns, { ...options, entries: 0 });
  const home = partitionerFor(grid, options.partitions);
  const data = engine.parallelize<Pair<BlockKey, Block>>([], home.partitions).named("zeros");
  return { grid, data: data.assumePartitionedBy(home) };
}

const makeRandom = libraryTask(
  "layouts.random",
  function* (
    partition: number,
    { grid, home, random }: { grid: Grid; home: Partitioner; random: SeededOptions },
  ): Iterable<Pair<BlockKey, Block>> {
    for (const key of keysInPartition(grid, home, partition)) {
      const [rows, columns] = blockShape(grid, key);
      const block = randomBlock(key[0] * grid.blockRows, key[1] * grid.blockColumns, rows, columns, random);
      yield [key, grid.sparse ? sparseBlockOf(block) : block];
    }
  },
);

/** Made on the executors. It equals `Matrix.random` of the same options, whatever the blocks. */
export function randomBlocks(rows: number, columns: number, options: SourceOptions & RandomOptions = {}): Blocks {
  const random = seeded(options);
  const { engine = defaultEngine() } = options;
  const entries = Math.round(rows * columns * (random.density ?? 1));
  const grid = defaultGrid(rows, columns, { ...options, sparse: random.density !== undefined, entries });
  const home = partitionerFor(grid, options.partitions);
  const data = engine.generate(home.partitions, makeRandom, { grid, home, random }).named("random");
  return { grid, data: data.assumePartitionedBy(home) };
}
