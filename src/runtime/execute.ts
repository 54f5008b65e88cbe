// One optimised run of a nest, from its guards to its results.
import { checkAliasing } from "./aliasing.js";
import { releaseWhenIdle, reserveArena } from "./arena.js";
import { linkKernels, portable, type Code, type KernelTable } from "./backend.js";
import { copyIn, copyOut, readScalar } from "./copy.js";
import type { Estimate } from "./cost.js";
import { createExecutor } from "./executor.js";
import { checkOperands } from "./guards.js";
import { layOut } from "./layout.js";
import type { Statistics } from "./outcome.js";
import type { Arguments } from "./parameters.js";
import { acquirePool, stopPool, type Pool } from "./pool.js";
import type { Program } from "./program.js";
import { runSteps } from "./scheduler.js";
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
  code: Code,
  given: Arguments,
  estimate: Estimate,
  tuning: AppliedTuning | undefined,
): { readonly scalars: Scalars; readonly statistics: Statistics } {
  const { plan, bands } = program;
  const forced = isForced();
  const operands = checkOperands(program, given);
  checkAliasing(operands);

  // Workers start up while the arrays are copied.
  const pool = poolFor(estimate, forced, threadsForRun(tuning?.threads));
  const tilings = bands.map((band) =>
    chooseTiling(band, settings(), forced ? estimate.work : undefined, tuning?.tiles),
  );
  const layout = layOut(program, operands, tilings, pool?.threads ?? 1);
  const { placements } = layout;
  const arena = reserveArena(code.backend, layout.bytes);
  const { memory, views } = arena;
  try {
    const scanned = plan.plainWhenNonNegative;
    let plain = scanned !== undefined;
    for (const placement of placements) {
      if (!copyIn(placement, arena, plain && scanned!.includes(placement.plan.name))) plain = false;
    }
    const job = { ...layout.job, plain };
    pool?.assign({ job, code: portable(code), memory });

    const tilers = bands.map((band, index) => createTiler(band, tilings[index]));
    const link = (frame: Float64Array): KernelTable => linkKernels(code, memory, frame, () => views);
    const executor = createExecutor(job, 0, views.f64.buffer, link, (band) => tilers[band]);
    const statistics = runSteps({
      program,
      tilings,
      tilers,
      executor,
      pool,
      forced,
      onProgress: settings().onProgress,
    });

    for (const placement of placements) copyOut(placement, views);
    const returned = placements.filter((each) => each.plan.returned);
    return {
      scalars: Object.fromEntries(returned.map((each) => [each.plan.name, readScalar(each, views)])),
      statistics,
    };
  } finally {
    // A sleeping worker collects no garbage, so it would keep the arena for ever.
    releaseWhenIdle(stopPool);
  }
}
