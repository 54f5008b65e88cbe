// Where everything lies in kernel memory during one run.
import type { Job, Window } from "./executor.js";
import type { Operand } from "./guards.js";
import { ELEMENT_BYTES, slot } from "./plan.js";
import { frameSlot, type Program } from "./program.js";
import type { Tiling } from "./tiles.js";

const RESERVED_BYTES = 65536;
const LINE = 64;
/** Kernels may load whole vectors past the end of an array. */
export const SPARE_BYTES = 256;
/** Shorter rows are packed without gaps. */
const WIDE_ROW_BYTES = 256;

/** Where an array lies in its buffer. */
interface Storage {
  /** The array's storage, with every thread's copy, is the bytes from `start` up to, but not including, `end`. */
  readonly start: number;
  readonly end: number;
  readonly origin: number;
  /** Bytes between neighbours along each dimension, the last included. */
  readonly pitches: readonly number[];
}

/** An array in the caller's own buffer, whose first byte is at `address`. */
export interface Home extends Storage {
  readonly buffer: ArrayBufferLike;
  readonly address: number;
}

/** Its buffer is the arena's unless it has a `home`. */
export interface Placement extends Operand, Storage {
  readonly home?: Home;
}

/** What a layout follows from, besides the arena's address. */
export interface Demands {
  readonly operands: readonly Operand[];
  /** For each operand that is used in place. */
  readonly homes: readonly (Home | undefined)[];
  readonly tilings: readonly Tiling[];
  readonly threads: number;
}

export interface Layout {
  readonly bytes: number;
  readonly placements: readonly Placement[];
  readonly job: Omit<Job, "plain">;
}

const wholeLines = (bytes: number): number => Math.ceil(bytes / LINE) * LINE;

/** An odd number of cache lines, so that the rows of a tile spread over all the sets of a cache. */
function padded(bytes: number): number {
  if (bytes < WIDE_ROW_BYTES) return bytes;
  const whole = wholeLines(bytes);
  return whole % (2 * LINE) === 0 && whole > WIDE_ROW_BYTES ? whole + LINE : whole;
}

/**
 * Lays out frames, scratch memory and arrays, and stores the arrays' origins and pitches in the program's values.
 * `address` is that of the arena's first byte, as kernels see it. It moves the whole by less than a cache line, so the
 * layout for address 0 gives the size for any.
 */
export function layOut(program: Program, { operands, homes, tilings, threads }: Demands, address: number): Layout {
  const { plan, bands, scope, values } = program;
  const frameBytes = wholeLines(8 * (plan.frame.length + 1));
  const bytesPerThread = frameBytes + wholeLines(plan.scratchBytes) + SPARE_BYTES;
  const windows = bands.map((): Window[] => []);
  const skew = wholeLines(address) - address;
  const frameOffset = RESERVED_BYTES + skew;
  let top = frameOffset + threads * bytesPerThread;

  function store(name: string, value: number): void {
    if (scope.has(name)) values[scope.slotOf(name)] = value;
  }

  function publish(name: string, origin: number, pitches: readonly number[]): void {
    store(slot.origin(name), origin);
    pitches.forEach((pitch, d) => store(slot.pitch(name, d), pitch));
  }

  function leave(operand: Operand, home: Home): Placement {
    const { start, end, origin, pitches } = home;
    publish(operand.plan.name, home.address + origin, pitches);
    return { ...operand, start, end, origin, pitches, home };
  }

  function place(operand: Operand): Placement {
    const { name, rank, element, window, fill } = operand.plan;
    const first = Array.from({ length: rank }, (_, d) => operand.used?.first[d] ?? 0);
    const lengths = first.map((low, d) => (operand.used ? operand.used.last[d] - low + 1 : 0));
    const band = window ? bands.findIndex((each) => each.name === window.band) : -1;
    // A window holds what its last tile left in it, so an array that must start filled is kept whole.
    const followed = first.map((_, d) => {
      const axis = band >= 0 && fill === undefined ? (window?.axes[d] ?? null) : null;
      const tileLength = axis === null ? Infinity : tilings[band].leaf * tilings[band].aspect[axis];
      if (tileLength >= lengths[d]) return null;
      [first[d], lengths[d]] = [0, tileLength];
      return axis;
    });

    const pitches: number[] = [];
    let bytes = ELEMENT_BYTES[element];
    for (let d = rank - 1; d >= 0; d--) {
      pitches[d] = padded(bytes);
      bytes = pitches[d] * lengths[d];
    }
    const skipped = first.reduce((sum, low, d) => sum + low * pitches[d], 0);
    const origin = wholeLines(top - skipped - skew) + skew;
    const start = origin + skipped;
    const copyBytes = window?.perThread ? wholeLines(bytes + SPARE_BYTES) : 0;
    const end = start + (threads - 1) * copyBytes + bytes;
    top = end + SPARE_BYTES;

    publish(name, address + origin, pitches);
    if (band >= 0) {
      windows[band].push({
        slot: frameSlot(program, slot.origin(name)),
        origin: address + origin,
        bytesPerThread: copyBytes,
        pitches: bands[band].axes.map((_, axis) =>
          pitches.reduce((sum, pitch, d) => sum + (followed[d] === axis ? pitch : 0), 0),
        ),
      });
    }
    return { ...operand, start, end, origin, pitches };
  }

  // Narrow elements come first, as the views through which TypeScript kernels reach them are the first to run out.
  const placements = operands
    .map((operand, index) => ({ operand, home: homes[index] }))
    .sort((a, b) => ELEMENT_BYTES[a.operand.plan.element] - ELEMENT_BYTES[b.operand.plan.element])
    .map(({ operand, home }) => (home ? leave(operand, home) : place(operand)));
  const job = {
    bands: bands.map((band, index) => ({
      band,
      tiling: tilings[index],
      lowSlots: band.axes.map((_, axis) => frameSlot(program, slot.low(axis))),
      highSlots: band.axes.map((_, axis) => frameSlot(program, slot.high(axis))),
      windows: windows[index],
    })),
    frameLength: plan.frame.length,
    scratchSlot: frameSlot(program, slot.scratch),
    faultSlot: frameSlot(program, slot.fault),
    frameOffset,
    scratchAddress: address + frameOffset + frameBytes,
    bytesPerThread,
  };
  return { bytes: top - skew + LINE, placements, job };
}
