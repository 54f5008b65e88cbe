// One session with two executor processes serves this whole file.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import type { JobProgress } from "../../src/runtime/dataset/driver.js";
import type { Engine } from "../../src/runtime/dataset/engine.js";
import type { Pair } from "../../src/runtime/dataset/keys.js";
import { conformance } from "../dataset/conformance.js";
import { inlineEngine } from "../dataset/inline-engine.js";
import { scratchFolder } from "../scratch.js";
import { describeSpark, sharedSpark } from "./engine.js";
import { descendantsOf, listeningPorts, livingProcesses } from "./processes.js";

const progress: JobProgress[] = [];
const cluster = sharedSpark({
  conf: {
    // Sources, results and checkpoints then travel as they do between machines.
    "spark.tilewright.sameMachine": false,
    // A shuffle must keep its order when Spark merges spills too.
    "spark.shuffle.spill.numElementsForceSpillThreshold": 5,
  },
  onProgress: (event) => progress.push(event),
});

const add = (a: number, b: number) => a + b;

/** Its bits depend on the order of every sum. It rests on a source, a broadcast, a shuffle and a checkpoint. */
async function cachedSums(engine: Engine) {
  const scales = engine.broadcast(Array.from({ length: 13 }, (_, power) => 10 ** power));
  const terms = (from: number) =>
    engine
      .parallelize([...Array(2000).keys()], 4)
      .map((i, { scales, from }): Pair<number, number> => [i % 41, Math.sin(from + i) * scales.value[i % 13]], {
        scales,
        from,
      });
  const saved = await terms(0).checkpoint();
  return saved.union(terms(1)).reduceByKey(add, 4).materialize();
}

/** The first task to see key 7 notes its process and its executor in `marker`, and then never ends. */
function stallingOnce(sums: Awaited<ReturnType<typeof cachedSums>>, marker?: string) {
  return sums
    .map(([key, sum]): Pair<number, number> => [key % 9, sum])
    .reduceByKey(add, 4)
    .map(
      ([key, sum], { marker }): Pair<number, number> => {
        const fs = process.getBuiltinModule("node:fs");
        if (marker && key === 7 && !fs.existsSync(marker)) {
          fs.writeFileSync(`${marker}.part`, JSON.stringify({ node: process.pid, executor: process.ppid }));
          fs.renameSync(`${marker}.part`, marker);
          for (;;);
        }
        return [key, sum];
      },
      { marker },
    );
}

async function stalledIn(marker: string): Promise<{ node: number; executor: number }> {
  await vi.waitUntil(() => existsSync(marker), { timeout: 60_000 });
  return JSON.parse(readFileSync(marker, "utf8"));
}

const hasEnded = (pid: number) =>
  vi.waitUntil(() => livingProcesses().every((each) => each.pid !== pid), { timeout: 30_000, interval: 200 });

describeSpark("on two executors", () => {
  conformance("spark", cluster);

  it("keeps a Node process on each executor, and their data away from the driver", async () => {
    const engine = await cluster();
    const before = engine.metrics();
    const tiles = engine.range(16, 8).map((x): Pair<number, Float64Array> => [x, new Float64Array(2 ** 17)]);
    const places = await tiles
      .partitionBy(8)
      .map(() => `${process.ppid} ${process.pid}`)
      .collect();
    expect(new Set(places).size).toBe(2);
    expect(new Set(places.map((place) => parseInt(place))).size).toBe(2);
    const { shuffledBytes, collectedBytes, sentBytes } = engine.metrics();
    expect(shuffledBytes - before.shuffledBytes).toBeGreaterThan(2 ** 24);
    expect(collectedBytes - before.collectedBytes + sentBytes - before.sentBytes).toBeLessThan(2 ** 12);
  });

  it("keeps the order of a bucket's many blocks", async () => {
    const engine = await cluster();
    const tiles = engine
      .range(24, 2)
      .map((x): Pair<number, Float64Array> => [x % 2, new Float64Array(2 ** 17).fill(x)]);
    const order = await tiles
      .partitionBy(2)
      .map(([, tile]) => tile[0])
      .collect();
    expect(order).toEqual([0, 1].flatMap((key) => Array.from({ length: 12 }, (_, index) => 2 * index + key)));
  });

  it("reads two of the driver's files in turn, and one only in part", async () => {
    const engine = await cluster();
    const tiles = () =>
      engine.parallelize(
        [1, 2, 3, 4, 5].map((x) => new Float64Array(2 ** 17).fill(x)),
        1,
      );
    const sums = tiles().zipPartitions([tiles()], function* ([left, right]) {
      const others = right[Symbol.iterator]();
      for (const tile of left) yield tile[0] + others.next().value.at(-1);
    });
    expect(await sums.take(1)).toEqual([2]);
    expect(await sums.collect()).toEqual([2, 4, 6, 8, 10]);
  });

  it("reports progress", async () => {
    await (await cluster()).range(5, 5).named("five").count();
    const seen = () => progress.filter(({ label }) => label.includes("five")).map(({ done, total }) => [done, total]);
    await vi.waitFor(() => expect(seen()).toEqual([0, 1, 2, 3, 4, 5].map((done) => [done, 5])), 10_000);
  });

  it("gives the caller a task's error with its class, whatever the task prints", async () => {
    const failing = (await cluster()).range(1, 1).map(() => {
      console.log("noise on standard output");
      throw new TypeError("ü\nsecond line");
    });
    await expect(failing.collect()).rejects.toThrow(new TypeError("ü\nsecond line"));
  });

  it.runIf(process.platform === "linux")("listens only on loopback, and serves no web page", async () => {
    await cluster();
    const ports = descendantsOf(process.pid).flatMap(({ pid }) => listeningPorts(pid));
    expect(ports.filter(({ loopback }) => !loopback)).toEqual([]);
    const statusOf = ({ port }: { port: number }) =>
      fetch(`http://127.0.0.1:${port}/json/`, { signal: AbortSignal.timeout(3000) }).then(
        ({ status }) => [status],
        () => [],
      );
    // A local cluster's master and two workers each start a web server, whatever they are told.
    expect((await Promise.all(ports.map(statusOf))).flat()).toEqual([403, 403, 403]);
  });

  it("stops a running task when its reader leaves", async () => {
    const marker = join(scratchFolder(), "stalled");
    let node = 0;
    for await (const [key] of stallingOnce(await cachedSums(await cluster()), marker)) {
      expect(key).toBe(0);
      ({ node } = await stalledIn(marker));
      break;
    }
    expect(node).toBeGreaterThan(0);
    await hasEnded(node);
  });

  it.each(["node", "executor"] as const)(
    "gives the same bits when the %s process is killed in mid-job",
    async (victim) => {
      const engine = await cluster();
      const sums = await cachedSums(engine);
      // After these, the engine has freed what `sums` was made from, and recovery must make it again.
      for (let job = 0; job < 5; job++) await engine.range(1, 1).count();
      const marker = join(scratchFolder(), "stalled");
      const result = stallingOnce(sums, marker).collect();
      const stalled = await stalledIn(marker);
      process.kill(stalled[victim], "SIGKILL");
      expect(await result).toEqual(await stallingOnce(await cachedSums(inlineEngine())).collect());
      await hasEnded(stalled.node);
    },
  );

  it("gives up on a task that always ends its Node process", async () => {
    const fatal = (await cluster()).range(1, 1).map(() => process.exit(9));
    await expect(fatal.count()).rejects.toThrow(/^Spark failed: Node ended with exit code 9 .* Its log is .*\.log$/);
  });
});
