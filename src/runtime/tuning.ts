// Finds the tuning, if any, for a run that is about to take the optimised path.
import { builtin, environment, writeErrorLine } from "./host.js";
import { reasonOf } from "./outcome.js";
import type { Kernels, Plan } from "./plan.js";
import { chosenThreads, settings } from "./settings.js";
import { hasSameKey, readTuningFile, tuningPath } from "./tuning-file.js";
import type { TileTuning, Tuning, TuningEntry, TuningKey } from "./tuning-file.js";

/** `backend` is the one that really runs, which need not be the one that the kernels prefer. */
export type TuningSource = (plan: Plan, kernels: Kernels, backend: string) => Tuning | undefined;

/** The parts of a tuning that no setting overrides. */
export interface AppliedTuning {
  readonly tiles?: TileTuning;
  readonly threads?: number;
}

const fingerprints = new WeakMap<Kernels, string>();
let cpu: string | undefined;
let entries: readonly TuningEntry[] | undefined;
let source: TuningSource = fromFile;

export function tuningFor(plan: Plan, kernels: Kernels, backend: string): AppliedTuning | undefined {
  const tuning = source(plan, kernels, backend);
  if (!tuning) return undefined;
  // r and the sizes were found together, and one of them alone means little.
  const tiles = settings().r === undefined && settings().base === undefined ? tuning : undefined;
  const threads = chosenThreads() === undefined ? tuning.threads : undefined;
  return tiles || threads ? { tiles, threads } : undefined;
}

/** Lets the tuner stand in for the file. */
export function replaceTuningSource(replacement: TuningSource): void {
  source = replacement;
}

export function tuningKey(plan: Plan, kernels: Kernels, backend: string): TuningKey {
  if (!fingerprints.has(kernels)) fingerprints.set(kernels, fingerprintOf(plan, kernels));
  return { nest: plan.name, fingerprint: fingerprints.get(kernels)!, backend, cpu: (cpu ??= describeCpu()) };
}

function fromFile(plan: Plan, kernels: Kernels, backend: string): Tuning | undefined {
  if (!builtin("node:fs") || !builtin("node:os")) return undefined;
  const named = (entries ??= loadEntries()).filter(({ nest }) => nest === plan.name);
  if (named.length === 0) return undefined;
  const key = tuningKey(plan, kernels, backend);
  return named.find((entry) => hasSameKey(entry, key));
}

function loadEntries(): readonly TuningEntry[] {
  const path = tuningPath();
  try {
    return path === undefined ? [] : readTuningFile(path);
  } catch (error) {
    // Node's permission model refuses even to say whether there is such a file.
    const isHidden = (error as NodeJS.ErrnoException).code === "ERR_ACCESS_DENIED";
    if (isHidden && !environment("TILEWRIGHT_TUNING")) return [];
    writeErrorLine(`warning: the tuning file ${path} is ignored: ${reasonOf(error)}; mend or delete it`);
    return [];
  }
}

function describeCpu(): string {
  const os = builtin("node:os");
  return os
    ? `${os.cpus()[0]?.model.trim() ?? "unknown"} (${os.arch()}, ${os.availableParallelism()} CPUs)`
    : "unknown";
}

/** Part of the file format. A function counts by its name alone, since each bundler gives it another text. */
function fingerprintOf(plan: Plan, kernels: Kernels): string {
  const text = JSON.stringify([plan, kernels], (_, value: unknown) => (typeof value === "function" ? null : value));
  let [first, second] = [0x811c9dc5, 0x9e3779b9];
  for (let index = 0; index < text.length; index++) {
    first = Math.imul(first ^ text.charCodeAt(index), 0x01000193);
    second = Math.imul(second ^ (second >>> 15) ^ first, 0x85ebca6b);
  }
  return [first, second].map((half) => (half >>> 0).toString(16).padStart(8, "0")).join("");
}
