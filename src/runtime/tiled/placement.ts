// Which partition does the work of each combination of tiles, and so which partitions need each tile.
import { combinations, countFrom, type Grid, type TileKey } from "./layout.js";
import type { Range } from "./work.js";

export interface Placement {
  readonly grid: Grid;
  /** The variables that are dealt over the grid's rows and columns. */
  readonly by: readonly number[];
  /** Deals in consecutive runs, not in turn, so that the order of partitions is that of the variable. */
  readonly inRuns: boolean;
  /** For each variable, the tiles that its range touches. */
  readonly spans: readonly Range[];
}

export function spansOf(ranges: readonly Range[], tileSize: number): Range[] {
  if (!ranges.every(([from, to]) => from < to)) return ranges.map(() => [0, 0]);
  return ranges.map(([from, to]) => [Math.floor(from / tileSize), Math.ceil(to / tileSize)]);
}

/** The row (side 0) or column (side 1) of the grid for a tile of the variable that is dealt over it. */
function lineOf({ grid, by, inRuns, spans }: Placement, side: number, place: number): number {
  const lines = side === 0 ? grid.rows : grid.columns;
  const [from, to] = spans[by[side]];
  return inRuns ? Math.floor(((place - from) * lines) / (to - from)) : place % lines;
}

/** A point is a tile of each variable. Those of the partition come with `order[0]` varying slowest. */
export function pointsIn(placement: Placement, partition: number, order: readonly number[]): number[][] {
  const { grid, by, spans } = placement;
  const own = [Math.floor(partition / grid.columns), partition % grid.columns];
  const places = order.map((variable) =>
    countFrom(...spans[variable]).filter((place) =>
      by.every((dealt, side) => dealt !== variable || lineOf(placement, side, place) === own[side]),
    ),
  );
  return combinations(places).map((point) => spans.map((_, variable) => point[order.indexOf(variable)]));
}

export function partitionsNeeding(placement: Placement, axes: readonly number[], key: TileKey): number[] {
  const { grid, by, spans } = placement;
  const isRead = (variable: number, axis: number): boolean =>
    key[axis] >= spans[variable][0] && key[axis] < spans[variable][1] && key[axis] === key[axes.indexOf(variable)];
  if (!axes.every(isRead)) return [];
  const lines = [0, 1].map((side) => {
    if (side >= by.length) return [0];
    const places = axes.includes(by[side]) ? [key[axes.indexOf(by[side])]] : countFrom(...spans[by[side]]);
    return [...new Set(places.map((place) => lineOf(placement, side, place)))];
  });
  return combinations(lines).map(([row, column]) => row * grid.columns + column);
}

/** Whether tiles that lie on `home` are each needed only where they are. */
export function staysInPlace({ grid, by, inRuns }: Placement, axes: readonly number[], home: Grid): boolean {
  if (inRuns || grid.rows !== home.rows || grid.columns !== home.columns) return false;
  return [grid.rows, grid.columns].every((lines, side) => lines === 1 || axes[side] === by[side]);
}
