// A nest's staged plan at the level of the cluster: its tiles, and the cells that each touches.
import { Refusal } from "../outcome.js";
import type { Program } from "../program.js";
import type { Span } from "../scope.js";
import { createTiler } from "../tiles.js";
import { forEachBandRun, type Cutting } from "./cutting.js";
import { footprintFinder, type Area, type TileFootprint } from "./footprints.js";
import { boxAt, intersect } from "./spans.js";

export interface TileTask extends TileFootprint {
  readonly band: number;
  /** The tile, clipped to the band's bounds. */
  readonly span: Span;
  /** The program's values, which hold the counters of the steps around the band. */
  readonly values: readonly number[];
}

/** The driver plans every tile before any runs. */
const MOST_TASKS = 2 ** 21;

/** The tiles of one stage are independent. */
export function listStages(program: Program, cutting: Cutting): TileTask[][] {
  const { plan, scope } = program;
  const areas = new Map<string, Area>();
  cutting.arrays.forEach((cut, array) => cut && areas.set(plan.arrays[array].name, { array, span: cut.span }));
  const tilers = program.bands.map((band, index) =>
    createTiler(band, { r: 2, base: 1, leaf: 1, aspect: cutting.bands[index].lengths }),
  );
  const stages: TileTask[][] = [];
  let count = 0;

  forEachBandRun(program, ({ index: band, constants }, bounds) => {
    const { lengths } = cutting.bands[band];
    const values = [...program.values];
    const named = Object.fromEntries(scope.names.map((name, slot) => [name, values[slot]]));
    const footprintOf = footprintFinder(program.bands[band].footprints!, named, (name) => areas.get(name));
    const region = { ...bounds, constants: constants.map((constant) => constant(program.values)) };
    const { tiles, stageEnds } = tilers[band].tasks(region, 1);
    if ((count += stageEnds.at(-1) ?? 0) > MOST_TASKS) throw new Refusal(`it has over ${MOST_TASKS} tiles to deal out`);
    stageEnds.forEach((end, stage) => {
      const tasks: TileTask[] = [];
      for (let task = stageEnds[stage - 1] ?? 0; task < end; task++) {
        const index = [...tiles.subarray(task * lengths.length, (task + 1) * lengths.length)];
        const span = intersect(boxAt(index, lengths), bounds)!;
        const footprint = footprintOf(span);
        if (footprint) tasks.push({ ...footprint, band, span, values });
      }
      if (tasks.length > 0) stages.push(tasks);
    });
  });
  return stages;
}
