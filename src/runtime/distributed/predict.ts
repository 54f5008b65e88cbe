// What a distributed run would do, on any number of nodes, without running it.
import { reasonOf, Refusal } from "../outcome.js";
import type { Plan } from "../plan.js";
import { compileProgram, type Program } from "../program.js";
import { SPARK, type Machine } from "./cost.js";
import { scheduleRun, type Prediction } from "./schedule.js";
import { checkTunables, type Tunables } from "./tunables.js";

export type { Machine, Prediction };

export interface PredictionOptions extends Tunables {
  readonly nodes: number;
  /** `driver`, the default, is `runOn`. `executors` is `runOnTiles` with tiles that executors make. */
  readonly arrays?: "driver" | "executors";
  readonly machine?: Partial<Machine>;
}

/** A program with every parameter, lengths included, taken by name. */
export function programWith(plan: Plan, parameters: Readonly<Record<string, unknown>>): Program {
  const program = compileProgram(plan);
  for (const name of plan.parameters) {
    const value = parameters[name];
    if (typeof value !== "number" || !Object.is(value | 0, value)) {
      throw new TypeError(`${plan.name} needs the parameter ${name}, as a 32-bit integer`);
    }
    program.values[program.scope.slotOf(name)] = value;
  }
  return program;
}

/** For callers that have no source loop to fall back on. */
export const asError = (plan: Plan, thrown: unknown): unknown =>
  thrown instanceof Refusal ? new Error(`${plan.name} cannot run on an engine: ${reasonOf(thrown)}`) : thrown;

/** Tunables that are left open are chosen as a run would choose them. */
export function predictRun(
  plan: Plan,
  parameters: Readonly<Record<string, number>>,
  options: PredictionOptions,
): Prediction {
  checkTunables(options);
  const { nodes, arrays = "driver", machine } = options;
  const setting = { parallelism: nodes, arrays, machine: { ...SPARK, ...machine } };
  try {
    return scheduleRun(programWith(plan, parameters), options, setting).prediction;
  } catch (thrown) {
    throw asError(plan, thrown);
  }
}
