// Runs one of the cluster's tiles on a node: its boxes go into kernel memory, and the usual scheduler does the rest.
import { createScanner } from "../cells.js";
import { runInArena } from "../execute.js";
import type { Operand } from "../guards.js";
import type { Placement } from "../layout.js";
import type { DefinedLoop } from "../nest.js";
import { ELEMENT_BYTES, type ArrayPlan, type Kernels } from "../plan.js";
import { acquirePool } from "../pool.js";
import { compileProgram, type Program, type ProgramBand, type ProgramStep } from "../program.js";
import type { Span } from "../scope.js";
import { createSelector, type Selector } from "../selection.js";
import type { Tiling } from "../tiles.js";
import { isPrivate } from "./cutting.js";
import { include, type Area } from "./footprints.js";
import { copyBox, everyRun, storageOf, type Slab } from "./slabs.js";
import { hull, intersect } from "./spans.js";
import type { TileTask } from "./stages.js";

export interface NodeSettings {
  readonly tilings: readonly Tiling[];
  readonly threads: number;
  /** The kernels' estimated time for the whole nest, which decides whether C is worth compiling. */
  readonly time: number;
}

/** How tiles were really run. */
export interface Provenance {
  readonly backend: Kernels["backend"];
  readonly notNative?: string;
}

const prepared = new WeakMap<DefinedLoop, { program: Program; select: Selector; bands: ProgramBand[] }>();

const bandsIn = (steps: readonly ProgramStep[]): ProgramBand[] =>
  steps.flatMap((step) => (step.kind === "band" ? [step] : bandsIn(step.steps)));

/** `held` has, for each array, slabs that do not overlap and that cover the task's areas. They are updated. */
export function runTile(
  loop: DefinedLoop,
  task: TileTask,
  held: readonly (readonly Slab[])[],
  { tilings, threads, time }: NodeSettings,
): Provenance {
  if (!prepared.has(loop)) {
    const program = compileProgram(loop.plan);
    prepared.set(loop, { program, select: createSelector(loop.kernels, program), bands: bandsIn(program.steps) });
  }
  const { program, select, bands } = prepared.get(loop)!;
  const { plan, values } = program;
  values.set(task.values);
  // A box that is written may hold cells that are not, so it is loaded too.
  const needed = [...task.writes];
  for (const area of task.reads) include(needed, area);

  const operands = program.arrays.map(({ plan: array, used }, index): Operand => {
    const spans = needed.filter((area) => area.array === index).map(({ span }) => span);
    const stored = isPrivate(array)
      ? { plan: array, used: used(values) }
      : { plan: { ...array, window: undefined }, used: spans.reduce<Span | undefined>(hull, undefined) };
    return { ...stored, value: undefined, written: undefined, rows: [], strides: undefined };
  });

  function forEachPart(
    areas: readonly Area[],
    placements: readonly Placement[],
    visit: (slab: Slab, span: Span, placement: Placement) => void,
  ): void {
    for (const area of areas) {
      const placement = placements.find((each) => each.plan.name === plan.arrays[area.array].name)!;
      for (const slab of held[area.array]) {
        const span = intersect(slab.span, area.span);
        if (span) visit(slab, span, placement);
      }
    }
  }

  /** The proof behind the plain kernels starts from the nest's inputs. A tile starts from what others wrote, too. */
  function isPlain({ name, element, written }: ArrayPlan, slab: Slab, span: Span): boolean {
    const isUnsigned = !/^[fi]/.test(element);
    if (isUnsigned || !(written || plan.plainWhenNonNegative!.includes(name))) return true;
    const scan = createScanner(element);
    return everyRun(slab, span, element, (cells) => scan(cells, 0, cells.length));
  }

  const clipped = { ...program, steps: [{ ...bands[task.band], bounds: (): Span => task.span }] };
  return select(time, (source) =>
    runInArena(clipped, source, {
      operands,
      homes: [],
      tilings,
      pool: threads > 1 ? acquirePool(threads) : undefined,
      forced: false,
      onProgress: undefined,
      load(placements, { buffer }) {
        let plain = plan.plainWhenNonNegative !== undefined;
        forEachPart(needed, placements, (slab, span, { plan: array, origin, pitches }) => {
          copyBox(storageOf(slab), { buffer, origin, pitches }, span, ELEMENT_BYTES[array.element]);
          plain &&= isPlain(array, slab, span);
        });
        return plain;
      },
      unload(placements, { buffer }) {
        forEachPart(task.writes, placements, (slab, span, { plan: array, origin, pitches }) =>
          copyBox({ buffer, origin, pitches }, storageOf(slab), span, ELEMENT_BYTES[array.element]),
        );
        return { backend: source.backend, notNative: source.notNative };
      },
    }),
  );
}
