// The stages of a plan at given sizes, from the runtime's own tiler. Nothing here touches the page.
import { footprintFinder, type Area, type TileFootprint } from "../../../runtime/distributed/footprints.js";
import { boxAt, intersect, lengthsOf } from "../../../runtime/distributed/spans.js";
import { evaluate } from "../../../runtime/formula.js";
import type { Band, Box, Plan, Step } from "../../../runtime/plan.js";
import { volume, type Span } from "../../../runtime/scope.js";
import { createTiler, type Region, type Tiler, type TileKind, type Tiling } from "../../../runtime/tiles.js";

export type Outline = Pick<Plan, "parameters" | "guards" | "arrays" | "steps">;
export type Values = Readonly<Record<string, number>>;

/** Real tiles are larger, and can be longer. The stages are the same for every size. */
const BASE = 2;
const LONGEST_ASPECT = 2;
const MOST_TILES_ON_AXIS = 40;
const MOST_TILES_IN_BAND = 6000;
const MOST_CALLS = 40_000;
const MOST_TURNS = 2000;

/** One run of a band, or of the inside of one of its calls: the tiles that are drawn together. */
export interface Scene {
  readonly band: Band;
  /** The values of the loops that run in order around the band. */
  readonly counters: Values;
  readonly size: number;
  readonly tiling: Tiling;
  readonly tiler: Tiler;
  readonly region: Region;
  readonly footprintOf: (tile: Span) => TileFootprint | undefined;
  readonly stages: Call[][];
}

export interface Call {
  readonly scene: Scene;
  readonly tile: readonly number[];
  readonly kind: TileKind;
  /** Index into the scene's stages. */
  readonly stage: number;
}

export interface Timeline {
  /** The calls of each stage; none is empty. */
  readonly stages: readonly (readonly Call[])[];
  /** True if the run goes on for too long to be shown to its end. */
  readonly isCut: boolean;
}

export function spanOf({ when, ranges }: Box, values: Values): Span | undefined {
  if (!evaluate(when, values)) return undefined;
  const [first, last] = [0, 1].map((end) => ranges.map((range) => evaluate(range[end], values)));
  return first.every((low, d) => low <= last[d]) ? { first, last } : undefined;
}

function taskSize(bounds: Span, r: number, aspect: readonly number[]): number {
  for (let size = BASE * r; ; size *= r) {
    const counts = lengthsOf(bounds).map((length, d) => Math.ceil(length / (size * aspect[d])));
    const all = counts.reduce((product, count) => product * count, 1);
    if (all <= MOST_TILES_IN_BAND && counts.every((count) => count <= MOST_TILES_ON_AXIS)) return size;
  }
}

function sceneOf(plan: Outline, band: Band, parameters: Values, counters: Values, r: number): Scene | undefined {
  const values = { ...parameters, ...counters };
  const bounds = spanOf(band.bounds, values);
  if (!bounds) return undefined;
  const region = { ...bounds, constants: band.faces.map(({ constant }) => evaluate(constant, values)) };
  const aspect = band.aspect.map((ratio) => Math.min(ratio, LONGEST_ASPECT));
  const size = taskSize(bounds, r, aspect);
  const tiling = { r, base: BASE, leaf: size, aspect };
  const tiler = createTiler(band, tiling);
  const footprintOf = footprintFinder(band.footprints ?? [], values, (name) => {
    const array = plan.arrays.findIndex((one) => one.name === name);
    const span = spanOf(plan.arrays[array].used, parameters);
    return span && { array, span };
  });
  const scene: Scene = { band, counters, size, tiling, tiler, region, footprintOf, stages: [] };
  const { tiles, stageEnds } = tiler.tasks(region, size);
  const rank = band.axes.length;
  stageEnds.forEach((end, stage) => {
    const calls: Call[] = [];
    for (let at = stageEnds[stage - 1] ?? 0; at < end; at++) {
      const tile = [...tiles.subarray(at * rank, (at + 1) * rank)];
      calls.push({ scene, tile, kind: tiler.kindOf(tile)!, stage });
    }
    scene.stages.push(calls);
  });
  return scene;
}

export function timelineOf(plan: Outline, parameters: Values, r: number): Timeline {
  const stages: Call[][] = [];
  let [calls, turns] = [0, 0];
  /** False if it stopped early. */
  function run(steps: readonly Step[], counters: Values): boolean {
    for (const step of steps) {
      if (calls > MOST_CALLS) return false;
      if (step.kind === "band") {
        const added = sceneOf(plan, step, parameters, counters, r)?.stages ?? [];
        stages.push(...added);
        calls += added.flat().length;
        continue;
      }
      const range = spanOf(step.bounds, { ...parameters, ...counters });
      if (!range) continue;
      for (let turn = range.first[0]; turn <= range.last[0]; turn++) {
        if (++turns > MOST_TURNS || !run(step.steps, { ...counters, [step.counter]: turn })) return false;
      }
    }
    return true;
  }
  return { stages, isCut: !run(plan.steps, {}) };
}

export const recurses = ({ scene, tile, kind }: Call): boolean => tile.length > 0 && scene.size > kind.stopsAt;

export const sidesOf = ({ size, tiling }: Scene): number[] => tiling.aspect.map((ratio) => ratio * size);

/** The calls that a call makes on its sub-tiles. */
export function inside(parent: Call): Timeline {
  const { r } = parent.scene.tiling;
  const scene: Scene = { ...parent.scene, size: parent.scene.size / r, stages: [] };
  let previous: number | undefined;
  for (const { offset, kind, stage } of scene.tiler.children(parent.kind)) {
    const tile = offset.map((step, d) => r * parent.tile[d] + step);
    if (!scene.tiler.touches(scene.region, tile, scene.size)) continue;
    if (stage !== previous) scene.stages.push([]);
    previous = stage;
    scene.stages.at(-1)!.push({ scene, tile, kind, stage: scene.stages.length - 1 });
  }
  return { stages: scene.stages, isCut: false };
}

const footprints = new WeakMap<Call, TileFootprint | undefined>();

export function cellsOf(call: Call): TileFootprint | undefined {
  const { scene, tile } = call;
  if (!footprints.has(call)) footprints.set(call, scene.footprintOf(boxAt(tile, sidesOf(scene))));
  return footprints.get(call);
}

function holds(outer: Span, inner: Span): boolean {
  const shared = intersect(outer, inner);
  return shared !== undefined && volume(shared) === volume(inner);
}

/** The earlier calls of its scene whose results a call may read: they wrote its cells, and no later one did. */
export function sourcesOf(call: Call): Set<Call> {
  const earlier = call.scene.stages.slice(0, call.stage).reverse();
  // Boxes are wider than skewed tiles, but without pairs no value flows backwards along any axis.
  const isAhead = ({ tile }: Call): boolean =>
    call.scene.band.pairs.length === 0 && tile.some((at, d) => at > call.tile[d]);
  const sources = new Set<Call>();
  const findWriters = (read: Area): void => {
    const rewritten: Span[] = [];
    for (const stage of earlier) {
      const found: Span[] = [];
      for (const writer of stage) {
        if (isAhead(writer)) continue;
        for (const { array, span } of cellsOf(writer)?.writes ?? []) {
          const shared = array === read.array && intersect(span, read.span);
          if (!shared || rewritten.some((later) => holds(later, shared))) continue;
          sources.add(writer);
          found.push(shared);
        }
      }
      if (found.some((span) => holds(span, read.span))) return;
      rewritten.push(...found);
    }
  };
  cellsOf(call)?.reads.forEach(findWriters);
  return sources;
}
