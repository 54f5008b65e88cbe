// Runs the examples on an engine, and sets the bytes that they moved beside the predictor's.
import { pathToFileURL } from "node:url";
import type { Backend } from "../../src/compile.js";
import { predictRun, type Prediction, type PredictionOptions } from "../../src/runtime/distributed/predict.js";
import { setUpSpark } from "../../src/runtime/engines/spark/install.js";
import type { Tool } from "../../src/runtime/engines/spark/tools.js";
import type { Plan } from "../../src/runtime/plan.js";
import type { ClusterJob, ClusterReport } from "../subjects/cluster.js";
import { JACOBI_STEPS, WORKLOADS, type Case } from "../workloads.js";
import { buildModule } from "./examples.js";
import { MIB } from "./machine.js";
import { measure, nodeSubject, type Measured, type Rounds } from "./measure.js";
import { once } from "./once.js";
import { Unavailable, type Result } from "./suite.js";

export type ClusterTiming = Measured<ClusterReport>;
type Options = Omit<ClusterJob, "module" | "name" | "n"> & Rounds;

const ROUTES = ["sent", "shuffled", "collected", "broadcast"] as const;

export const installedSpark = once((): Promise<Tool> =>
  setUpSpark(console.error).catch((error: Error) => Promise.reject(new Unavailable(error.message))),
);

/** Each set of options is measured once in a run, however many tables ask. */
export const timeOnEngine = once(
  async (backend: Backend, name: Case, n: number, options: Options): Promise<ClusterTiming> => {
    if (options.master) await installedSpark();
    const job: ClusterJob = { ...options, module: await buildModule(backend, name, true), name, n };
    return measure<ClusterReport>(nodeSubject("cluster", job), options);
  },
);

export async function predict(
  backend: Backend,
  name: Case,
  n: number,
  options: PredictionOptions,
): Promise<Prediction> {
  const kernels = (await buildModule(backend, name, true)).replace(/\.js$/, ".kernels.js");
  const plans = (await import(pathToFileURL(kernels).href)) as Record<string, Plan>;
  const plan = plans[`${WORKLOADS[name].entry}Plan`];
  // Every other parameter is the side of a square.
  const parameters = plan.parameters.map((parameter) => [parameter, parameter === "steps" ? JACOBI_STEPS : n]);
  return predictRun(plan, Object.fromEntries(parameters), options);
}

/** The value is all the measured bytes, as a percentage of all the predicted. */
export function compareTraffic({ before, after, r, driver }: ClusterReport, predicted: Prediction): Result {
  if (r !== predicted.r || driver !== predicted.driver) {
    throw new Error(`it ran ${driver} with r = ${r}; ${predicted.driver} with r = ${predicted.r} was predicted`);
  }
  const figures: Record<string, string> = { driver, r: `${r}` };
  let [allMeasured, allPredicted] = [0, 0];
  for (const route of ROUTES) {
    const key = `${route}Bytes` as const;
    const measured = after[key] - before[key];
    figures[`${route} MiB`] = `${(measured / MIB).toFixed(1)} (${(predicted[key] / MIB).toFixed(1)})`;
    allMeasured += measured;
    allPredicted += predicted[key];
  }
  return { figures, value: (100 * allMeasured) / allPredicted };
}

export const TRAFFIC_NOTE = "Predictions are in brackets. They count cells, and leave out headers, orders and kernels.";
