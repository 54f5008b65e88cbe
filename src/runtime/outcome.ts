import { writeErrorLine } from "./host.js";
import type { Kernels } from "./plan.js";
import { tracing } from "./settings.js";

export interface Statistics {
  /** The threads that tasks were offered to, the caller's included. */
  readonly threads: number;
  /** The largest size of a top-level tile; 0 if no band with axes ran. */
  readonly tileSize: number;
  readonly tasks: number;
  /** How many of the tasks ran on threads other than the caller's. */
  readonly workerTasks: number;
}

/** What became of one run of a nest. */
export type Outcome = { readonly nest: string; readonly backend: Kernels["backend"] } & (
  | ({ readonly optimised: true; readonly tuned: boolean } & Statistics)
  | { readonly optimised: false; readonly reason: string }
);

/** Thrown to give a run back to the source loop. It is no `Error`, since taking a stack trace is slow. */
export class Refusal {
  constructor(readonly reason: string) {}
}

export function reasonOf(thrown: unknown): string {
  if (thrown instanceof Refusal) return thrown.reason;
  return thrown instanceof Error ? thrown.message : "an unknown error";
}

const observers = new Set<(outcome: Outcome) => void>();
if (tracing) observers.add((outcome) => writeErrorLine(traceLine(outcome)));

/**
 * Calls `observer` after each run of any nest, until the function returned is called. A call below a loop's
 * `smallWork` never reaches the runtime, and so is not seen.
 */
export function observeRuns(observer: (outcome: Outcome) => void): () => void {
  observers.add(observer);
  return () => void observers.delete(observer);
}

export function report(outcome: Outcome): void {
  if (observers.size === 0) return;
  for (const observer of observers) {
    try {
      observer(outcome);
    } catch (error) {
      writeErrorLine(`warning: an observer of ${outcome.nest} threw: ${reasonOf(error)}`);
    }
  }
}

function traceLine(outcome: Outcome): string {
  const start = `tilewright: ${outcome.nest}: ${outcome.backend}`;
  if (!outcome.optimised) return `${start} not used, source loop (${outcome.reason.replace(/\s+/g, " ")})`;
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
  const size = outcome.tileSize > 0 ? ` of size ${outcome.tileSize}` : "";
  return `${start}, ${counted(outcome.threads, "thread")}, ${counted(outcome.tasks, "task")}${size}${outcome.tuned ? ", tuned" : ""}`;
}
