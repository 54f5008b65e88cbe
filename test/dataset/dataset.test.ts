// What the driver does, whatever the engine.
import { describe, expect, it } from "vitest";
import { gridPartitioner, hashPartitioner, type Pair } from "../../src/index.js";
import { inlineEngine } from "./inline-engine.js";

const engine = inlineEngine();
const pairs = () => engine.range(6, 3).map((x): Pair<number, number> => [x % 2, x]);

it("explains stages in an order in which they can run", () => {
  const sums = pairs().reduceByKey((a, b) => a + b, 2);
  const names = engine.parallelize<Pair<number, string>>([[0, "even"]], 1);
  expect(sums.cache().join(names).explain().split("\n")).toEqual([
    "stage 1, 3 tasks: range > map > reduceByKey (combine)",
    "stage 2, 2 tasks, cached: reduceByKey",
    "  reads shuffle of stage 1 (hash 2)",
    "stage 3, 1 task: read",
    "  reads parallelize",
    "stage 4, 2 tasks: join",
    "  reads cached stage 2",
    "  reads shuffle of stage 3 (hash 2)",
  ]);
});

describe("captured variables", () => {
  const name = "outer";
  const twice = (x: number) => 2 * x;

  it("finds one that shares a browser global's name, a helper, and one inside a value of using", async () => {
    const one = engine.range(1, 1);
    await expect(one.map((x) => name + twice(x)).count()).rejects.toThrow(/given to map uses "name", "twice"/);
    await expect(one.map((x, { f }) => f(x), { f: (x: number) => twice(x) }).count()).rejects.toThrow(/"twice"/);
  });

  it("is not misled by parameters, properties or globals", async () => {
    const mapped = engine.range(2, 1).map((name) => ({ twice: Math.max(name, Number("0.5")) }).twice);
    expect(await mapped.collect()).toEqual([0.5, 1]);
  });
});

describe("defer", () => {
  it("shares one call between overlapping actions, and calls again only after a failure", async () => {
    let calls = 0;
    const deferred = engine.defer(
      async () => {
        if (++calls === 1) throw new Error("not yet");
        return pairs();
      },
      { partitions: 3 },
    );
    await expect(deferred.count()).rejects.toThrow("not yet");
    expect(await Promise.all([deferred.count(), deferred.filter(([key]) => key).count()])).toEqual([6, 3]);
    expect([await deferred.count(), calls]).toEqual([6, 2]);
  });

  it("does not shuffle a result that is already placed", async () => {
    const placed = await pairs().partitionBy(2).materialize();
    const { shuffledBytes } = engine.metrics();
    const deferred = engine.defer(async () => placed, { partitions: 2, partitioner: hashPartitioner(2) });
    expect(await deferred.join(placed).count()).toBe(18);
    expect(engine.metrics().shuffledBytes).toBe(shuffledBytes);
  });

  it("refuses a result that breaks its promise", async () => {
    const make = async () => pairs();
    await expect(engine.defer(make, { partitions: 2 }).count()).rejects.toThrow(/promised 2 partitions.*made 3/);
    await expect(inlineEngine().defer(make, { partitions: 3 }).count()).rejects.toThrow(/dataset of its engine/);
    expect(() => engine.defer(make, { partitions: 3, partitioner: gridPartitioner(2, 2) })).toThrow(/has 4 partitions/);
  });
});
