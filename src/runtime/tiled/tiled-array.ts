// A dense vector or matrix, as a dataset of square tiles.
import type { Dataset } from "../dataset/dataset.js";
import type { Engine } from "../dataset/engine.js";
import { batchEntries, entriesOfTile, fillTiles } from "./entries.js";
import { cellCount, countFrom, extentsOf, forEachRun, gridOf, keysIn, layoutOf } from "./layout.js";
import type { KeyedTile, Layout, Shape, TiledOptions } from "./layout.js";
import { regrid, windows } from "./regrid.js";

export type Rank = 1 | 2;
type Index<R extends Rank> = R extends 1 ? number : [number, number];
type Nested<R extends Rank> = R extends 1 ? number[] : number[][];

function checkedSizes(sizes: readonly number[]): readonly number[] {
  const areWhole = sizes.every((size) => Number.isSafeInteger(size) && size >= 0);
  if (areWhole && (sizes.length === 1 || sizes.length === 2)) return sizes;
  throw new RangeError(`a tiled array needs one or two sizes, whole numbers from 0, not (${sizes.join(", ")})`);
}

export class TiledArray<R extends Rank = Rank> implements Layout {
  readonly rank: R;
  /** Every tile is there, in the partition that `gridOf` gives it. */
  readonly tiles: Dataset<KeyedTile>;
  /** Whether the tiles are kept, so that reading them twice computes nothing twice. */
  isStored: boolean = false;

  constructor(
    readonly sizes: readonly number[],
    readonly tileSize: number,
    tiles: Dataset<KeyedTile>,
  ) {
    this.rank = checkedSizes(sizes).length as R;
    this.tiles = tiles.partitionBy(gridOf(this.rank, tiles.partitions));
  }

  /** Copies an array, or an array of rows, now. Cells beyond the sizes are dropped, and missing ones are 0. */
  static fromArray<R extends Rank = Rank>(
    sizes: readonly number[],
    array: ArrayLike<number> | ArrayLike<ArrayLike<number>>,
    layout: Layout,
  ): TiledArray<R> {
    const rows = (checkedSizes(sizes).length === 1 ? [array] : array) as ArrayLike<ArrayLike<number>>;
    const [height, width] = [1, ...sizes].slice(-2);
    // One large buffer goes back to the system when it is dropped, where many small ones would stay with the allocator.
    const cells = new Float64Array(height * width);
    for (let at = 0; at < Math.min(height, rows.length); at++) {
      const row = rows[at];
      if (typeof row?.length !== "number" || typeof (row[0] ?? 0) === "object") {
        throw new TypeError(`tiled(${sizes.join(", ")}) needs an array of ${sizes.length === 1 ? "numbers" : "rows"}`);
      }
      cells.set(row.length > width ? Array.prototype.slice.call(row, 0, width) : row, at * width);
    }
    return TiledArray.fromCells(sizes, cells, layout);
  }

  /** The cells are in row-major order. They are read when an action needs them, so leave them unchanged. */
  static fromCells<R extends Rank = Rank>(
    sizes: readonly number[],
    cells: Float64Array,
    { engine, tileSize, partitions }: Layout,
  ): TiledArray<R> {
    if (cells.length !== cellCount(checkedSizes(sizes))) {
      throw new RangeError(`tiled(${sizes.join(", ")}) needs ${cellCount(sizes)} cells, not ${cells.length}`);
    }
    const shape = { sizes, tileSize };
    const grid = gridOf(sizes.length, partitions);
    const tiles = engine.fromDriver(partitions, function* (partition): Iterable<KeyedTile> {
      for (const key of keysIn(shape, grid, partition)) {
        const tile = new Float64Array(cellCount(extentsOf(shape, key)));
        forEachRun(shape, key, (at, row, column, length) => {
          const start = row * sizes.at(-1)! + column;
          tile.set(cells.subarray(start, start + length), at);
        });
        yield [key, tile];
      }
    });
    return new TiledArray(sizes, tileSize, tiles.assumePartitionedBy(grid));
  }

  /** Keys out of range are dropped, and missing cells are 0. Of equal keys, the last in the dataset wins. */
  static fromEntries<R extends Rank = Rank>(
    sizes: readonly number[],
    entries: Dataset<unknown>,
    options: TiledOptions = {},
  ): TiledArray<R> {
    const { tileSize, partitions } = layoutOf(options, [entries]);
    const grid = gridOf(checkedSizes(sizes).length, partitions);
    const batches = entries.mapPartitions(batchEntries, { sizes, tileSize }).named("batch by tile").partitionBy(grid);
    const tiles = batches.mapPartitions(fillTiles, { sizes, tileSize, grid }).named("fill tiles");
    return new TiledArray(sizes, tileSize, tiles.assumePartitionedBy(grid));
  }

  get engine(): Engine {
    return this.tiles.engine;
  }

  get partitions(): number {
    return this.tiles.partitions;
  }

  /** Every cell with its index, tile by tile. */
  entries(): Dataset<[Index<R>, number]> {
    const shape: Shape = { sizes: this.sizes, tileSize: this.tileSize };
    return this.tiles.flatMap(entriesOfTile, shape).named("entries") as Dataset<[Index<R>, number]>;
  }

  /** The same cells in other tiles or partitions. */
  retile(tileSize: number, partitions: number = this.partitions): TiledArray<R> {
    layoutOf({ tileSize, partitions }, [this]);
    if (tileSize === this.tileSize && partitions === this.partitions) return this;
    const maps = this.sizes.map((size, axis) => windows(axis, size, tileSize));
    return new TiledArray(this.sizes, tileSize, regrid(this, maps, gridOf(this.rank, partitions)));
  }

  /** All cells, in row-major order. */
  async toCells(): Promise<Float64Array> {
    const cells = new Float64Array(cellCount(this.sizes));
    const width = this.sizes.at(-1)!;
    for await (const [key, tile] of this.tiles) {
      forEachRun(this, key, (at, row, column, length) =>
        cells.set(tile.subarray(at, at + length), row * width + column),
      );
    }
    return cells;
  }

  async toArray(): Promise<Nested<R>> {
    const cells = await this.toCells();
    const [height, width] = [1, ...this.sizes].slice(-2);
    const rows = countFrom(0, height).map((row) => Array.from(cells.subarray(row * width, (row + 1) * width)));
    return (this.rank === 1 ? rows[0] : rows) as Nested<R>;
  }

  cache(): this {
    this.tiles.cache();
    this.isStored = true;
    return this;
  }

  async materialize(): Promise<this> {
    await this.cache().tiles.materialize();
    return this;
  }

  async checkpoint(): Promise<this> {
    await this.cache().tiles.checkpoint();
    return this;
  }

  unpersist(): this {
    this.tiles.unpersist();
    this.isStored = false;
    return this;
  }

  explain(): string {
    return this.tiles.explain();
  }
}
