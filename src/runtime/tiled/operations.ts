// The operations on tiles that comprehensions are translated to.
import type { Dataset } from "../dataset/dataset.js";
import { gridOf, type KeyedTile, type Layout } from "./layout.js";
import { preparePasses, type Site } from "./passes.js";
import { regrid } from "./regrid.js";
import { addEmptyTiles, mergeTiles } from "./tasks.js";
import { TiledArray, type Rank } from "./tiled-array.js";
import type { Range, Reduction, TileFunction, Work } from "./work.js";

function completed<R extends Rank>(
  tiles: Dataset<KeyedTile>,
  sizes: readonly number[],
  { tileSize, partitions }: Layout,
): TiledArray<R> {
  const grid = gridOf(sizes.length, partitions);
  const all = tiles.mapPartitions(addEmptyTiles, { sizes, tileSize, grid }).named("");
  return new TiledArray(sizes, tileSize, all.assumePartitionedBy(grid));
}

/** Computes each tile where it belongs. Operands that are tiled and subscripted as the result is are not shuffled. */
export function mapTiles<R extends Rank>(
  layout: Layout,
  sizes: readonly number[],
  work: Work,
  run: TileFunction,
): TiledArray<R> {
  return completed(preparePasses(work, sizes, "result", layout)(run, 0), sizes, layout);
}

export interface Groups<R extends Rank> {
  /** An array for each reduction. Its cells outside `ranges` mean nothing. */
  readonly totals: readonly TiledArray<R>[];
  /** Of the keys that have any terms to go through. */
  readonly ranges: readonly Range[];
}

/** At the "result" site, each cell gets its terms in order. At the others, partitions' totals are reduced by key. */
export function reduceTiles<R extends Rank>(
  layout: Layout,
  sizes: readonly number[],
  site: Site,
  work: Work,
  reductions: readonly Reduction[],
): Groups<R> {
  const pass = preparePasses(work, sizes, site, layout);
  const grid = gridOf(sizes.length, layout.partitions);
  const totals = reductions.map(({ run, zero, combine }) => {
    const tiles = pass(run, zero);
    return completed<R>(site === "result" ? tiles : tiles.reduceByKey(mergeTiles, grid, { combine }), sizes, layout);
  });
  const all = Object.values(work.ranges);
  const hasTerms = all.every(([from, to]) => from < to);
  return { totals, ranges: sizes.map((_, axis) => (hasTerms ? all[axis] : [0, 0])) };
}

/** Folds each partition's terms, and then those totals in order of partition. */
export async function totalOfTiles(layout: Layout, site: Site, work: Work, reduction: Reduction): Promise<number> {
  const { run, zero, combine } = reduction;
  const totals = await preparePasses(work, [], site, layout)(run, zero).collect();
  return totals.reduce((total, [, cells]) => combine(total, cells[0]), zero);
}

export interface Shift {
  /** The axis of the array that this axis of the result runs along, and the indices on it that move. */
  readonly axis: number;
  readonly range: Range;
  /** Where an index goes. It is dropped if that is no index of the result; of two that collide, the later wins. */
  to(index: number): number;
}

export function moveTiles<R extends Rank>(
  { tileSize, partitions }: Layout,
  sizes: readonly number[],
  array: TiledArray,
  shifts: readonly Shift[],
): TiledArray<R> {
  const maps = shifts.map(({ axis, range, to }, along) => {
    const origins = new Float64Array(sizes[along]).fill(-1);
    // A typed array ignores a store at anything but one of its indices.
    for (let index = range[0]; index < range[1]; index++) origins[to(index)] = index;
    const tiles = Array.from({ length: Math.ceil(origins.length / tileSize) }, (_, place) =>
      origins.subarray(place * tileSize, (place + 1) * tileSize),
    );
    return { axis, tiles };
  });
  return new TiledArray(sizes, tileSize, regrid(array, maps, gridOf(sizes.length, partitions)));
}
