// One optimised run of a nest, from its guards to its results.
import { checkAliasing } from "./aliasing.js";
import { gibibytes, releaseWhenIdle, reserveArena, type Arena } from "./arena.js";
import { linkKernels, portable, viewsOf, type Facilities, type KernelTable } from "./backend.js";
import { copyIn, copyOut, readScalar, refill } from "./copy.js";
import type { Estimate } from "./cost.js";
import { createExecutor } from "./executor.js";
import { checkOperands } from "./guards.js";
import { findHome } from "./in-place.js";
import { layOut, type Demands, type Placement } from "./layout.js";
import { foreign } from "./native/foreign.js";
import { Refusal, type Statistics } from "./outcome.js";
import type { Arguments } from "./parameters.js";
import { ELEMENT_BYTES, type Views } from "./plan.js";
import { acquirePool, canSend, releasePool, type Pool } from "./pool.js";
import type { Program } from "./program.js";
import { runSteps, type Run } from "./scheduler.js";
import type { CodeSource } from "./selection.js";
import { isForced, settings, threadsForRun } from "./settings.js";
import { createTiler } from "./tiles.js";
import { chooseTiling } from "./tiling.js";
import type { AppliedTuning } from "./tuning.js";

/** The last values of a nest's `returned` scalars: 0 or 1 for a boolean, undefined for one that it did not write. */
export type Scalars = Readonly<Record<string, number | undefined>>;

/** In nanoseconds: the kernel time from which a run is worth telling the workers of. */
const SHARED_RUN = 300_000;
/** Workers start once such runs add up to this, since starting one costs the caller milliseconds. */
const WORKERS_PAY_FROM = 6_000_000;

let shareableTime = 0;

function poolFor({ kernels }: Estimate, forced: boolean, threads: number): Pool | undefined {
  if (threads === 1) return undefined;
  const pays = kernels >= SHARED_RUN && (shareableTime += kernels) >= WORKERS_PAY_FROM;
  return forced || pays ? acquirePool(threads) : undefined;
}

/** Throws, with the arguments untouched, if the source loop must run. The program's parameters must be bound. */
export function execute(
  program: Program,
  source: CodeSource,
  given: Arguments,
  estimate: Estimate,
  tuning: AppliedTuning | undefined,
): { readonly scalars: Scalars; readonly statistics: Statistics; readonly inPlace: readonly string[] } {
  const { plan, bands } = program;
  const forced = isForced();
  const operands = checkOperands(program, given);
  checkAliasing(operands);

  // Workers start up while the arrays are copied.
  const pool = canSend(source.backend) ? poolFor(estimate, forced, threadsForRun(tuning?.threads)) : undefined;
  const tilings = bands.map((band) =>
    chooseTiling(band, settings(), forced ? estimate.work : undefined, tuning?.tiles),
  );
  const { onProgress } = settings();
  const isNative = source.backend === "native";
  const risks = { fault: !plan.faultless, workers: pool !== undefined };
  // A progress callback could change an array, or detach its buffer, under the kernels.
  const homes = isNative && !onProgress ? operands.map((operand) => findHome(operand, risks)) : [];
  return runInArena(program, source, {
    operands,
    homes,
    tilings,
    pool,
    forced,
    onProgress,
    load(placements, arena) {
      const scanned = plan.plainWhenNonNegative;
      let plain = scanned !== undefined;
      for (const placement of placements) {
        if (!copyIn(placement, arena, plain && scanned!.includes(placement.plan.name))) plain = false;
      }
      return plain;
    },
    unload(placements, arena, statistics) {
      for (const placement of placements) copyOut(placement, arena);
      const returned = placements.filter((each) => each.plan.returned);
      return {
        scalars: Object.fromEntries(returned.map((each) => [each.plan.name, readScalar(each, arena)])),
        statistics,
        inPlace: placements.filter((each) => each.home).map((each) => each.plan.name),
      };
    },
  });
}

export interface ArenaRun<Result> extends Omit<Demands, "threads">, Pick<Run, "pool" | "forced" | "onProgress"> {
  /** Gives the arrays their first values. Returns whether the plain kernels may run. */
  load(placements: readonly Placement[], arena: Arena): boolean;
  unload(placements: readonly Placement[], arena: Arena, statistics: Statistics): Result;
}

/** Lays the operands out in kernel memory, and runs the program's steps on them. */
export function runInArena<Result>(program: Program, source: CodeSource, run: ArenaRun<Result>): Result {
  const { operands, homes, tilings, pool, forced, onProgress } = run;
  const demands = { operands, homes, tilings, threads: pool?.threads ?? 1 };
  let layout = layOut(program, demands, 0);
  const arena = reserveArena(source.backend, layout.bytes);
  if (source.backend === "native") layout = layOut(program, demands, arena.native!.address);
  const { placements, bytes } = layout;
  const { memory, buffer, wide } = arena;
  try {
    const plain = run.load(placements, arena);
    const job = { ...layout.job, plain };
    const code = source.codeFor({ plain, wide });
    pool?.assign({ job, code: portable(code), memory, bytes });

    const tilers = program.bands.map((band, index) => createTiler(band, tilings[index]));
    const thread: Facilities = { views: () => viewsReaching(placements, buffer), native: () => foreign().link };
    const link = (frame: Float64Array): KernelTable => linkKernels(code, memory, frame, thread);
    const executor = createExecutor(job, 0, buffer, link, (band) => tilers[band]);
    return run.unload(placements, arena, runSteps({ program, tilings, tilers, executor, pool, forced, onProgress }));
  } catch (thrown) {
    for (const placement of placements) refill(placement, arena);
    throw thrown;
  } finally {
    // A sleeping worker collects no garbage, so it would keep the arena for ever.
    releaseWhenIdle(releasePool);
  }
}

function viewsReaching(placements: readonly Placement[], buffer: ArrayBufferLike): Views {
  const views = viewsOf(buffer);
  for (const { plan, end } of placements) {
    const { byteLength } = Object.values(views).find((view) => view.BYTES_PER_ELEMENT === ELEMENT_BYTES[plan.element]);
    if (end <= byteLength) continue;
    const limit = gibibytes(byteLength);
    throw new Refusal(`this engine views only ${limit} of cells like those of ${plan.name}; use Node 22 or later`);
  }
  return views;
}
