// AᵀA on the threads engine, of a stored matrix far larger than its memory limit.
import { DistributedMatrix, threads } from "tilewright";
import { peakBytes, resetPeak, residentBytes } from "../harness/resident.js";
import { serve } from "../harness/subject.js";

export interface GramJob {
  readonly memoryLimit: number;
  readonly rows: number;
  readonly columns: number;
}

export interface GramReport {
  /** Resident bytes with the workers started, and at the most. */
  readonly own: number;
  readonly peak: number;
  readonly spilledBytes: number;
}

await serve<GramJob, GramReport>(async ({ memoryLimit, rows, columns }) => {
  const engine = threads({ memoryLimit });
  const tiny = DistributedMatrix.random(engine.driver.parallelism * columns, columns, { engine, blockSize: columns });
  await tiny.T.mmul(tiny).collect();
  const own = residentBytes();
  resetPeak();

  const a = await DistributedMatrix.random(rows, columns, { engine, layout: "rows", seed: 1 }).checkpoint();
  let trace = 0;
  return {
    async run() {
      const gram = await a.T.mmul(a).collect();
      trace = Array.from({ length: columns }, (_, at) => gram.get(at, at)).reduce((sum, cell) => sum + cell);
    },
    async finish() {
      const report = { own, peak: peakBytes(), spilledBytes: engine.metrics().spilledBytes };
      const squares = (await a.norm()) ** 2;
      if (!(Math.abs(trace - squares) <= 1e-9 * squares)) throw new Error("the trace of AᵀA is not A's squared norm");
      return report;
    },
  };
});
