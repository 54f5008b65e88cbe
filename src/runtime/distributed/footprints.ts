// The boxes that one tile of a band may read and write.
import type { CellAccess, Footprint } from "../plan.js";
import { volume, type Span } from "../scope.js";
import { copyOf, formOf, least, most, narrowingOf, narrowToNonNegative, type Ranges } from "./intervals.js";
import { hull, intersect } from "./spans.js";

/** Cells of the array with this index in the plan. */
export interface Area {
  readonly array: number;
  readonly span: Span;
}

export interface TileFootprint {
  readonly reads: readonly Area[];
  readonly writes: readonly Area[];
  /** Roughly how many points of the tile hold work. */
  readonly points: number;
}

/** An array whose cells pass between tiles, and the box that holds them all. */
export type Tracked = (name: string) => Area | undefined;

/** Each pass carries a bound through at least one more constraint. Stopping early only leaves a box wider. */
const PASSES = 4;

/** Undefined for a tile that holds no work. `values` are the parameters and the counters of enclosing steps. */
export function footprintFinder(
  footprints: readonly Footprint[],
  values: Readonly<Record<string, number>>,
  tracked: Tracked,
): (tile: Span) => TileFootprint | undefined {
  const statements = footprints.map(({ counters, domain, point, reads, writes }) => {
    const names = { counters, values };
    const bind = (accesses: readonly CellAccess[]) =>
      accesses.flatMap(({ array, subscripts }) => {
        const whole = tracked(array);
        return whole ? [{ whole, forms: subscripts.map((one) => (one === null ? null : formOf(one, names))) }] : [];
      });
    const narrow = narrowingOf(domain, names);
    const axes = point.map((value) => ({ up: formOf(value, names), down: formOf(["-", 0, value], names) }));
    const everywhere = { low: counters.map(() => -Infinity), high: counters.map(() => Infinity) };

    function rangesIn({ first, last }: Span): Ranges | undefined {
      const ranges = copyOf(everywhere);
      for (let pass = 0; pass < PASSES; pass++) {
        const { low, high } = copyOf(ranges);
        const isInTile = axes.every(
          ({ up, down }, d) => narrowToNonNegative(up, -first[d], ranges) && narrowToNonNegative(down, last[d], ranges),
        );
        if (!isInTile || !narrow(ranges)) return undefined;
        if (low.every((value, d) => value === ranges.low[d] && high[d] === ranges.high[d])) break;
      }
      return ranges;
    }
    return { rangesIn, reads: bind(reads), writes: bind(writes) };
  });

  return (tile) => {
    const found = { reads: [] as Area[], writes: [] as Area[], points: 0 };
    for (const statement of statements) {
      const ranges = statement.rangesIn(tile);
      if (!ranges) continue;
      found.points = Math.max(found.points, Math.min(volume(tile), volume({ first: ranges.low, last: ranges.high })));
      for (const kind of ["reads", "writes"] as const) {
        for (const { whole, forms } of statement[kind]) {
          const first = forms.map((form) => (form ? least(form, ranges) : -Infinity));
          const last = forms.map((form) => (form ? most(form, ranges) : Infinity));
          const span = intersect({ first, last }, whole.span);
          if (span) include(found[kind], { array: whole.array, span });
        }
      }
    }
    return found.points > 0 ? found : undefined;
  };
}

/** Boxes are joined where one box is no larger than the two. */
export function include(areas: Area[], added: Area): void {
  for (const [at, { array, span }] of areas.entries()) {
    if (array !== added.array) continue;
    const joined = hull(span, added.span);
    if (volume(joined) > volume(span) + volume(added.span)) continue;
    areas[at] = { array, span: joined };
    return;
  }
  areas.push(added);
}
