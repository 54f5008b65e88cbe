// Calls of an example on tiled arrays. A round starts from cached tiles and ends with cached tiles.
import { pathToFileURL } from "node:url";
import { threads, tiled, type TiledArray } from "tilewright";
import { spark } from "tilewright/spark";
import { peakBytes, resetPeak, residentBytes } from "../harness/resident.js";
import { answerOf, serve, type Answer } from "../harness/subject.js";
import { cellsOf, type Operand } from "../operands.js";

export interface ComprehensionJob {
  readonly module: string;
  readonly entry: string;
  readonly inputs: readonly Operand[];
  /** Smaller inputs, for a first call that is not timed. */
  readonly warmUp: readonly Operand[];
  readonly parameters?: Readonly<Record<string, number>>;
  readonly tileSize: number;
  /** Without one, the engine is threads. */
  readonly master?: string;
}

export interface ComprehensionReport extends Answer {
  /** In the last round. */
  readonly shuffledBytes: number;
  /** Resident bytes of this process: before the operands were made, and at the most during the rounds. */
  readonly own: number;
  readonly peak: number;
}

type Matrix = TiledArray<2>;
type Entry = (...values: unknown[]) => Matrix | Promise<Matrix[]>;

await serve<ComprehensionJob, ComprehensionReport>(async ({ module, entry, master, parameters, ...job }) => {
  const exported = (await import(pathToFileURL(module).href)) as Record<string, Entry>;
  const engine = master ? await spark({ master }) : threads();

  async function load(operands: readonly Operand[], tileSize: number): Promise<Matrix[]> {
    const matrices: Matrix[] = [];
    for (const operand of operands) {
      const { rows, columns } = operand;
      const cells = cellsOf(operand);
      const array = Array.from({ length: rows }, (_, row) => cells.subarray(row * columns, (row + 1) * columns));
      const matrix = tiled(rows, columns, { engine, tileSize }).from(array);
      // On threads, a checkpoint lets go of the driver's copy, which is no part of the call's memory.
      matrices.push(await (master ? matrix.materialize() : matrix.checkpoint()));
    }
    return matrices;
  }
  async function call(operands: readonly Matrix[]): Promise<Matrix[]> {
    const results = [await exported[entry](...operands, parameters)].flat();
    for (const result of results) await result.materialize();
    return results;
  }
  const drop = (matrices: readonly Matrix[]): void => matrices.forEach((matrix) => matrix.unpersist());

  const small = await load(job.warmUp, Math.ceil(job.warmUp[0].rows / 2));
  drop([...(await call(small)), ...small]);
  const own = residentBytes();
  const operands = await load(job.inputs, job.tileSize);
  let results: Matrix[] = [];
  let before = 0;
  return {
    prepare() {
      drop(results);
      residentBytes();
      resetPeak();
      before = engine.metrics().shuffledBytes;
    },
    run: async () => void (results = await call(operands)),
    async finish() {
      const measured = { own, peak: peakBytes(), shuffledBytes: engine.metrics().shuffledBytes - before };
      const answer = answerOf(await Promise.all(results.map((result) => result.toCells())));
      await engine.close();
      return { ...answer, ...measured };
    },
  };
});
