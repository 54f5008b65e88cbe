import type { Driver } from "./distributed/tunables.js";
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

/** How an optimised run was done. */
export interface Means {
  readonly tuned: boolean;
  /** Why a nest that was built for native ran on wasm. */
  readonly notNative?: string;
  /** Why a run could not have more than one thread. */
  readonly alone?: string;
  /** The arrays that were not copied. */
  readonly inPlace: readonly string[];
  /** Present for a run on an engine, whose `tasks` are the tiles that nodes ran, and whose `threads` are one task's. */
  readonly cluster?: ClusterMeans;
}

export interface ClusterMeans {
  readonly engine: string;
  readonly driver: Driver;
  readonly r: number;
  readonly nodes: number;
  /** The stages of the plan, the rounds into which they were fused, and the jobs that ran those. */
  readonly stages: number;
  readonly rounds: number;
  readonly jobs: number;
}

/** What became of one run of a nest. */
export type Outcome = { readonly nest: string; readonly backend: Kernels["backend"] } & (
  ({ readonly optimised: true } & Statistics & Means) | { readonly optimised: false; readonly reason: string }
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

const oneLine = (text: string): string => text.replace(/\s+/g, " ");

function traceLine(outcome: Outcome): string {
  const start = `tilewright: ${outcome.nest}: ${outcome.backend}`;
  if (!outcome.optimised) return `${start} not used, source loop (${oneLine(outcome.reason)})`;
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
  const size = outcome.tileSize > 0 ? ` of size ${outcome.tileSize}` : "";
  const inPlace = outcome.inPlace.length > 0 ? `, in place: ${outcome.inPlace.join(" ")}` : "";
  const reasons = [...new Set([outcome.notNative, outcome.alone])].filter((reason) => reason !== undefined);
  const why = reasons.map((reason) => ` (${oneLine(reason)})`).join("");
  const tasks = `${counted(outcome.tasks, "task")}${size}${outcome.tuned ? ", tuned" : ""}`;
  const { cluster } = outcome;
  const where = cluster
    ? ` on ${cluster.engine}, ${cluster.driver}, r = ${cluster.r}, ${counted(cluster.nodes, "node")}, ` +
      `${counted(cluster.stages, "stage")} in ${counted(cluster.rounds, "round")}`
    : "";
  return `${start}${where}, ${counted(outcome.threads, "thread")}, ${tasks}${inPlace}${why}`;
}
