import { expect, test } from "vitest";
import { DistributedMatrix, threads, type Engine } from "../../src/index.js";
import { checkRandomExpression } from "../linalg/random-expressions.js";
import { describeSpark, sharedSpark } from "./engine.js";

const onSpark = sharedSpark();

describeSpark("expressions of distributed matrices on Spark", () => {
  test.each([3, 7])("random expression %i has one value", async (seed) =>
    checkRandomExpression(await onSpark(), seed, 2),
  );

  test("users' functions, row keys, a checkpoint and statistics give the bits of threads", async () => {
    async function compute(engine: Engine) {
      const rows = Array.from({ length: 9 }, (_, row) => [row / 7, Math.sqrt(row), 1]);
      const rowKeys = rows.map((_, row) => "k".repeat(row + 1));
      const A = DistributedMatrix.parallelize(rows, { engine, rowKeys, blockSize: 2, partitions: 2 });
      const lengths = A.mapBlock((_, keys) => keys.map((key) => [String(key).length]), { columns: 1 });
      const B = await A.map((x, { by }) => x * by, { by: 3 })
        .sub([1, 2, 3])
        .cbind(lengths)
        .checkpoint();
      const { mean, variance } = await B.columnStatistics();
      return [mean.toArray(), variance.toArray()];
    }
    const local = threads({ threads: 1 });
    const expected = await compute(local).finally(() => local.close());
    expect(expected[0][3]).toBe(5);
    expect(await compute(await onSpark())).toEqual(expected);
  });
});
