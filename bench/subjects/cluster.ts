// Whole calls of one example's async form on Spark: the arrays start on the driver, and end there.
import { pathToFileURL } from "node:url";
import { observeRuns } from "tilewright/runtime/v1";
import { spark } from "tilewright/spark";
import type { Tunables } from "../../src/runtime/distributed/tunables.js";
import { answerOf, serve, type Answer } from "../harness/subject.js";
import { argumentsOf, WORKLOADS, type Case } from "../workloads.js";

export interface ClusterJob {
  readonly module: string;
  readonly name: Case;
  readonly n: number;
  readonly master: string;
  readonly warmUpSize: number;
  readonly tunables: Tunables;
}

export interface ClusterReport extends Answer {
  readonly r: number;
  readonly driver: string;
}

await serve<ClusterJob, ClusterReport>(async ({ module, name, n, master, warmUpSize, tunables }) => {
  const { entry, answer = 0 } = WORKLOADS[name];
  const exported = (await import(pathToFileURL(module).href)) as Record<string, (...args: unknown[]) => Promise<void>>;
  const engine = await spark({ master });
  let chosen: { r: number; driver: string } | undefined;
  observeRuns((outcome) => {
    if (outcome.optimised) return void (chosen = outcome.cluster);
    // At once, since the source loop could take many minutes.
    console.error(`the source loop ran (${outcome.reason})`);
    process.exit(1);
  });
  const call = async (given: unknown[]): Promise<void> => {
    chosen = undefined;
    await exported[`${entry}Async`]({ engine, ...tunables }, ...given);
    if (!chosen) throw new Error("the loops did not run on the cluster");
  };
  await call(argumentsOf(name, warmUpSize));

  let given: unknown[] = [];
  return {
    prepare: () => void (given = argumentsOf(name, n)),
    run: () => call(given),
    async finish() {
      await engine.close();
      return { ...answerOf(given[answer] as Float64Array[]), r: chosen!.r, driver: chosen!.driver };
    },
  };
});
