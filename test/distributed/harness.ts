import { expect } from "vitest";
import { compile } from "../../src/compile.js";
import * as runtime from "../../src/runtime/v1.js";
import { firstDifference, recordOrigins } from "../../src/verify/compare.js";
import { Random } from "../fuzz/random.js";
import { load } from "../load.js";

export function randomMatrix(rows: number, columns: number = rows, seed: number = 1) {
  const random = new Random(seed);
  return Array.from({ length: rows }, () => Array.from({ length: columns }, () => random.fraction()));
}

/** The source and the async form of a module whose export is `f`. */
export async function formsOf(text: string, options = {}) {
  const { files } = await compile("subject.ts", { outDir: "out", text, ...options });
  return [load([{ path: "subject.ts", text }], "subject", runtime).f, load(files, "subject", runtime).fAsync];
}

/** What `run` returns, and the outcomes of the nests that it ran, however small their inputs. */
export async function observed(run) {
  const outcomes = [];
  const former = runtime.configure({ force: true });
  const stop = runtime.observeRuns((outcome) => outcomes.push(outcome));
  try {
    return { result: await run(), outcomes };
  } finally {
    stop();
    runtime.configure(former);
  }
}

/** Checks an async form against its source, bit for bit, and returns the outcome of its one nest. */
export async function compare([source, distributed], cluster, makeArguments) {
  const observe = async (call) => {
    const inputs = makeArguments().map((value, at) => [`argument ${at}`, value]);
    const origins = recordOrigins(inputs);
    return { origins, values: [...inputs, ["result", await call(...inputs.map(([, value]) => value))]] };
  };
  const { result, outcomes } = await observed(() => observe((...values) => distributed(cluster, ...values)));
  expect(firstDifference(await observe(source), result)).toBeUndefined();
  expect(outcomes).toHaveLength(1);
  return outcomes[0];
}

/** Like `compare`, for a run that must have been cut up and sent to the engine. */
export async function compareOnEngine(forms, cluster, makeArguments) {
  const engine = cluster.engine ?? cluster;
  const before = engine.metrics().tasks;
  const outcome = await compare(forms, cluster, makeArguments);
  expect(outcome.reason).toBeUndefined();
  expect(outcome.cluster.engine).toBe(engine.name);
  expect(outcome.tasks).toBeGreaterThan(1);
  expect(engine.metrics().tasks - before).toBeGreaterThanOrEqual(outcome.cluster.rounds);
  return outcome;
}
