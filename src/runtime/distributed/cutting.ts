// How r cuts a nest: the tiles that nodes run, the tiles within them, and the blocks in which arrays are kept.
import type { Formula } from "../formula.js";
import type { ArrayPlan, Band } from "../plan.js";
import type { Program, ProgramBand, ProgramStep } from "../program.js";
import { volume, type Span } from "../scope.js";
import type { Tiling } from "../tiles.js";
import { chooseTiling } from "../tiling.js";
import { formOf } from "./intervals.js";
import { lengthsOf } from "./spans.js";
import type { Tunables } from "./tunables.js";

export interface BandCut {
  /** A node's tile along each axis. */
  readonly lengths: readonly number[];
  /** Its tiles nest exactly in a node's, since a kernel scans all of its box. */
  readonly inner: Tiling;
}

export interface ArrayCut {
  readonly span: Span;
  readonly blockLengths: readonly number[];
}

export interface Cutting {
  readonly bands: readonly BandCut[];
  /** Undefined for an array that is unused, or whose values never leave a tile. */
  readonly arrays: readonly (ArrayCut | undefined)[];
}

/** Rounding a node's tile up to whole inner tiles then adds at most a quarter. */
const INNER_TILES = 4;

export const isPrivate = ({ window, fill }: ArrayPlan): boolean => window?.perThread === true && fill === undefined;

/** Visits each run of a band, in order, with the counters of the steps around it in the program's values. */
export function forEachBandRun(
  program: Program,
  visit: (step: ProgramBand, bounds: Span) => void,
  steps: readonly ProgramStep[] = program.steps,
): void {
  for (const step of steps) {
    const bounds = step.bounds(program.values);
    if (!bounds) continue;
    if (step.kind === "band") visit(step, bounds);
    else {
      for (let turn = bounds.first[0]; turn <= bounds.last[0]; turn++) {
        program.values[step.slot] = turn;
        forEachBandRun(program, visit, step.steps);
      }
    }
  }
}

export function cutNest(program: Program, r: number, tunables: Tunables): Cutting {
  const extents = program.bands.map(({ axes }) => axes.map(() => 1));
  const points = program.bands.map(() => 0);
  forEachBandRun(program, ({ index }, bounds) => {
    extents[index] = lengthsOf(bounds).map((length, d) => Math.max(length, extents[index][d]));
    points[index] += volume(bounds);
  });
  const bands = program.bands.map((band, index) => cutBand(band, extents[index], r, tunables));
  const busiestFirst = [...bands.keys()].sort((a, b) => points[b] - points[a]);

  const arrays = program.arrays.map(({ plan, used }) => {
    const span = isPrivate(plan) ? undefined : used(program.values);
    if (!span) return undefined;
    const blockLengths = lengthsOf(span).map((length, d) => {
      for (const band of busiestFirst) {
        const axis = axisAlong(program.bands[band], plan.name, d);
        if (axis !== undefined) return Math.max(bands[band].lengths[axis], Math.ceil(length / (2 * r)));
      }
      return Math.ceil(length / r);
    });
    return { span, blockLengths };
  });
  return { bands, arrays };
}

function cutBand(band: Band, extents: readonly number[], r: number, { nodeR, kernels }: Tunables): BandCut {
  const wanted = extents.map((extent) => Math.ceil(extent / r));
  // Axes that are compared must have tiles of one size.
  for (let pass = 0; pass < band.pairs.length; pass++) {
    for (const [p, q] of band.pairs) wanted[p] = wanted[q] = Math.max(wanted[p], wanted[q]);
  }
  const longest = Math.max(1, ...wanted);
  const usual = chooseTiling(band, { r: nodeR });
  const base = Math.min(usual.base, Math.ceil(longest / INNER_TILES));
  const aspect = usual.aspect.map((ratio, d) =>
    Math.max(1, Math.min(ratio, Math.floor(wanted[d] / (INNER_TILES * base)))),
  );
  let leaf = base < usual.base ? base : usual.leaf;
  while (leaf > base && aspect.some((ratio) => INNER_TILES * leaf * ratio > longest)) leaf /= usual.r;
  const lengths = wanted.map((length, d) => Math.ceil(length / (leaf * aspect[d])) * leaf * aspect[d]);
  const inner = kernels === "iterative" ? { base: 1, leaf: 1, aspect: lengths } : { base, leaf, aspect };
  return { lengths, inner: { r: usual.r, ...inner } };
}

/** The axis that moves a subscript of an array, so that blocks can line up with the tiles that write them. */
function axisAlong({ footprints = [] }: Band, array: string, dimension: number): number | undefined {
  for (const kind of ["writes", "reads"] as const) {
    for (const { counters, point, [kind]: accesses } of footprints) {
      const weightsOf = (formula: Formula): number[] => formOf(formula, { counters, values: {} }).weights;
      const subscript = accesses.find((access) => access.array === array)?.subscripts[dimension];
      const counter = weightsOf(subscript ?? 0).findLastIndex(Boolean);
      const moved = [...point.keys()].filter((axis) => weightsOf(point[axis])[counter]);
      if (moved.length > 0) return moved[0];
    }
  }
  return undefined;
}
