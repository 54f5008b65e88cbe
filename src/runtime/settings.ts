import { coresInBrowser } from "./browser.js";
import { builtin, environment, writeErrorLine } from "./host.js";

/** None of these changes a result. One that is undefined has its default. */
export interface Settings {
  /** How many ways a tile is split along each axis. 2 by default. */
  readonly r?: number;
  /** The size of a base case, in place of each band's own. */
  readonly base?: number;
  /** Threads in all, the caller's included. By default `TILEWRIGHT_THREADS`, or else one for each core. */
  readonly threads?: number;
  /** Take the optimised path however small the input. By default `TILEWRIGHT_FORCE`. */
  readonly force?: boolean;
  /** Called on the calling thread while a nest runs, with a fraction that rises to 1. */
  readonly onProgress?: (fraction: number) => void;
}

const MAX_THREADS = 1024;
const LIMITS = { r: [2, 64], base: [1, 2 ** 20], threads: [1, MAX_THREADS] } as const;

const isOn = (name: string): boolean => !["", "0", "false"].includes(environment(name) ?? "");
const forcedByEnvironment = isOn("TILEWRIGHT_FORCE");
export const tracing = isOn("TILEWRIGHT_TRACE");

let current: Settings = { r: undefined, base: undefined, threads: undefined, force: undefined, onProgress: undefined };
let environmentThreads: { readonly count: number | undefined } | undefined;
let cores: number | undefined;
let widestRun = 1;
let onChange: (() => void) | undefined;

/** Changes the settings that are named, for every nest. Returns the former ones, which restore it when passed back. */
export function configure(changes: Settings): Settings {
  for (const name of ["r", "base", "threads"] as const) {
    const value = changes[name];
    const [least, most] = LIMITS[name];
    if (value !== undefined && !(Number.isInteger(value) && value >= least && value <= most)) {
      throw new RangeError(`tilewright: ${name} must be an integer from ${least} to ${most}, not ${value}`);
    }
  }
  const former = current;
  current = { ...former, ...changes };
  onChange?.();
  return former;
}

export function whenConfigured(listener: () => void): void {
  onChange = listener;
}

/** A new object after each change. */
export function settings(): Settings {
  return current;
}

export function isForced(): boolean {
  return current.force ?? forcedByEnvironment;
}

/** The count that `configure` or the environment asks for, if either does. */
export function chosenThreads(): number | undefined {
  return current.threads ?? (environmentThreads ??= { count: threadsFromEnvironment() }).count;
}

export function threadCount(): number {
  return chosenThreads() ?? (cores ??= builtin("node:os")?.availableParallelism() ?? coresInBrowser()) ?? 1;
}

/** Nests share one pool, which is slow to resize. So a tuned count above 1 gives way to a larger one that has run. */
export function threadsForRun(tuned: number | undefined): number {
  if (chosenThreads() !== undefined) return threadCount();
  const wanted = Math.min(tuned ?? Infinity, threadCount());
  return wanted === 1 ? 1 : (widestRun = Math.max(widestRun, wanted));
}

function threadsFromEnvironment(): number | undefined {
  const text = environment("TILEWRIGHT_THREADS");
  if (!text) return undefined;
  const count = Number(text);
  if (Number.isInteger(count) && count >= 1 && count <= MAX_THREADS) return count;
  writeErrorLine(`warning: TILEWRIGHT_THREADS=${text} is ignored; set it to an integer from 1 to ${MAX_THREADS}`);
  return undefined;
}
