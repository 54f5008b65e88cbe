// From scheduled phases to the steps of a plan: each band is tiled, split into recursive functions and staged.
import { apply, difference, sum } from "../ir/formula.js";
import type { Formula } from "../ir/nest.js";
import { deepest, type Program } from "../ir/program.js";
import { rowAt } from "../polyhedral/dependences.js";
import { statementFootprints } from "../polyhedral/footprints.js";
import { readBox } from "../polyhedral/isl/read.js";
import type { Model } from "../polyhedral/model.js";
import { scanTile, type BaseCase } from "../polyhedral/scan.js";
import type { BandPhase, Phase } from "../polyhedral/schedule.js";
import { tile } from "../polyhedral/tiling.js";
import type { Band, Cost, Step } from "../runtime/plan.js";
import { dispatchCost, pointCost } from "./costs.js";
import { possiblePositions, stageCalls } from "./stage.js";
import { tileShape } from "./tile-shape.js";

export interface PlannedBand {
  readonly phase: BandPhase;
  readonly band: Band;
  readonly baseCases: readonly BaseCase[];
}

export interface Steps {
  readonly steps: readonly Step[];
  readonly bands: readonly PlannedBand[];
  readonly overheads: readonly Cost[];
}

/** Undefined if the tiles of some band cannot be put in order. */
export function planSteps(model: Model, arrays: Program["arrays"], phases: readonly Phase[]): Steps | undefined {
  const bands: PlannedBand[] = [];
  const overheads: Cost[] = [];

  function planBand(phase: BandPhase, repeats: readonly Formula[]): Band | undefined {
    const tiled = tile(model, phase);
    const baseCases = possiblePositions(tiled).flatMap((position) => scanTile(model, arrays, tiled, position) ?? []);
    const recursion = stageCalls(
      model,
      tiled,
      baseCases.map(({ position }) => position),
    );
    if (!recursion) return undefined;
    const name = `band${bands.length}`;
    const { axes, bounds, faces, pairs } = tiled;
    const band: Band = {
      kind: "band",
      name,
      axes,
      bounds,
      faces,
      pairs,
      ...recursion,
      kernels: Object.fromEntries(baseCases.map(({ position }) => [position, kernelName(name, position)])),
      ...tileShape(arrays, tiled, recursion.staging, baseCases),
      pointCost: pointCost(
        deepest(phase.statements),
        repeats.length + axes.length,
        baseCases.flatMap(({ code }) => code),
      ),
      footprints: statementFootprints(phase),
    };
    bands.push({ phase, band, baseCases });
    if (repeats.length > 0) overheads.push(dispatchCost(apply("*", ...repeats)));
    return band;
  }

  /** `repeats` estimates the turns of each enclosing sequential loop. */
  function planAll(list: readonly Phase[], repeats: readonly Formula[]): Step[] | undefined {
    const steps = list.map((phase): Step | undefined => {
      if (phase.kind === "band") return planBand(phase, repeats);
      const bounds = readBox(
        model.isl,
        model.merge(phase.statements.map((one) => model.image(one, [rowAt(phase.row, one)]))),
      );
      const [first, last] = bounds.ranges[0];
      const turns =
        repeats.length === 0 ? sum(difference(last, first), 1) : (deepest(phase.statements).trips[repeats.length] ?? 1);
      const inner = planAll(phase.phases, [...repeats, apply("max", 0, turns)]);
      return inner && { kind: "repeat", counter: phase.counter, bounds, steps: inner };
    });
    return steps.every((step) => step !== undefined) ? steps : undefined;
  }

  const steps = planAll(phases, []);
  return steps && { steps, bands, overheads };
}

const SIDES: Readonly<Record<string, string>> = { "<": "Before", "=": "Level", ">": "After" };
const kernelName = (band: string, position: string): string => band + [...position].map((mark) => SIDES[mark]).join("");
