// A compiled nest as generated code sees it: the choice between the kernels and the source loop.
import { estimate, FIRST_USE, smallWorkOf, type Estimate } from "./cost.js";
import type { Cluster } from "./distributed/api.js";
import { execute, type Scalars } from "./execute.js";
import { reasonOf, report } from "./outcome.js";
import { Parameters, type Arguments } from "./parameters.js";
import type { Kernels, Plan } from "./plan.js";
import { whyAlone } from "./pool.js";
import { compileProgram, type Program } from "./program.js";
import { createSelector, type Selector } from "./selection.js";
import { isForced, settings, threadCount, tracing, whenConfigured, type Settings } from "./settings.js";
import { tuningFor } from "./tuning.js";

export type { Scalars };

export interface CompiledLoop {
  /** With fewer statement runs than this the source loop surely wins, and `run` need not be asked. */
  readonly smallWork: number;
  /**
   * Takes, by name, each parameter that is not a length and each array or scalar that is not local. Returns undefined,
   * with all of them untouched, when the source loop must run. It never throws.
   */
  run(values: Arguments): Scalars | undefined;
  /**
   * Like `run`, on an engine and however small the input. The arguments must be left alone until it settles. It rejects,
   * with them untouched, when the engine fails.
   */
  runOn(cluster: Cluster, values: Arguments): Promise<Scalars | undefined>;
}

/** A compiled loop with what it was defined from. */
export interface DefinedLoop extends CompiledLoop {
  readonly plan: Plan;
  readonly kernels: Kernels;
}

/** What follows from the parameters alone. It is kept for the next call, which often has the same ones. */
interface Verdict {
  readonly version: number;
  readonly settings: Settings;
  /** The estimate, or the reason why a guard fails. */
  readonly result: Estimate | string;
}

/** Another copy of the runtime recognises it, as it would not a class. */
const BRAND: unique symbol = Symbol.for("tilewright.nest");

const nests = new Set<WeakRef<Nest>>();
whenConfigured(() => {
  for (const reference of nests) {
    const nest = reference.deref();
    if (nest) nest.smallWork = thresholdOf(nest.plan);
    else nests.delete(reference);
  }
});

/** Kernel memory has one user at a time, and a progress callback could call another nest. */
let running = false;

function thresholdOf(plan: Plan): number {
  return tracing || isForced() ? 0 : smallWorkOf(plan);
}

class Nest implements DefinedLoop {
  readonly [BRAND] = true;
  smallWork: number;
  private program: Program | undefined;
  private parameters: Parameters | undefined;
  private verdict: Verdict | undefined;
  private select: Selector | undefined;
  /** The time that earlier calls would have saved, had the first use been paid for. */
  private forgone = 0;

  constructor(
    readonly plan: Plan,
    readonly kernels: Kernels,
  ) {
    this.smallWork = thresholdOf(plan);
  }

  run(values: Arguments): Scalars | undefined {
    let result: Scalars | string = "another nest is running";
    if (!running) {
      running = true;
      try {
        result = this.attempt(values);
      } catch (thrown) {
        result = reasonOf(thrown);
      }
      running = false;
    }
    if (typeof result !== "string") return result;
    report({ nest: this.plan.name, backend: this.kernels.backend, optimised: false, reason: result });
    return undefined;
  }

  async runOn(cluster: Cluster, values: Arguments): Promise<Scalars | undefined> {
    return (await import("./distributed/run-on.js")).runOn(this, cluster, values);
  }

  /** Returns or throws the reason if the source loop must run. The common reasons are returned, which is faster. */
  private attempt(values: Arguments): Scalars | string {
    const program = (this.program ??= compileProgram(this.plan));
    const parameters = (this.parameters ??= new Parameters(program));
    const predicted = parameters.bind(values) ?? this.judge(program, parameters);
    if (typeof predicted === "string") return predicted;
    if (!isForced()) {
      if (!(predicted.saving > 0)) return predicted.reason;
      if (!this.select && (this.forgone += predicted.saving) < FIRST_USE) return "small input";
    }
    this.select ??= createSelector(this.kernels, program);
    return this.select(predicted.kernels, (source) => {
      const { backend, notNative } = source;
      const tuning = tuningFor(this.plan, this.kernels, backend);
      const { scalars, statistics, inPlace } = execute(program, source, values, predicted, tuning);
      const alone = statistics.threads === 1 ? whyAlone(backend) : undefined;
      const means = { tuned: tuning !== undefined, inPlace, notNative, ...(alone && { alone }) };
      report({ nest: this.plan.name, backend, optimised: true, ...statistics, ...means });
      return scalars;
    });
  }

  private judge(program: Program, { version, typed }: Parameters): Estimate | string {
    if (this.verdict?.version !== version || this.verdict.settings !== settings()) {
      const failed = program.guards.find(({ holds }) => !holds(program.values));
      const result = failed?.otherwise ?? estimate(program, typed, threadCount());
      this.verdict = { version, settings: settings(), result };
    }
    return this.verdict.result;
  }
}

/** Nothing is compiled or started until a run needs it. */
export function defineNest(plan: Plan, kernels: Kernels): CompiledLoop {
  const nest = new Nest(plan, kernels);
  nests.add(new WeakRef(nest));
  return nest;
}

/** What a compiled loop was defined from. Undefined for any other value. */
export function definitionOf(value: unknown): DefinedLoop | undefined {
  return typeof value === "object" && value !== null && BRAND in value ? (value as Nest) : undefined;
}
