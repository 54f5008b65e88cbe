// Blocks that a user made, and the tiled arrays of comprehensions.
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Partitioner } from "../../../runtime/dataset/partitioner.js";
import { gridOf, layoutOf, type KeyedTile, type TiledOptions } from "../../../runtime/tiled/layout.js";
import { TiledArray } from "../../../runtime/tiled/tiled-array.js";
import { checkCsr } from "../../core/csr.js";
import { newPanel } from "../../core/panel.js";
import { isIndex } from "../../shape.js";
import type { Block, BlockKey, Blocks, DenseBlock, Grid } from "../blocks.js";
import { blockCounts, blockShape, defaultGrid, keysInPartition, partitionerFor } from "../grid.js";
import { isSparseBlock } from "./pieces.js";
import { regrid } from "./regrid.js";

/** By default the blocks are dense. */
export interface GivenBlocks extends Omit<Blocks, "grid"> {
  readonly grid: Omit<Grid, "sparse" | "entries"> & Partial<Grid>;
}

function problemWith(block: Block, grid: Grid, key: BlockKey): string | undefined {
  const [down, across] = blockCounts(grid);
  if (!isIndex(key[0], down) || !isIndex(key[1], across)) return `is outside the ${down} by ${across} blocks`;
  const [rows, columns] = blockShape(grid, key);
  if (block?.rows !== rows || block.columns !== columns) {
    return `must be ${rows} by ${columns}, not ${block?.rows} by ${block?.columns}`;
  }
  if (isSparseBlock(block) !== grid.sparse) return `must be ${grid.sparse ? "sparse" : "dense"}, as the grid says`;
  if (!isSparseBlock(block)) {
    const isWhole = block.cells instanceof Float64Array && block.cells.length === rows * columns;
    return isWhole ? undefined : `needs a Float64Array of ${rows * columns} cells`;
  }
  const { rowStarts, columnIndices, values } = block;
  if (!(rowStarts instanceof Int32Array && columnIndices instanceof Int32Array && values instanceof Float64Array)) {
    return "needs rowStarts and columnIndices in Int32Arrays, and values in a Float64Array";
  }
  try {
    checkCsr(block);
    return undefined;
  } catch (error) {
    return `is malformed: ${(error as Error).message}`;
  }
}

const checkBlocks = libraryTask(
  "layouts.checkBlocks",
  function* (records: Iterable<Pair<BlockKey, Block>>, { grid }: { grid: Grid }): Iterable<Pair<BlockKey, Block>> {
    const seen = new Set<string>();
    for (const [key, block] of records) {
      const name = key.join(", ");
      const problem = seen.has(name) ? "is given twice" : problemWith(block, grid, key);
      if (problem) throw new RangeError(`block (${name}) of the ${grid.rows} by ${grid.columns} matrix ${problem}`);
      seen.add(name);
      yield [key, block];
    }
  },
);

/** Checks the grid now, and each block when it is first needed. */
export function checkedBlocks({ grid: given, data, rowKeys }: GivenBlocks): Blocks {
  const { rows, columns, blockRows, blockColumns, sparse, entries, layout } = given;
  const grid = { ...defaultGrid(rows, columns, { blockSize: [blockRows, blockColumns], sparse, entries }), layout };
  const home = data.partitioner?.kind === "grid" ? data.partitioner : partitionerFor(grid);
  const checked = data.partitionBy(home).mapPartitions(checkBlocks, { grid }).named("check blocks");
  return { grid, data: checked.assumePartitionedBy(home), rowKeys: rowKeys?.partitionBy(home) };
}

const blockOfTile = libraryTask(
  "layouts.blockOfTile",
  ([[i, j = 0], cells]: KeyedTile, { grid }: { grid: Grid }): Pair<BlockKey, Block> => {
    const [rows, columns] = blockShape(grid, [i, j]);
    return [[i, j], { rows, columns, cells }];
  },
);

/** No tile moves. A vector becomes a matrix of one column. */
export function blocksOfTiled({ sizes, tileSize, tiles }: TiledArray): Blocks {
  const grid = defaultGrid(sizes[0], sizes[1] ?? 1, { blockSize: tileSize });
  return { grid, data: tiles.map(blockOfTile, { grid }).named("blocks").assumePartitionedBy(tiles.partitioner!) };
}

const tilesOfBlocks = libraryTask(
  "layouts.tilesOfBlocks",
  function* (
    records: Iterable<Pair<BlockKey, Block>>,
    { grid, home }: { grid: Grid; home: Partitioner },
    partition: number,
  ): Iterable<KeyedTile> {
    const seen = new Set<string>();
    for (const [key, block] of records) {
      seen.add(key.join());
      yield [[...key], (block as DenseBlock).cells];
    }
    // A tiled array has every tile.
    for (const key of keysInPartition(grid, home, partition)) {
      if (!seen.has(key.join())) yield [[...key], newPanel(...blockShape(grid, key)).cells];
    }
  },
);

/** By default square blocks are kept as they are. Row keys are dropped. */
export function tiledOfBlocks(
  blocks: Blocks,
  options: Pick<TiledOptions, "tileSize" | "partitions"> = {},
): TiledArray<2> {
  const { rows, columns, blockRows, blockColumns, sparse } = blocks.grid;
  if (sparse) {
    throw new TypeError(
      `a tiled array is dense, and this ${rows} by ${columns} matrix is sparse; call toDense() first`,
    );
  }
  const { engine, partitions: current } = blocks.data;
  const model = { engine, tileSize: blockRows === blockColumns ? blockRows : undefined, partitions: current };
  const { tileSize, partitions } = layoutOf(options, [model]);
  const home = gridOf(2, partitions);
  const { grid, data } = regrid({ grid: blocks.grid, data: blocks.data }, tileSize, tileSize, home);
  const tiles = data.mapPartitions(tilesOfBlocks, { grid, home }).named("tiles");
  return new TiledArray([rows, columns], tileSize, tiles.assumePartitionedBy(home));
}
