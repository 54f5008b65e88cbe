// Calls a generated function, and times each nest that it runs.
import type { Plan } from "../runtime/plan.js";
import type { Tuning, TuningKey } from "../runtime/tuning-file.js";
import { replaceTuningSource, tuningKey } from "../runtime/tuning.js";
import { observeRuns } from "../runtime/v1.js";
import { seededRandom } from "../verify/arguments.js";
import type { Callable } from "../verify/trials.js";
import { copyOf } from "./values.js";

export interface NestRuns {
  readonly key: TuningKey;
  readonly plan: Plan;
  /** Of all its optimised runs in the call, with their guards and copying. */
  readonly seconds: number;
}

export interface Call {
  readonly seconds: number;
  /** By fingerprint. */
  readonly nests: ReadonlyMap<string, NestRuns>;
  /** Why a source loop ran, if one did. */
  readonly fallback: string | undefined;
  /** The arguments afterwards, and the result. */
  readonly values: unknown;
}

/** Seconds on a clock that processes share. */
export const now = (): number => (performance.timeOrigin + performance.now()) / 1000;

/** Works on a copy of `input`. Nests other than the trial's run untuned. */
export async function timeCall(
  entry: Callable,
  input: readonly unknown[],
  trial?: { readonly fingerprint: string; readonly tuning: Tuning },
): Promise<Call> {
  const nests = new Map<string, NestRuns>();
  let fallback: string | undefined;
  let running: { key: TuningKey; plan: Plan; since: number };
  replaceTuningSource((plan, kernels, backend) => {
    const key = tuningKey(plan, kernels, backend);
    running = { key, plan, since: performance.now() };
    return key.fingerprint === trial?.fingerprint ? trial.tuning : undefined;
  });
  const stopObserving = observeRuns((outcome) => {
    if (!outcome.optimised) return void (fallback = outcome.reason);
    const { key, plan, since } = running;
    const seconds = (nests.get(key.fingerprint)?.seconds ?? 0) + (performance.now() - since) / 1000;
    nests.set(key.fingerprint, { key, plan, seconds });
  });
  const values = copyOf(input);
  Math.random = seededRandom(1);
  const start = now();
  try {
    const result = await entry(...values);
    return { seconds: now() - start, nests, fallback, values: [values, result] };
  } finally {
    stopObserving();
  }
}
