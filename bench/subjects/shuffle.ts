// A shuffle on the threads engine, far larger than its memory limit.
import { threads, type Dataset, type Pair } from "../../src/index.js";
import { serve } from "../harness/subject.js";

export interface ShuffleJob {
  readonly records: "tiles" | "small records";
  readonly memoryLimit: number;
  /** The least that the shuffle must move. */
  readonly bytes: number;
}

export interface ShuffleReport {
  /** Resident bytes with the workers started, and at the most. */
  readonly own: number;
  readonly peak: number;
  readonly records: number;
  readonly shuffledBytes: number;
  readonly spilledBytes: number;
  readonly shuffleSeconds: number;
}

const PARTITIONS = 16;
const TILE_CELLS = 256 * 256;
const TEXT_LENGTH = 100;

await serve<ShuffleJob, ShuffleReport>(async ({ records, memoryLimit, bytes }) => {
  const engine = threads({ memoryLimit });
  const count = Math.ceil(bytes / (records === "tiles" ? 8 * TILE_CELLS : TEXT_LENGTH));

  /** Groups the numbers below `count`, each in a record of its own, and adds them up again. */
  function total(count: number, partitions: number): Promise<number> {
    const numbers = engine.range(count, partitions);
    const pairs: Dataset<Pair<number, Float64Array | string>> =
      records === "tiles"
        ? numbers.map((x, { cells }) => [x >> 2, new Float64Array(cells).fill(x)], { cells: TILE_CELLS })
        : numbers.map((x, { length }) => [x >> 2, `${x}`.padEnd(length)], { length: TEXT_LENGTH });
    const values = pairs.groupByKey(partitions).flatMap(([, group]) => group);
    return values.map((value) => Number(typeof value === "string" ? value : value.at(-1))).reduce((a, b) => a + b);
  }

  await total(engine.driver.parallelism, engine.driver.parallelism);
  const own = process.memoryUsage.rss();
  const start = performance.now();
  if ((await total(count, PARTITIONS)) !== (count * (count - 1)) / 2)
    throw new Error("the shuffle changed the records");
  const shuffleSeconds = (performance.now() - start) / 1000;
  const report = { own, peak: 1024 * process.resourceUsage().maxRSS, records: count, shuffleSeconds };
  // The harness times only synchronous calls, so the work is already done.
  return { run() {}, finish: () => ({ ...report, ...engine.metrics() }) };
});
