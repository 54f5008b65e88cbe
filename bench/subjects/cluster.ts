// Whole calls of one example's async form on an engine: the arrays start on the driver, and end there.
import { pathToFileURL } from "node:url";
import { threads, type Metrics } from "tilewright";
import { configure, observeRuns } from "tilewright/runtime/v1";
import { spark } from "tilewright/spark";
import type { Tunables } from "../../src/runtime/distributed/tunables.js";
import type { ClusterMeans } from "../../src/runtime/outcome.js";
import { answerOf, fail, serve, type Answer } from "../harness/subject.js";
import { argumentsOf, WORKLOADS, type Case } from "../workloads.js";

export interface ClusterJob {
  readonly module: string;
  readonly name: Case;
  readonly n: number;
  /** Without one, the engine is threads. */
  readonly master?: string;
  readonly warmUpSize?: number;
  readonly requiredBackend?: string;
  readonly tunables: Tunables;
}

export interface ClusterReport extends Answer, ClusterMeans {
  /** The engine's totals on either side of the last call. */
  readonly before: Metrics;
  readonly after: Metrics;
}

await serve<ClusterJob, ClusterReport>(async ({ module, name, n, master, warmUpSize, requiredBackend, tunables }) => {
  const { entry, answer = 0 } = WORKLOADS[name];
  const exported = (await import(pathToFileURL(module).href)) as Record<string, (...args: unknown[]) => Promise<void>>;
  const engine = master ? await spark({ master }) : threads();
  let chosen: ClusterMeans | undefined;
  let backend = "";
  let before = engine.metrics();
  observeRuns((outcome) => {
    // At once, since the source loop could take many minutes.
    if (!outcome.optimised) fail(`the source loop ran (${outcome.reason})`);
    ({ cluster: chosen, backend } = outcome);
  });
  const call = async (given: unknown[]): Promise<void> => {
    [chosen, before] = [undefined, engine.metrics()];
    await exported[`${entry}Async`]({ engine, ...tunables }, ...given);
    if (!chosen) fail("the source loop ran (small input)");
  };
  if (warmUpSize) {
    // On a cold cache, only a forced or a long call compiles the C.
    const former = configure({ force: true });
    await call(argumentsOf(name, warmUpSize));
    configure(former);
  }

  let given: unknown[] = [];
  return {
    prepare: () => void (given = argumentsOf(name, n)),
    run: () => call(given),
    async finish() {
      const after = engine.metrics();
      await engine.close();
      if (requiredBackend && backend !== requiredBackend) fail(`it ran on ${backend}`);
      return { ...answerOf(given[answer] as Float64Array[]), ...chosen!, before, after };
    },
  };
});
