// What every engine must do. Each job may cost a second on a cluster, so there are few, and each checks several things.
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { multiply } from "../../examples/matrix-product.js";
import { multiplyKernels, multiplyPlan } from "../../generated/matrix-product.kernels.js";
import type { Metrics } from "../../src/runtime/dataset/driver.js";
import type { Engine } from "../../src/runtime/dataset/engine.js";
import type { Pair } from "../../src/runtime/dataset/keys.js";
import { customPartitioner, gridPartitioner, hashPartitioner } from "../../src/runtime/dataset/partitioner.js";
import { defineNest } from "../../src/runtime/nest.js";
import { inlineEngine } from "./inline-engine.js";

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

/** Of such mixed sizes that any other order of addition gives other bits. */
const floats = upTo(3000).map((i) => Math.sin(i + 1) * 10 ** (i % 13));

/** `makeEngine` is called once, and the engine is closed at the end. */
export function conformance(name: string, makeEngine: () => Engine | Promise<Engine>): void {
  describe(`the ${name} engine`, () => {
    let engine: Engine;
    beforeAll(async () => void (engine = await makeEngine()));
    afterAll(() => engine?.close());

    async function measured<T>(action: () => Promise<T>): Promise<[T, Metrics]> {
      const before = engine.metrics();
      const result = await action();
      const changes = Object.entries(engine.metrics()).map(([key, value]) => [
        key,
        value - before[key as keyof Metrics],
      ]);
      return [result, Object.fromEntries(changes)];
    }

    it("runs narrow steps as one stage, in order", async () => {
      const data = engine
        .range(20, 3)
        .map((x, { scale, shift }) => shift(x * scale), { scale: 3, shift: (x: number) => x + 1 })
        .filter((x) => x % 2 === 0)
        .flatMap((x) => [x, -x])
        .mapPartitions((records, _, partition) => [...records].map((x) => [partition, x]));
      const [records, { tasks, shuffledBytes, collectedBytes }] = await measured(() => data.collect());
      const expected = upTo(20).flatMap((i) => {
        const partition = i < 6 ? 0 : i < 13 ? 1 : 2;
        return i % 2 === 1 ? [1, -1].map((sign) => [partition, sign * (3 * i + 1)]) : [];
      });
      expect(records).toEqual(expected);
      expect({ tasks, shuffledBytes }).toEqual({ tasks: 3, shuffledBytes: 0 });
      expect(collectedBytes).toBeGreaterThan(0);
    });

    it("carries every kind of value, through unions and empty partitions", async () => {
      const values = [
        -0,
        NaN,
        2n ** 70n,
        "ü\0\n😀",
        undefined,
        null,
        { a: [new Date(5)] },
        new Map([[1, new Set("a")]]),
      ];
      const all = engine.parallelize<unknown>(values, 2).union(
        engine.parallelize([], 1),
        engine.fromDriver(2, (partition) => [Int16Array.of(partition, -1)]),
        engine.generate(1, (partition, { word }) => [word + partition], { word: "made" }),
      );
      expect(await all.collect()).toStrictEqual([...values, Int16Array.of(0, -1), Int16Array.of(1, -1), "made0"]);
    });

    it("counts, takes, and lets a reader leave early", async () => {
      const data = engine.range(1000, 4);
      expect(await data.count()).toBe(1000);
      const [taken, { tasks }] = await measured(() => data.take(3));
      expect([taken, tasks]).toEqual([[0, 1, 2], 1]);
      const seen = [];
      for await (const record of data) if (seen.push(record) === 300) break;
      expect(seen).toEqual(upTo(300));
    });

    it("combines before a shuffle", async () => {
      const ones = engine.range(30_000, 3).map((x): Pair<string, number> => [`key ${x % 3}`, 1]);
      const [counts, { shuffledBytes }] = await measured(() => ones.reduceByKey((a, b) => a + b, 2).collect());
      expect(counts.sort()).toEqual(upTo(3).map((key) => [`key ${key}`, 10_000]));
      expect(shuffledBytes).toBeGreaterThan(0);
      expect(shuffledBytes).toBeLessThan(1000);
    });

    it("groups keys in ascending order, and values in order of arrival", async () => {
      const pairs = engine.range(6000, 3).map((x): Pair<number, number> => [(x * 7) % 10, x]);
      const expected = [0, 2, 4, 6, 8, 1, 3, 5, 7, 9].map((key) => [
        key,
        upTo(6000).filter((x) => (x * 7) % 10 === key),
      ]);
      expect(await pairs.groupByKey(2).collect()).toEqual(expected);
    });

    it("adds in the same order as every other engine", async () => {
      async function sums(on: Engine) {
        const byKey = on.parallelize(
          floats.map((x, i): Pair<number, number> => [i % 301, x]),
          3,
        );
        const add = (a: number, b: number) => a + b;
        return [
          await byKey.reduceByKey(add, 2).collect(),
          await on.parallelize(floats, 3).reduce(add),
          await on.parallelize(floats, 10).treeAggregate(0, add, add),
        ];
      }
      const result = await sums(engine);
      expect(result).toEqual(await sums(inlineEngine()));
      expect(result[1]).not.toBe(result[2]);
    });

    it("joins and cogroups, with unmatched and repeated keys", async () => {
      const left = engine.parallelize<Pair<number, string>>(
        [
          [1, "a"],
          [2, "b"],
          [1, "c"],
        ],
        2,
      );
      const right = engine.parallelize<Pair<number, string>>(
        [
          [1, "x"],
          [3, "y"],
          [1, "z"],
        ],
        1,
      );
      const joined = left.join(right, 2).mapValues((pair) => pair.join(""));
      const grouped = left.cogroup(right, 1).mapValues((sides) => sides.join("|"));
      expect((await joined.union(grouped).collect()).map((pair) => pair.join(" "))).toEqual([
        "1 ax",
        "1 az",
        "1 cx",
        "1 cz",
        "1 a,c|x,z",
        "2 b|",
        "3 |y",
      ]);
    });

    it("shuffles nothing to join, reduce or unite co-partitioned datasets", async () => {
      const partitioner = customPartitioner(2, (key: number, { half }) => Number(key >= half), { half: 3 });
      const pairs = engine.range(6, 3).map((x): Pair<number, number> => [5 - x, x]);
      const placed = await pairs.partitionBy(partitioner).materialize();
      const made = engine
        .generate(2, (partition) => [0, 1, 2].map((x): Pair<number, number> => [3 * partition + x, 100]))
        .assumePartitionedBy(partitioner);
      const sums = placed.union(made).reduceByKey((a, b) => a + b);
      const [joined, { shuffledBytes }] = await measured(() => sums.join(placed.mapValues((x) => -x - 1)).collect());
      expect(joined).toEqual(upTo(6).map((key) => [key, [105 - key, key - 6]]));
      expect(shuffledBytes).toBe(0);
      placed.unpersist();
    });

    it("moves tiles as raw bytes, to their places in a grid", async () => {
      const cells = 2 ** 15;
      const tiles = upTo(8).map((at): Pair<[number, number], Float64Array> => [
        [at >> 2, at & 3],
        Float64Array.from({ length: cells }, (_, cell) => (cell === 0 ? -0 : Math.sin(at + cell))),
      ]);
      const placed = engine.parallelize(tiles, 2).partitionBy(gridPartitioner(1, 2));
      const [records, metrics] = await measured(() => placed.collect());
      const expected = [0, 2, 4, 6, 1, 3, 5, 7].map((at) => tiles[at]);
      expect(records.map(([key]) => key)).toEqual(expected.map(([key]) => key));
      const bytesOf = ([, tile]: Pair<number[], Float64Array>) => Buffer.from(tile.slice().buffer);
      expect(Buffer.concat(records.map(bytesOf)).equals(Buffer.concat(expected.map(bytesOf)))).toBe(true);
      for (const bytes of [metrics.sentBytes, metrics.shuffledBytes, metrics.collectedBytes]) {
        expect(bytes / (8 * cells * 8)).toBeCloseTo(1, 2);
      }
    });

    it("caches until unpersist, and no task can change what is cached", async () => {
      const drawn = engine.generate(2, () => [new Float64Array(1000).fill(Math.random())]).cache();
      const spoiled = drawn.map((tile) => [tile[0], tile.fill(-1)[0]][0]);
      const first = await spoiled.collect();
      expect((await drawn.collect()).map((tile) => tile[0])).toEqual(first);
      drawn.unpersist();
      expect(await spoiled.collect()).not.toEqual(first);
    });

    it("keeps a checkpoint without its lineage", async () => {
      const pairs = engine
        .range(4, 2)
        .map((x): Pair<number, number> => [x, x * x])
        .cache();
      const saved = await pairs.partitionBy(2).checkpoint();
      pairs.unpersist();
      expect(saved.explain()).toBe("stage 1, 2 tasks: read\n  reads checkpoint");
      const doubled = saved.zipPartitions([saved], ([a, b]) => [[...a, ...b].map(([, square]) => square)]);
      expect(await doubled.collect()).toEqual([
        [0, 4, 0, 4],
        [1, 9, 1, 9],
      ]);
      saved.unpersist();
      await expect(doubled.collect()).rejects.toThrow(/checkpoint that was unpersisted/);
    });

    it("computes a deferred dataset once, when an action first needs it", async () => {
      let calls = 0;
      async function scaled() {
        calls++;
        const count = await engine.range(5, 1).count();
        return engine.range(3, 1).map((x, { count }): Pair<number, number> => [x, x * count], { count });
      }
      const deferred = engine.defer(scaled, { partitions: 2, partitioner: hashPartitioner(2) });
      const sums = deferred.join(deferred).mapValues(([a, b]) => a + b);
      expect([sums.explain(), calls]).toEqual([expect.stringContaining("reads defer"), 0]);
      expect([(await sums.collect()).join(" "), calls]).toEqual(["0,0 2,20 1,10", 1]);
    });

    it("sends a broadcast once, and again after unpersist", async () => {
      const table = engine.broadcast(Float64Array.from(floats));
      const looked = engine.range(4, 4).map((x, { table }) => table.value[x], { table });
      const [values, { broadcastBytes }] = await measured(() => looked.collect());
      expect(values).toEqual(floats.slice(0, 4));
      expect(broadcastBytes).toBe(table.shared.bytes.length);
      table.unpersist();
      expect(await looked.collect()).toEqual(values);
    });

    it("runs a compiled nest that is passed in using", async () => {
      const a = upTo(100).map((i) => floats.slice(i, i + 100));
      const squares = engine.parallelize([a], 1).map(
        (a, { nest }) => {
          const c = a.map((row) => row.slice());
          // A nest declines small calls until they add up to the cost of its first use.
          for (let attempt = 0; attempt < 1000; attempt++) if (nest.run({ a, b: a, c })) return c;
          throw new Error("the kernels never ran");
        },
        { nest: defineNest(multiplyPlan, multiplyKernels) },
      );
      const expected = structuredClone(a);
      multiply(a, a, expected);
      expect(await squares.collect()).toEqual([expected]);
    });

    it("gives the caller the message of an error in a task, and then goes on working", async () => {
      const failing = engine.range(4, 2).map((x): Pair<number, number> => {
        if (x === 3) throw new RangeError(`no good: ${x}`);
        return [x, x];
      });
      await expect(failing.groupByKey().collect()).rejects.toThrow("no good: 3");
      expect(await Promise.all([engine.range(3, 1).count(), engine.range(5, 2).count()])).toEqual([3, 5]);
    });

    it("names a captured variable before any task runs", async () => {
      const limit = floats.length;
      const filtered = engine.range(4).filter((x) => x < limit);
      const [, { tasks }] = await measured(() => expect(filtered.count()).rejects.toThrow(/"limit".*\{ limit \}/s));
      expect(tasks).toBe(0);
    });
  });
}
