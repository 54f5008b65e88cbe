import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { defaultEngine, threads, type JobProgress, type Pair, type ThreadsOptions } from "../../src/index.js";
import { scratchFolder } from "../scratch.js";

function engineWith(options: ThreadsOptions = {}) {
  const engine = threads({ threads: 2, ...options });
  onTestFinished(() => engine.close());
  return engine;
}

describe("options", () => {
  it.each([
    [{ threads: 0 }, /threads must be a whole number from 1/],
    [{ memoryLimit: NaN }, /memoryLimit must be a number of bytes/],
    [{ spillFolder: "" }, /spillFolder must be the path/],
  ])("refuses %o", (options, message) => {
    expect(() => threads(options)).toThrow(message);
  });

  it("reads TILEWRIGHT_MEMORY_LIMIT, unless the caller gives a limit", () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv("TILEWRIGHT_MEMORY_LIMIT", "1.5G");
    expect(threads({ threads: 3 }).driver.taskMemory).toBe(2 ** 28);
    vi.stubEnv("TILEWRIGHT_MEMORY_LIMIT", "plenty");
    expect(() => threads()).toThrow(/TILEWRIGHT_MEMORY_LIMIT=plenty.*512M/);
    expect(threads({ threads: 1, memoryLimit: 2 ** 20 }).driver.taskMemory).toBe(2 ** 19);
  });

  it("reports each task of a job", async () => {
    const reports: JobProgress[] = [];
    const engine = engineWith({ onProgress: (progress) => reports.push(progress) });
    const pairs = engine.range(9, 3).map((x): Pair<number, number> => [x % 2, x]);
    await pairs.groupByKey(2).collect();
    expect(reports.map(({ label, done, total }) => `${label} ${done}/${total}`)).toEqual([
      ...[0, 1, 2, 3].map((done) => `range > map ${done}/5`),
      ...[3, 4, 5].map((done) => `groupByKey ${done}/5`),
    ]);
  });

  it("shares one default engine until it is closed", async () => {
    const first = defaultEngine();
    expect(defaultEngine()).toBe(first);
    await first.close();
    await expect(first.range(1).count()).rejects.toThrow(/closed/);
    expect(defaultEngine()).not.toBe(first);
  });
});

describe("spilling", () => {
  async function groupTiles(options: ThreadsOptions) {
    const engine = engineWith(options);
    const tiles = engine.range(256, 4).map((x): Pair<number, Float64Array> => [x % 32, new Float64Array(1024).fill(x)]);
    const groups = tiles.groupByKey(2).mapValues((group) => group.map((tile) => tile[1023]));
    return { groups: await groups.collect(), ...engine.metrics() };
  }

  it("starts only past the limit, changes nothing, and leaves no file", async () => {
    const spillFolder = join(scratchFolder(), "made", "when needed");
    const roomy = await groupTiles({ spillFolder });
    expect([roomy.spilledBytes, existsSync(spillFolder)]).toEqual([0, false]);
    const tight = await groupTiles({ spillFolder, memoryLimit: 2 ** 17 });
    expect(tight.spilledBytes).toBeGreaterThan(tight.shuffledBytes);
    expect(tight.groups).toEqual(roomy.groups);
    expect(readdirSync(spillFolder)).toEqual([]);
  });

  it("names a folder that it cannot use", async () => {
    const spillFolder = join(scratchFolder({ file: "" }), "file", "folder");
    await expect(groupTiles({ spillFolder, memoryLimit: 2 ** 17 })).rejects.toThrow(
      `Cannot write temporary files in ${spillFolder}`,
    );
  });
});

describe("faults", () => {
  it("gives the same bits when workers die on both sides of a shuffle", async () => {
    const engine = engineWith({ memoryLimit: 2 ** 17 });
    const folder = scratchFolder();
    /** In a worker, `process.exit` ends only the thread. */
    function dieOnce(mark: string) {
      if (process.getBuiltinModule("node:fs").mkdirSync(mark, { recursive: true })) process.exit(1);
    }
    function sums(fatal: number) {
      const using = { dieOnce, folder, fatal };
      const pairs = engine.range(20_000, 4).map((x, { dieOnce, folder, fatal }): Pair<number, number> => {
        if (x === fatal) dieOnce(`${folder}/writing`);
        return [x % 5000, Math.sin(x) * 10 ** (x % 13)];
      }, using);
      const totals = pairs.partitionBy(3).reduceByKey((a, b) => a + b);
      return totals.map((pair, { dieOnce, folder, fatal }) => {
        if (pair[0] === fatal) dieOnce(`${folder}/reading`);
        return pair;
      }, using);
    }
    expect(await sums(4900).collect()).toEqual(await sums(-1).collect());
    expect(readdirSync(folder).sort()).toEqual(["reading", "writing"]);
  });

  it("gives up on a task that always kills its worker, and goes on working", async () => {
    const engine = engineWith();
    await expect(engine.generate(1, () => process.exit(7)).count()).rejects.toThrow(/died 4 times.*code 7/);
    expect(await engine.range(5).count()).toBe(5);
  });

  it("keeps the class and message of what a task throws", async () => {
    const one = engineWith().range(1, 1);
    const throwing = (isError: boolean) =>
      one.map(
        (_, { isError }) => {
          throw isError ? new TypeError("wrong type") : "plain text";
        },
        { isError },
      );
    await expect(throwing(true).count()).rejects.toSatisfy((e) => e instanceof TypeError && e.message === "wrong type");
    await expect(throwing(false).count()).rejects.toThrow("plain text");
    await expect(one.map(() => Math.abs).collect()).rejects.toThrow(/could not be cloned/);
  });

  it("stops a running job when it is closed", async () => {
    const engine = engineWith({ onProgress: ({ done }) => void (done === 1 && engine.close()) });
    const endless = engine.generate(2, function* (partition) {
      while (partition === 1) yield 0;
    });
    await expect(endless.count()).rejects.toThrow(/closed/);
  });
});

describe("long lineages", () => {
  it("runs thousands of shuffles", async () => {
    let data = engineWith().parallelize<Pair<number, number>>([[0, 0]], 1);
    for (let round = 0; round < 2000; round++)
      data = data.map(([k, v]): Pair<number, number> => [k, v + 1]).partitionBy(1);
    expect(await data.collect()).toEqual([[0, 2000]]);
  });

  it("cuts ten thousand narrow steps into stages", async () => {
    let data = engineWith().range(2, 1);
    for (let round = 0; round < 10_000; round++) data = data.map((x) => x + 1);
    expect(await data.collect()).toEqual([10_000, 10_001]);
    expect(data.explain().match(/^stage/gm)).toHaveLength(40);
  });

  it("resolves a long chain of deferred datasets", async () => {
    const engine = engineWith();
    let data = engine.range(1, 1);
    for (let round = 0; round < 2000; round++) {
      const last = data;
      data = engine.defer(async () => last.map((x) => x + 1), { partitions: 1 });
    }
    expect(await data.collect()).toEqual([2000]);
  });

  it("does not double its work in each round that reads the last one twice", async () => {
    let data = engineWith()
      .parallelize<Pair<number, number>>([[0, 1]], 1)
      .partitionBy(1);
    for (let round = 0; round < 50; round++) data = data.join(data).mapValues(([a, b]) => a + b);
    expect(await data.collect()).toEqual([[0, 2 ** 50]]);
  });
});
