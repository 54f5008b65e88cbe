// What one thread does with a task: recurse down to base cases, and call their kernels.
import type { KernelTable } from "./backend.js";
import type { Band } from "./plan.js";
import type { Region, TileKind, Tiler, Tiling } from "./tiles.js";

/** An array whose origin differs from thread to thread, or from task to task. */
export interface Window {
  readonly slot: number;
  /** The origin for thread 0 and the tile whose coordinates are all 0. */
  readonly origin: number;
  readonly bytesPerThread: number;
  /** For each axis of the band, the bytes by which the origin goes back when the tile's first point goes up by 1. */
  readonly pitches: readonly number[];
}

export interface BandJob {
  readonly band: Band;
  readonly tiling: Tiling;
  readonly lowSlots: readonly number[];
  readonly highSlots: readonly number[];
  readonly windows: readonly Window[];
}

/** All that a thread needs to know of one run of a nest. It is plain data. */
export interface Job {
  readonly bands: readonly BandJob[];
  /** The number of slots in the plan's frame. One more follows them, and takes the values that no kernel reads. */
  readonly frameLength: number;
  readonly scratchSlot: number;
  readonly faultSlot: number;
  /** Thread t has its frame `frameOffset + t * bytesPerThread` into the arena, and its scratch memory likewise. */
  readonly frameOffset: number;
  readonly scratchAddress: number;
  readonly bytesPerThread: number;
  /** Whether `K_plain` may stand in for `K`. */
  readonly plain: boolean;
}

export interface Executor {
  /** Prepares for tasks of one band. `values` starts with the slots of the frame. */
  enter(band: number, size: number, region: Region, values: Float64Array): void;
  /** Runs the tiles numbered `from` up to, but not including, `to`. Throws if a kernel does, or reports a fault. */
  run(tiles: Int32Array, from: number, to: number): void;
}

/** Refers to nothing outside itself, so that its text can be sent to a worker. */
export function createExecutor(
  job: Job,
  thread: number,
  buffer: ArrayBufferLike,
  link: (frame: Float64Array) => KernelTable,
  tilerOf: (band: number) => Tiler,
): Executor {
  const { frameLength, faultSlot } = job;
  const frame = new Float64Array(buffer, job.frameOffset + thread * job.bytesPerThread, frameLength + 1);
  const table = link(frame);
  const states = job.bands.map((band, index) => ({
    ...band,
    tiler: tilerOf(index),
    rank: band.band.axes.length,
    /** By the id of a tile's kind. */
    kernels: [] as (() => void)[],
    /** The coordinates of the current tile at each depth of recursion. */
    path: [new Int32Array(band.band.axes.length)],
  }));
  let state = states[0];
  let region: Region;
  let taskSize = 0;

  function kernelOf(kind: TileKind): () => void {
    const kernel = (job.plain ? table(`${kind.kernel}_plain`) : undefined) ?? table(kind.kernel);
    if (!kernel) throw new Error(`kernel ${kind.kernel} is missing`);
    return kernel;
  }

  function descend(kind: TileKind, size: number, depth: number): void {
    const { rank, tiling, tiler, path } = state;
    const tile = path[depth];
    if (size <= kind.stopsAt || rank === 0) {
      for (let d = 0; d < rank; d++) {
        const length = size * tiling.aspect[d];
        frame[state.lowSlots[d]] = tile[d] * length;
        frame[state.highSlots[d]] = (tile[d] + 1) * length;
      }
      (state.kernels[kind.id] ??= kernelOf(kind))();
      return;
    }
    const inner = (path[depth + 1] ??= new Int32Array(rank));
    const innerSize = size / tiling.r;
    for (const child of tiler.children(kind)) {
      for (let d = 0; d < rank; d++) inner[d] = tile[d] * tiling.r + child.offset[d];
      if (tiler.touches(region, inner, innerSize)) descend(child.kind, innerSize, depth + 1);
    }
  }

  function moveWindows(tile: Int32Array): void {
    for (const window of state.windows) {
      let origin = window.origin + thread * window.bytesPerThread;
      for (let d = 0; d < state.rank; d++) origin -= tile[d] * taskSize * state.tiling.aspect[d] * window.pitches[d];
      frame[window.slot] = origin;
    }
  }

  return {
    enter(band, size, bounds, values) {
      state = states[band];
      taskSize = size;
      region = bounds;
      for (let index = 0; index < frameLength; index++) frame[index] = values[index];
      frame[job.scratchSlot] = job.scratchAddress + thread * job.bytesPerThread;
    },
    run(tiles, from, to) {
      const { rank, tiler } = state;
      const tile = state.path[0];
      for (let task = from; task < to; task++) {
        for (let d = 0; d < rank; d++) tile[d] = tiles[task * rank + d];
        moveWindows(tile);
        descend(tiler.kindOf(tile)!, taskSize, 0);
        if (faultSlot < frameLength && frame[faultSlot] !== 0) {
          throw new Error("a subscript that depends on the data is out of bounds");
        }
      }
    },
  };
}
