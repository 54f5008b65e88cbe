// Runs a program's steps in order, and shares each band's tasks among the threads where that pays.
import type { Executor } from "./executor.js";
import type { Statistics } from "./outcome.js";
import type { Pool } from "./pool.js";
import type { Program, ProgramBand, ProgramStep } from "./program.js";
import { volume } from "./scope.js";
import type { Region, TaskList, Tiler, Tiling } from "./tiles.js";
import { chooseTaskSize } from "./tiling.js";

/** In nanoseconds: the least work in a band, and in its average stage, that is worth sharing. */
const SHARED_BAND = 30_000;
const SHARED_STAGE = 8_000;
/** Threads take tasks in batches of about this many nanoseconds. */
const BATCH = 50_000;
const PROGRESS_STEP = 0.002;

export interface Run {
  readonly program: Program;
  readonly tilings: readonly Tiling[];
  readonly tilers: readonly Tiler[];
  readonly executor: Executor;
  readonly pool: Pool | undefined;
  /** Share even the smallest band. */
  readonly forced: boolean;
  readonly onProgress: ((fraction: number) => void) | undefined;
}

/** A band's tasks. The next turn of a `Repeat` can often use them again. */
interface Schedule {
  readonly region: Region;
  readonly size: number;
  readonly list: TaskList;
  /** The work for which `size` was chosen. */
  readonly work: number;
}

export function runSteps({ program, tilings, tilers, executor, pool, forced, onProgress }: Run): Statistics {
  const { values } = program;
  const statistics = { threads: 1, tileSize: 0, tasks: 0, workerTasks: 0 };
  const schedules: (Schedule | undefined)[] = [];
  let reported = 0;

  function advance(fraction: number): void {
    if (onProgress && fraction >= reported + PROGRESS_STEP && fraction < 1) onProgress((reported = fraction));
  }

  function schedule(band: number, region: Region, work: number): Schedule {
    const [tiler, tiling, former] = [tilers[band], tilings[band], schedules[band]];
    if (former && work >= former.work / 2 && work <= former.work * 2) {
      if (hasSameTiles(former, region, tiling)) return former;
      return { region, size: former.size, list: tiler.tasks(region, former.size), work: former.work };
    }
    const threads = pool && !forced && work >= SHARED_BAND ? pool.available : 1;
    return { region, work, ...chooseTaskSize(tiler, tiling, region, threads) };
  }

  /** The band's part of the whole run's progress is `share`, starting at `before`. */
  function runBand(step: ProgramBand, before: number, share: number): void {
    const bounds = step.bounds(values);
    if (!bounds) return;
    const region = {
      first: bounds.first,
      last: bounds.last,
      constants: step.constants.map((constant) => constant(values)),
    };
    const work = volume(bounds) * step.pointCost(values);
    const { size, list } = (schedules[step.index] = schedule(step.index, region, work));
    const stages = list.stageEnds.length;
    if (stages === 0) return;
    const count = list.stageEnds[stages - 1];
    statistics.tasks += count;
    if (bounds.first.length > 0) statistics.tileSize = Math.max(statistics.tileSize, size);
    executor.enter(step.index, size, region, values);

    const batch = Math.max(1, Math.min(count, Math.ceil((BATCH * count) / Math.max(work, 1))));
    if (pool && count > stages && (forced || (work >= SHARED_BAND && work >= SHARED_STAGE * stages))) {
      const round = { band: step.index, size, region, values, list, batch };
      statistics.threads = pool.available;
      statistics.workerTasks += pool.share(round, executor, (taken) => advance(before + (share * taken) / count));
      return;
    }
    for (let from = 0; from < count; from += batch) {
      const to = Math.min(count, from + batch);
      executor.run(list.tiles, from, to);
      advance(before + (share * to) / count);
    }
  }

  function runAll(steps: readonly ProgramStep[], before: number, share: number): void {
    const each = share / steps.length;
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index];
      const start = before + index * each;
      if (step.kind === "band") {
        runBand(step, start, each);
        continue;
      }
      const range = step.bounds(values);
      const turns = range ? volume(range) : 0;
      for (let turn = 0; turn < turns; turn++) {
        values[step.slot] = range!.first[0] + turn;
        runAll(step.steps, start + (each * turn) / turns, each / turns);
      }
    }
  }

  runAll(program.steps, 0, 1);
  onProgress?.(1);
  return statistics;
}

function hasSameTiles({ region: former, size }: Schedule, region: Region, { aspect }: Tiling): boolean {
  const faces = region.constants.length;
  for (let face = 0; face < faces; face++) if (region.constants[face] !== former.constants[face]) return false;
  for (let d = 0; d < region.first.length; d++) {
    // Faces cut by the exact bounds; without them, only the tiles in which the bounds fall matter.
    const length = faces > 0 ? 1 : size * aspect[d];
    if (Math.floor(region.first[d] / length) !== Math.floor(former.first[d] / length)) return false;
    if (Math.floor(region.last[d] / length) !== Math.floor(former.last[d] / length)) return false;
  }
  return true;
}
