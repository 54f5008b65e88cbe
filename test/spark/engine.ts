// Spark for tests. A start takes many seconds, so the suites of one file share it.
import { afterAll, describe, inject } from "vitest";
import type { Engine } from "../../src/runtime/dataset/engine.js";
import { spark, type SparkOptions } from "../../src/spark.js";

/** Two executor processes. */
export const CLUSTER = "local-cluster[2,1,2048]";

/** Skips where the global set-up found no Spark, which it has said loudly. */
export const describeSpark = describe.skipIf(!inject("hasSpark"));

/** Call it at the top of a file. The engine starts when it is first asked for, and closes after the file's last test. */
export function sharedSpark(options: SparkOptions = {}): () => Promise<Engine> {
  let started: Promise<Engine> | undefined;
  let lent: Engine | undefined;
  afterAll(() => lent?.driver.close());
  return async () => {
    const engine = await (started ??= spark({ master: CLUSTER, ...options }));
    // A suite may close what it is given.
    return (lent ??= Object.create(engine, { close: { value: async () => undefined } }) as Engine);
  };
}
