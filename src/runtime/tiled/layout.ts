// How an array is cut into tiles, and where they lie.
import type { Engine } from "../dataset/engine.js";
import { checkedPartitions, gridPartitioner, placesIn, type Partitioner } from "../dataset/partitioner.js";

export interface TiledOptions {
  /** By default that of the sources, or else the default engine. */
  readonly engine?: Engine;
  /** Cells along each side of a tile. By default that of the first tiled source, or else 1,000. */
  readonly tileSize?: number;
  /** By default that of the first tiled source, or else 4. */
  readonly partitions?: number;
  /** Runs a group-by-join as a join and then a reduction by key. */
  readonly plan?: "join";
}

export interface Layout {
  readonly engine: Engine;
  readonly tileSize: number;
  readonly partitions: number;
}

/** A tile's place along each axis, counted in tiles. */
export type TileKey = number[];
/** The cells are in row-major order. Tiles at the far edges are clipped. */
export type KeyedTile = [key: TileKey, cells: Float64Array];

export type Grid = Extract<Partitioner, { kind: "grid" }>;

/** A product of two such tiles costs far more than moving them. */
const DEFAULT_TILE_SIZE = 1000;
/** A group-by-join copies its operands once for each row or column of the grid, so the grid is small. */
const DEFAULT_TILE_PARTITIONS = 4;

/** Settles each option that is left out. A source is a tiled array or a dataset. */
export function layoutOf(
  options: TiledOptions,
  sources: readonly { readonly engine: Engine; readonly tileSize?: number; readonly partitions?: number }[],
  defaultEngine?: () => Engine,
): Layout {
  const engine = options.engine ?? sources[0]?.engine ?? defaultEngine?.();
  if (!engine) throw new TypeError("a tiled array needs an engine; pass { engine }");
  const stranger = sources.find((source) => source.engine !== engine);
  if (stranger) {
    const engines = `one is on a ${stranger.engine.name} engine, and the result on another (${engine.name})`;
    throw new Error(
      `the arrays of a comprehension must share one engine, but ${engines}; give each the same { engine }`,
    );
  }
  const model = sources.find((source) => source.tileSize !== undefined);
  const { tileSize = model?.tileSize ?? DEFAULT_TILE_SIZE, plan } = options;
  if (!Number.isSafeInteger(tileSize) || tileSize < 1) {
    throw new RangeError(`tileSize must be a whole number from 1, not ${tileSize}`);
  }
  if (plan !== undefined && plan !== "join") throw new RangeError(`plan must be "join" or left out, not ${plan}`);
  const partitions = checkedPartitions(options.partitions ?? model?.partitions ?? DEFAULT_TILE_PARTITIONS);
  return { engine, tileSize, partitions };
}

/** As square as the number allows. It does not depend on sizes, so arrays of one rank are co-partitioned. */
export function gridOf(rank: number, partitions: number): Grid {
  let columns = rank === 2 ? Math.floor(Math.sqrt(partitions)) : 1;
  while (partitions % columns !== 0) columns--;
  return gridPartitioner(partitions / columns, columns) as Grid;
}

/** The whole numbers from `from` up to, but not including, `to`. */
export function countFrom(from: number, to: number): number[] {
  return Array.from({ length: Math.max(0, to - from) }, (_, at) => from + at);
}

/** Every choice of one item from each list, in lexicographic order. */
export function combinations<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>((heads, list) => heads.flatMap((head) => list.map((item) => [...head, item])), [[]]);
}

/** The keys in one partition, of an array with so many tiles along each axis. */
export function keysAmong(counts: readonly number[], grid: Grid, partition: number): TileKey[] {
  return combinations(counts.map((count, axis) => [...placesIn(grid, partition, axis, count)]));
}

export interface Shape {
  readonly sizes: readonly number[];
  readonly tileSize: number;
}

export function keysIn({ sizes, tileSize }: Shape, grid: Grid, partition: number): TileKey[] {
  const counts = sizes.map((size) => Math.ceil(size / tileSize));
  return keysAmong(counts, grid, partition);
}

export function extentsOf({ sizes, tileSize }: Shape, key: TileKey): number[] {
  return sizes.map((size, axis) => Math.min(tileSize, size - key[axis] * tileSize));
}

export function cellCount(extents: readonly number[]): number {
  return extents.reduce((product, extent) => product * extent, 1);
}

/** Visits each row of a tile: where it starts in the tile, its row and first column in the array, and its length. */
export function forEachRun(
  shape: Shape,
  key: TileKey,
  visit: (inTile: number, row: number, column: number, length: number) => void,
): void {
  const [height, width] = [1, ...extentsOf(shape, key)].slice(-2);
  const [top, left] = [0, ...key].slice(-2).map((place) => place * shape.tileSize);
  for (let row = 0; row < height; row++) visit(row * width, top + row, left, width);
}
