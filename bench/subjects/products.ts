// Distributed products on one Spark session: every shape, by every strategy, from cached blocks to cached blocks.
import { DenseMatrix, DistributedMatrix } from "tilewright";
import { spark } from "tilewright/spark";
import { answerOf, serve, type Answer } from "../harness/subject.js";
import { cellsOf, type Operand } from "../operands.js";

const CHOICES = ["adaptive", "block", "carma", "broadcast"] as const;
export type Choice = (typeof CHOICES)[number];

export interface ProductsJob {
  readonly master: string;
  readonly blockSize: number;
  readonly shapes: Readonly<Record<string, readonly Operand[]>>;
  /** Smaller operands, for first calls that are not timed. */
  readonly warmUp: readonly Operand[];
  readonly rounds: number;
}

export interface ShapeReport extends Answer {
  /** What the adaptive choice was. The answer is its own. */
  readonly chosen: string;
  readonly times: Readonly<Record<Choice, number>>;
}

export interface ProductsReport {
  readonly shapes: Readonly<Record<string, ShapeReport>>;
}

await serve<ProductsJob, ProductsReport>(async (job) => {
  const engine = await spark({ master: job.master });

  async function time(operands: readonly Operand[], blockSize: number, rounds: number): Promise<ShapeReport> {
    const [a, b] = operands.map((operand) => {
      const matrix = new DenseMatrix(operand.rows, operand.columns, cellsOf(operand));
      return DistributedMatrix.parallelize(matrix, { engine, blockSize });
    });
    for (const matrix of [a, b]) await matrix.cache().toBlocks().data.materialize();
    const times = { adaptive: Infinity, block: Infinity, carma: Infinity, broadcast: Infinity };
    // Strategies take turns, each round in another order, so that none always pays for the last one's clean-up.
    for (let round = 0; round < rounds; round++) {
      const order = CHOICES.map((_, at) => CHOICES[(round + (round % 2 === 0 ? at : 3 * at)) % CHOICES.length]);
      for (const choice of order) {
        globalThis.gc?.();
        const start = performance.now();
        const product = a.mmul(b, choice === "adaptive" ? {} : { strategy: choice });
        const stored = await product.toBlocks().data.materialize();
        times[choice] = Math.min(times[choice], (performance.now() - start) / 1000);
        stored.unpersist();
      }
    }
    const chosen = /(block|CARMA) split \S+\d|broadcast/.exec(a.mmul(b).explain())?.[0] ?? "unknown";
    const answer = answerOf([((await a.mmul(b).collect()) as DenseMatrix).cells()]);
    for (const matrix of [a, b]) matrix.unpersist();
    return { ...answer, chosen, times };
  }

  await time(job.warmUp, Math.ceil(job.warmUp[0].rows / 2), 1);
  const shapes: Record<string, ShapeReport> = {};
  for (const [name, operands] of Object.entries(job.shapes))
    shapes[name] = await time(operands, job.blockSize, job.rounds);
  await engine.close();
  return { run() {}, finish: () => ({ shapes }) };
});
