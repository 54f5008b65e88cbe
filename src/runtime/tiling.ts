// The choice of tile sizes.
import type { Band } from "./plan.js";
import type { Settings } from "./settings.js";
import type { Region, TaskList, Tiler, Tiling } from "./tiles.js";
import type { TileTuning } from "./tuning-file.js";

/** From this many statement runs up, a forced run has several tiles of the usual size. */
const SEVERAL_USUAL_TILES = 2 ** 28;
/** From this many up, it has several with a base of 8. */
const SEVERAL_SMALL_TILES = 2 ** 18;
/** The share of its speed that a kernel is taken to keep when its tile is halved. */
const SPEED_AFTER_HALVING = 0.94;
const BUSY_ENOUGH = 0.92;

/** `forcedWork` is the number of statement runs, and is given only for a forced run. */
export function chooseTiling(band: Band, settings: Settings, forcedWork?: number, tuned?: TileTuning): Tiling {
  const r = settings.r ?? tuned?.r ?? 2;
  const small = forcedWork !== undefined && forcedWork < SEVERAL_USUAL_TILES;
  if (tuned && !small) return tunedTiling(band, tuned);
  const base = settings.base ?? (small ? Math.min(band.base, forcedWork < SEVERAL_SMALL_TILES ? 4 : 8) : band.base);
  const leafRatio = small ? Math.min(band.leafRatio, r) : band.leafRatio;
  let leaf = base;
  while (leaf * r <= base * leafRatio) leaf *= r;
  return { r, base, leaf, aspect: small ? band.aspect.map((ratio) => Math.min(ratio, 2)) : band.aspect };
}

/** The leaf is the `base * r^m` nearest to the size asked for. */
function tunedTiling(band: Band, { r, baseScale, taskScale }: TileTuning): Tiling {
  const base = Math.ceil(band.base * baseScale);
  const levels = Math.round(Math.log2((band.base * band.leafRatio * taskScale) / base) / Math.log2(r));
  return { r, base, leaf: base * r ** Math.max(0, levels), aspect: band.aspect };
}

/** The size of a task: the leaf size, or less where the threads would otherwise starve. */
export function chooseTaskSize(
  tiler: Tiler,
  { r, base, leaf }: Tiling,
  region: Region,
  threads: number,
): { readonly size: number; readonly list: TaskList } {
  let best = { size: leaf, list: tiler.tasks(region, leaf) };
  let bestSpeed = busyShare(best.list, threads);
  for (let size = leaf / r; size >= base && bestSpeed < BUSY_ENOUGH; size /= r) {
    const kept = SPEED_AFTER_HALVING ** Math.log2(leaf / size);
    if (kept <= bestSpeed) break;
    const list = tiler.tasks(region, size);
    const speed = kept * busyShare(list, threads);
    if (speed > bestSpeed) [best, bestSpeed] = [{ size, list }, speed];
  }
  return best;
}

/** The share of time in which threads have work, when all but one idle for half a task at the end of each stage. */
function busyShare({ stageEnds }: TaskList, threads: number): number {
  let time = 0;
  let done = 0;
  for (const end of stageEnds) {
    time += Math.max(1, (end - done + (threads - 1) / 2) / threads);
    done = end;
  }
  return done === 0 ? 1 : done / threads / time;
}
