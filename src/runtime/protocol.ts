// How the calling thread and its workers talk. The caller's event loop is blocked during a run, so all of it goes
// through shared memory, or through ports that are read synchronously. A web worker has no such ports, so it goes
// back to its event loop for each assignment.
//
// Tasks are numbered by tickets that only ever rise (and wrap). The caller opens a stage by raising `limit`; a thread
// takes tickets by raising `next`. A worker is marked busy from before it takes tickets until it has run them, so a
// stage is over when no ticket is left and no worker is busy. Only then does the caller change anything else.
import type { KernelMemory, PortableCode } from "./backend.js";
import type { Job } from "./executor.js";

/** Indices into the control array. Words that different threads write lie in different cache lines. */
export const WORDS = {
  /** Rises whenever there is news. Idle workers wait on it. */
  signal: 0,
  limit: 1,
  /** The id of the current `Assignment`. */
  assignment: 2,
  /** Rises whenever the board describes another run of a band. */
  round: 3,
  band: 4,
  size: 5,
  /** The ticket of the first task on the board. */
  firstTicket: 6,
  /** The most tickets to take at once. */
  batch: 7,
  threads: 8,
  next: 16,
  sleepers: 32,
  callerSleeps: 33,
  failed: 34,
  /** Thread t's own words start at `perThread * (t + 2)`, and are the following. */
  perThread: 32,
  busy: 0,
  started: 1,
} as const;

/** How many times an idle thread looks for news before it sleeps: about a tenth of a millisecond. */
export const SPINS = 20_000;

/** The current run of a band. */
export interface Board {
  /** The frame, then the region: its first point, its last point and its faces' constants. */
  readonly numbers: Float64Array;
  readonly tiles: Int32Array;
}

export interface Assignment {
  readonly id: number;
  readonly job: Job;
  readonly code: PortableCode;
  readonly memory: KernelMemory;
  /** How much of the memory the run uses. */
  readonly bytes: number;
  readonly board: Board;
}

export interface WorkerData {
  readonly thread: number;
  readonly control: Int32Array;
  readonly words: typeof WORDS;
  readonly spins: number;
}

/**
 * Takes some of the tickets below `limit`, runs their tasks, and says whether there may be more.
 * Refers to nothing outside itself, so that its text can be sent to a worker.
 */
export function takeTasks(
  control: Int32Array,
  words: typeof WORDS,
  limit: number,
  run: (from: number, to: number) => void,
): boolean {
  const next = Atomics.load(control, words.next);
  const left = (limit - next) | 0;
  if (left <= 0) return false;
  // Batches shrink toward the end of a stage, so that the threads finish together.
  const count = Math.max(1, Math.min(control[words.batch], Math.floor(left / (2 * control[words.threads]))));
  if (Atomics.compareExchange(control, words.next, next, (next + count) | 0) === next) {
    const from = (next - control[words.firstTicket]) | 0;
    run(from, from + count);
  }
  return true;
}
