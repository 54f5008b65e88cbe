// Whole calls of the in-core product comprehension, on the input of the loop nest's workload.
import { pathToFileURL } from "node:url";
import { observeRuns } from "tilewright/runtime/v1";
import type * as Example from "../../examples/in-core-product.js";
import { peakBytes, resetPeak, residentBytes } from "../harness/resident.js";
import { answerOf, serve, type Answer } from "../harness/subject.js";
import { WORKLOADS } from "../workloads.js";

export interface InCoreJob {
  readonly module: string;
  readonly n: number;
}

export interface InCoreReport extends Answer {
  /** Resident bytes: before the operands were made, and at the most by the end of the first call. */
  readonly own: number;
  readonly peak: number;
}

await serve<InCoreJob, InCoreReport>(async ({ module, n }) => {
  const { multiply } = (await import(pathToFileURL(module).href)) as typeof Example;
  const own = residentBytes();
  // Copies of a row of fractions are unboxed in V8, as the loop nest's rows are.
  const model: number[] = [];
  for (let j = 0; j < n; j++) model.push(0.5);
  const [a, b] = WORKLOADS["matrix-product"].matrices.slice(0, 2).map((cell) =>
    Array.from({ length: n }, (_, i) => {
      const row = model.slice();
      for (let j = 0; j < n; j++) row[j] = cell(i, j, n);
      return row;
    }),
  );
  let optimised = false;
  observeRuns((outcome) => (optimised ||= outcome.optimised));
  let cells: Float64Array = new Float64Array();
  let peak = 0;
  resetPeak();
  return {
    run() {
      cells = multiply(a, b, n, n).cells();
      if (!optimised) throw new Error("the source loop ran");
      peak ||= peakBytes();
    },
    finish: () => ({ ...answerOf([cells]), own, peak }),
  };
});
