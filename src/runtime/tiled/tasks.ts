// What executors do for a comprehension over tiles.
import type { Broadcast } from "../dataset/broadcast.js";
import { libraryTask } from "../dataset/library-tasks.js";
import { partitionOf } from "../dataset/partitioner.js";
import { cellCount, extentsOf, keysIn, type Grid, type KeyedTile, type Shape, type TileKey } from "./layout.js";
import { partitionsNeeding, pointsIn, type Placement } from "./placement.js";
import { gather } from "./regrid.js";
import type { Combine, Range } from "./work.js";

/** An operand's tile at a key has the extents that these sizes give, and more by the width of its reach. */
export interface Feed {
  readonly axes: readonly number[];
  readonly sizes: readonly number[];
  readonly reach: readonly Range[];
  /** The position of its dataset among the task's inputs, or the sizes of its broadcast. */
  readonly from: number | readonly number[];
  /** With it, the tiles that this grid puts in the task's own partition are in the input before `from`. */
  readonly home?: Grid;
}

export interface Pass extends Shape {
  readonly ranges: readonly Range[];
  readonly placement: Placement;
  readonly order: readonly number[];
  readonly feeds: readonly Feed[];
  readonly zero: number;
  /** Whether each value is a monoid, whose function travels apart from it. */
  readonly areMonoids: readonly boolean[];
  readonly run: (...values: unknown[]) => void;
  /** Functions and broadcasts must lie at the top. */
  readonly [name: `${"value" | "combine" | "cells"}${number}`]: unknown;
}

export interface Route {
  readonly placement: Placement;
  readonly axes: readonly number[];
  /** The axis by which a partition's tiles are sorted. */
  readonly leading: number;
  /** With it, no tile is sent to the partition of this grid in which it already lies. */
  readonly home?: Grid;
}

export const replicate = libraryTask("tiled.replicate", (tile: KeyedTile, { placement, axes, leading, home }: Route) =>
  partitionsNeeding(placement, axes, tile[0])
    .filter((partition) => !home || partition !== partitionOf(home, tile[0]))
    .map((partition): [TileKey, KeyedTile] => [[partition, tile[0][leading] ?? 0], tile]),
);

export const dropRoute = libraryTask("tiled.dropRoute", ([, tile]: [TileKey, KeyedTile]) => tile);
export const ungroup = libraryTask("tiled.ungroup", ([, tiles]: [TileKey, KeyedTile[]]) => tiles);

/** Hands out a tile for each of `keys` in turn. It reads no further ahead than it must, and forgets what is done with. */
function supplier(keys: readonly TileKey[], fetch: (key: TileKey) => KeyedTile): (turn: number) => Float64Array {
  const lastTurns = new Map(keys.map((key, turn) => [key.join(), turn]));
  const held = new Map<string, Float64Array>();
  return (turn) => {
    const id = keys[turn].join();
    while (!held.has(id)) {
      const [key, cells] = fetch(keys[turn]);
      if (lastTurns.has(key.join())) held.set(key.join(), cells);
    }
    const cells = held.get(id)!;
    if (lastTurns.get(id) === turn) held.delete(id);
    return cells;
  };
}

function fedExtents({ sizes, reach }: Feed, tileSize: number, key: TileKey): number[] {
  return extentsOf({ sizes, tileSize }, key).map((extent, axis) => extent + reach[axis][1] - reach[axis][0]);
}

function fetcher(
  pass: Pass,
  operand: number,
  inputs: readonly Iterable<unknown>[],
  partition: number,
): (key: TileKey) => KeyedTile {
  const feed = pass.feeds[operand];
  const { from, home } = feed;
  if (typeof from === "number") {
    const [own, sent] = [home ? from - 1 : from, from].map((input) => inputs[input][Symbol.iterator]());
    return (key) => {
      const next = (home && partitionOf(home, key) === partition ? own : sent).next();
      if (next.done) throw new Error(`a tiled array lacks its tile (${key.join(", ")})`);
      return next.value as KeyedTile;
    };
  }
  const cells = (pass[`cells${operand}`] as Broadcast<Float64Array>).value;
  return (key) => {
    const offsets = fedExtents(feed, pass.tileSize, key).map((extent, axis) =>
      new Float64Array(extent).map((_, at) => {
        const index = key[axis] * pass.tileSize + feed.reach[axis][0] + at;
        return index >= 0 && index < from[axis] ? index * cellCount(from.slice(axis + 1)) : -1;
      }),
    );
    return [key, gather(cells, offsets)];
  };
}

/** Cells outside the ranges belong to no group, and stay 0. */
function startTile(extents: readonly number[], ranges: readonly Range[], zero: number): Float64Array {
  const cells = new Float64Array(cellCount(extents));
  const [[top, bottom], [left, right]] = [[0, 1], [0, 1], ...ranges].slice(-2);
  const width = extents.at(-1) ?? 1;
  if (!Object.is(zero, 0))
    for (let row = top; row < bottom; row++) cells.fill(zero, row * width + left, row * width + right);
  return cells;
}

/** Gives each tile of the result that the partition has work for, as soon as that work is done. */
export const runPass = libraryTask(
  "tiled.pass",
  function* (inputs: readonly Iterable<unknown>[], pass: Pass, partition: number): Iterable<KeyedTile> {
    const { sizes, tileSize, feeds } = pass;
    const points = pointsIn(pass.placement, partition, pass.order);
    const keys = feeds.map(({ axes }) => points.map((point) => axes.map((variable) => point[variable])));
    const suppliers = feeds.map((_, operand) => supplier(keys[operand], fetcher(pass, operand, inputs, partition)));
    const values = pass.areMonoids.map((isMonoid, at) =>
      isMonoid ? { zero: pass[`value${at}`], combine: pass[`combine${at}`] } : pass[`value${at}`],
    );
    const lastTurns = new Map(points.map((point, turn) => [point.slice(0, sizes.length).join(), turn]));
    const results = new Map<string, Float64Array>();

    for (const [turn, point] of points.entries()) {
      const key = point.slice(0, sizes.length);
      const extents = extentsOf(pass, key);
      const ranges = pass.ranges.map(([from, to], variable): Range => {
        const origin = point[variable] * tileSize;
        return [Math.max(0, from - origin), Math.min(tileSize, to - origin)];
      });
      const cells = results.get(key.join()) ?? startTile(extents, ranges.slice(0, sizes.length), pass.zero);
      results.set(key.join(), cells);
      pass.run(
        cells,
        ...extents,
        ...feeds.flatMap((feed, at) => [suppliers[at](turn), ...fedExtents(feed, tileSize, keys[at][turn])]),
        ...ranges.flatMap((range, variable) => [point[variable] * tileSize, ...range]),
        ...values,
      );
      if (lastTurns.get(key.join()) !== turn) continue;
      results.delete(key.join());
      yield [key, cells];
    }
  },
);

export const mergeTiles = libraryTask(
  "tiled.merge",
  (a: Float64Array, b: Float64Array, { combine }: { combine: Combine }): Float64Array => {
    for (let at = 0; at < a.length; at++) a[at] = combine(a[at], b[at]);
    return a;
  },
);

export const addEmptyTiles = libraryTask(
  "tiled.addEmpty",
  function* (tiles: Iterable<KeyedTile>, using: Shape & { grid: Grid }, partition: number): Iterable<KeyedTile> {
    const missing = new Map(keysIn(using, using.grid, partition).map((key) => [key.join(), key]));
    for (const tile of tiles) {
      missing.delete(tile[0].join());
      yield tile;
    }
    for (const key of missing.values()) yield [key, new Float64Array(cellCount(extentsOf(using, key)))];
  },
);
