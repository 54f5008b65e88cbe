import { expect, test } from "vitest";
import { DistributedMatrix, pca, threads, type Engine } from "../../src/index.js";
import { describeSpark, sharedSpark } from "./engine.js";

const onSpark = sharedSpark();

describeSpark("randomized factorizations on Spark", () => {
  test("one seed gives the bits of threads", async () => {
    async function compute(engine: Engine) {
      const layout = { engine, layout: "rows", blockSize: 20, partitions: 3 } as const;
      const A = DistributedMatrix.random(120, 30, { ...layout, seed: 1, density: 0.2 });
      const { components, explainedVariance } = await pca(A, { rank: 2, powerIterations: 1, seed: 7 });
      return [components.toArray(), explainedVariance.toArray()];
    }
    const local = threads();
    const expected = await compute(local).finally(() => local.close());
    expect(await compute(await onSpark())).toEqual(expected);
  });
});
