// The same matrix in other blocks: of another size, layout or kind.
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Partitioner } from "../../../runtime/dataset/partitioner.js";
import type { Block, BlockKey, Blocks, Grid, RowKey } from "../blocks.js";
import { blockShape, defaultGrid, layoutOf, partitionerFor, type GridOptions } from "../grid.js";
import { cutBlock, isSparseBlock, joinPieces, type Piece } from "./pieces.js";

interface Grids {
  readonly from: Grid;
  readonly to: Grid;
}

/** The keys of some consecutive rows, from `top` within a row of blocks. */
export type KeyRun = readonly [top: number, keys: readonly RowKey[]];

/** Each block of side `side` that a run of cells meets: its number, where they meet in each, and for how long. */
export function* overlaps(
  start: number,
  length: number,
  side: number,
): Iterable<[place: number, inRun: number, inBlock: number, length: number]> {
  for (let at = 0; at < length;) {
    const inBlock = (start + at) % side;
    const shared = Math.min(length - at, side - inBlock);
    yield [Math.floor((start + at) / side), at, inBlock, shared];
    at += shared;
  }
}

/** `overlaps`, for the part of a run that lies from 0 to `size`. */
export function* overlapsWithin(
  start: number,
  length: number,
  side: number,
  size: number,
): ReturnType<typeof overlaps> {
  const skipped = Math.max(0, -start);
  const kept = Math.min(length, size - start) - skipped;
  for (const [place, inRun, inBlock, shared] of overlaps(start + skipped, kept, side)) {
    yield [place, skipped + inRun, inBlock, shared];
  }
}

const cutBlocks = libraryTask(
  "layouts.cut",
  function* ([[i, j], block]: Pair<BlockKey, Block>, { from, to }: Grids): Iterable<Pair<BlockKey, Piece>> {
    for (const [down, row, top, rows] of overlaps(i * from.blockRows, block.rows, to.blockRows)) {
      for (const [across, column, left, columns] of overlaps(j * from.blockColumns, block.columns, to.blockColumns)) {
        const isWhole = rows === block.rows && columns === block.columns;
        const part = isWhole ? block : cutBlock(block, row, column, rows, columns);
        if (!isSparseBlock(part) || part.values.length > 0) yield [[down, across], { top, left, block: part }];
      }
    }
  },
);

export const joinBlock = libraryTask(
  "layouts.join",
  ([key, pieces]: Pair<BlockKey, Piece | Piece[]>, { to }: { to: Grid }): Pair<BlockKey, Block> => [
    key,
    joinPieces([pieces].flat(), ...blockShape(to, key), to.sparse),
  ],
);

const changeKind = libraryTask("layouts.kind", (block: Block, { sparse }: { sparse: boolean }): Block =>
  joinPieces([{ top: 0, left: 0, block }], block.rows, block.columns, sparse),
);

/** Keys in blocks of `fromRows` go to `top` and on, of `rows` keys in blocks of `blockRows`. The rest are dropped. */
interface KeyMove {
  readonly fromRows: number;
  readonly top: number;
  readonly rows: number;
  readonly blockRows: number;
}

export const cutKeys = libraryTask(
  "layouts.cutKeys",
  function* ([[i], keys]: Pair<BlockKey, readonly RowKey[]>, move: KeyMove): Iterable<Pair<BlockKey, KeyRun>> {
    const runs = overlapsWithin(move.top + i * move.fromRows, keys.length, move.blockRows, move.rows);
    for (const [down, row, top, rows] of runs)
      yield [
        [down, 0],
        [top, keys.slice(row, row + rows)],
      ];
  },
);

export const joinKeys = libraryTask("layouts.joinKeys", (runs: KeyRun[]): readonly RowKey[] =>
  runs.sort((a, b) => a[0] - b[0]).flatMap(([, keys]) => keys),
);

/** Moves the matrix to a grid of the same shape. Blocks that stay whole are shuffled only if `partitioner` needs it. */
export function moveToGrid({ grid: from, data, rowKeys }: Blocks, to: Grid, partitioner?: Partitioner): Blocks {
  const sameRows = Math.min(from.blockRows, from.rows) === Math.min(to.blockRows, to.rows);
  const sameColumns = Math.min(from.blockColumns, from.columns) === Math.min(to.blockColumns, to.columns);
  if (sameRows && sameColumns) {
    const placed = partitioner ? data.partitionBy(partitioner) : data;
    const converted =
      from.sparse === to.sparse
        ? placed
        : placed.mapValues(changeKind, { sparse: to.sparse }).named(to.sparse ? "to sparse" : "to dense");
    return { grid: to, data: converted, rowKeys: partitioner ? rowKeys?.partitionBy(partitioner) : rowKeys };
  }
  const home = partitioner ?? partitionerFor(to);
  const keyMove = { fromRows: from.blockRows, top: 0, rows: to.rows, blockRows: to.blockRows };
  const pieces = data.flatMap(cutBlocks, { from, to }).named("cut blocks").groupByKey(home);
  return {
    grid: to,
    data: pieces.map(joinBlock, { to }).named("join blocks").assumePartitionedBy(home),
    rowKeys: sameRows
      ? rowKeys?.partitionBy(home)
      : rowKeys?.flatMap(cutKeys, keyMove).groupByKey(home).mapValues(joinKeys).named("row keys"),
  };
}

export function regrid(blocks: Blocks, blockRows: number, blockColumns: number, partitioner?: Partitioner): Blocks {
  return moveToGrid(blocks, { ...blocks.grid, blockRows, blockColumns }, partitioner);
}

/** Another layout, size of block or kind. The layout and the kind stay as they are unless they are given. */
export function convertBlocks(blocks: Blocks, options: GridOptions): Blocks {
  const { rows, columns, entries, blockRows, blockColumns } = blocks.grid;
  const current = layoutOf(blocks.grid);
  const sparse = options.sparse ?? blocks.grid.sparse;
  const layout = options.layout ?? (current === "coordinates" && !sparse ? "tiles" : current);
  // A sparse block may span far more cells than a dense one can hold.
  const keepsSize = layout === current && (sparse || !blocks.grid.sparse);
  const blockSize = options.blockSize ?? (keepsSize ? ([blockRows, blockColumns] as const) : undefined);
  const grid = defaultGrid(rows, columns, { layout, blockSize, sparse, entries });
  const partitioner = options.partitions === undefined ? undefined : partitionerFor(grid, options.partitions);
  return moveToGrid(blocks, grid, partitioner);
}
