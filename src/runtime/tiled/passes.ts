// Brings operands to the partitions that work on them, and runs tile functions there.
import type { Dataset } from "../dataset/dataset.js";
import { countFrom, gridOf, type KeyedTile, type Layout } from "./layout.js";
import { spansOf, staysInPlace, type Placement } from "./placement.js";
import { regrid, windows } from "./regrid.js";
import { dropRoute, replicate, runPass, ungroup, type Feed, type Pass, type Route } from "./tasks.js";
import type { Operand, TileFunction, Work } from "./work.js";

/** The work is done where the result's tiles lie, where the first operand with every variable lies, or by join key. */
export type Site = "result" | "operand" | "join key";

function placeWork(work: Work, rank: number, site: Site, layout: Layout): Placement {
  const names = Object.keys(work.ranges);
  const spans = spansOf(Object.values(work.ranges), layout.tileSize);
  const hasAll = ({ array, axes }: Operand): boolean => "tiles" in array && names.every((name) => axes.includes(name));
  const choose = {
    result: () => countFrom(0, rank),
    operand: () => work.operands.find(hasAll)!.axes.map((name) => names.indexOf(name)),
    "join key": () => [rank],
  };
  const by = choose[site]();
  return { grid: gridOf(by.length, layout.partitions), by, inRuns: site === "join key", spans };
}

/** With `leading`, the tiles arrive in order of that axis, and wait on disk if they must. */
function route(tiles: Dataset<KeyedTile>, way: Route): Dataset<KeyedTile> {
  const { placement, leading } = way;
  const byPartition = gridOf(1, placement.grid.partitions);
  const copies = tiles.flatMap(replicate, way).named("send tiles").partitionBy(byPartition);
  return (leading < 0 ? copies.map(dropRoute) : copies.groupByKey().flatMap(ungroup)).named("");
}

function shippedValues(values: readonly unknown[]): Pick<Pass, "areMonoids"> {
  const named = values.flatMap((value, at) => {
    if (typeof value !== "object") return [[`value${at}`, value]];
    const { zero, combine } = value as { zero: unknown; combine: unknown };
    return [
      [`value${at}`, zero],
      [`combine${at}`, combine],
    ];
  });
  return { ...Object.fromEntries(named), areMonoids: values.map((value) => typeof value === "object") };
}

/** Returns a function that runs a tile function over the work. All its runs share the shuffles. */
export function preparePasses(
  work: Work,
  sizes: readonly number[],
  site: Site,
  layout: Layout,
): (run: TileFunction, zero: number) => Dataset<KeyedTile> {
  const { engine, tileSize, partitions } = layout;
  const names = Object.keys(work.ranges);
  const ranges = Object.values(work.ranges);
  const placement = placeWork(work, sizes.length, site, layout);
  const [keys, steps] = [countFrom(0, sizes.length), countFrom(sizes.length, names.length)];
  const order = site === "operand" ? [...new Set(placement.by)] : [...steps, ...keys];
  const inputs: Dataset<KeyedTile>[] = [];
  const broadcasts: Record<string, unknown> = {};

  const feeds = work.operands.map(({ array, axes: subscripts, reach: given }, operand): Feed => {
    const axes = subscripts.map((name) => names.indexOf(name));
    const reach = given ?? axes.map(() => [0, 0] as const);
    const covered = axes.map((variable) => (placement.spans[variable][1] > 0 ? ranges[variable][1] : 0));
    if (!("tiles" in array)) {
      broadcasts[`cells${operand}`] = engine.broadcast(array.cells);
      return { axes, reach, sizes: covered, from: array.sizes };
    }
    const isRecut = given !== undefined || array.tileSize !== tileSize;
    const home = gridOf(array.rank, isRecut ? partitions : array.partitions);
    const cut = (size: number, axis: number): ReturnType<typeof windows> =>
      windows(axis, size, tileSize, ...reach[axis]);
    const tiles = isRecut ? regrid(array, covered.map(cut), home) : array.tiles;
    const leading = site === "operand" ? -1 : axes.indexOf(steps[0]);
    const stays = staysInPlace(placement, axes, home);
    const kept = !stays && !isRecut && array.isStored && array.partitions === partitions ? home : undefined;
    if (stays || kept) inputs.push(tiles);
    if (!stays) inputs.push(route(tiles, { placement, axes, leading, home: kept }));
    return { axes, reach, sizes: isRecut ? covered : array.sizes, from: inputs.length - 1, home: kept };
  });

  const [first = engine.range(0, partitions), ...others] = inputs;
  const shared = {
    sizes,
    tileSize,
    ranges,
    placement,
    order,
    feeds,
    ...broadcasts,
    ...shippedValues(work.values ?? []),
  };
  return (run, zero) =>
    (first as Dataset<unknown>)
      .zipPartitions(others, runPass, { ...shared, run: run as Pass["run"], zero })
      .named("tile loops");
}
