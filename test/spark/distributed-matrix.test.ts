import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DistributedMatrix, threads, type Engine } from "../../src/index.js";
import { readDistributed } from "../../src/io/matrix/distributed.js";
import { checkRandomExpression } from "../linalg/random-expressions.js";
import { scratchFolder } from "../scratch.js";
import { describeSpark, sharedSpark } from "./engine.js";

const onSpark = sharedSpark();

describeSpark("expressions of distributed matrices on Spark", () => {
  test.each([3, 7])("random expression %i has one value", async (seed) =>
    checkRandomExpression(await onSpark(), seed, 2),
  );

  test("executors read their own parts of a table", async () => {
    const rows = Array.from({ length: 100 }, (_, row) => [row / 7, Math.sqrt(row)]);
    const path = join(scratchFolder(), "table.csv");
    writeFileSync(path, `a,b\n${rows.join("\n")}`);
    const { matrix, columnNames, notes } = await readDistributed(path, { engine: await onSpark() });
    expect([await matrix.toArray(), columnNames, notes]).toEqual([rows, ["a", "b"], []]);
  });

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

  test("named sparse rows are saved, loaded and given back", async () => {
    const [engine, path] = [await onSpark(), join(scratchFolder(), "a.twm")];
    const rows = ["c", "a", "b"].map((key, at) => {
      return [key, { length: 3, indices: Int32Array.of(at), values: Float64Array.of(at + 1) }] as const;
    });
    const A = await DistributedMatrix.fromRows(engine.parallelize(rows, 2), { blockSize: 2 });
    await A.save(path);
    expect(await (await DistributedMatrix.load(path, { engine })).toRows().collect()).toEqual(rows);
  });
});
