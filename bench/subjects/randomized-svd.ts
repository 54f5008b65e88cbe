// The randomized SVD with its default settings, in core or from stored blocks on an engine.
import { DistributedMatrix, randomizedSvd, SparseMatrix, threads, type Engine } from "tilewright";
import { spark } from "tilewright/spark";
import type { BlockKey, SparseBlock } from "../../src/linalg/distributed/blocks.js";
import { serve } from "../harness/subject.js";
import { csrOfOperand, type SparseOperand } from "../sparse-operand.js";

export interface SvdJob {
  readonly operand: SparseOperand;
  readonly rank: number;
  /** With `threads`, the executors draw entries of their own, so the driver never holds the matrix. */
  readonly where: "in core" | "threads" | { readonly master: string };
}

export interface SvdReport {
  /** ‖A - USVᵀ‖ / ‖A‖, in the Frobenius norm. USVᵀ is a projection of A, so S and ‖A‖ give it. */
  readonly error: number;
}

const BLOCK_ROWS = 5000;
const WARM_UP_ROWS = 2000;

function* drawBlock(band: number, using: SparseOperand & { blockRows: number }): Generator<[BlockKey, SparseBlock]> {
  const { columns, perRow, blockRows } = using;
  const rows = Math.min(blockRows, using.rows - band * blockRows);
  const rowStarts = Int32Array.from({ length: rows + 1 }, (_, row) => row * perRow);
  const [columnIndices, values] = [new Int32Array(rows * perRow), new Float64Array(rows * perRow)];
  const run = Math.floor(columns / perRow);
  let state = Math.imul(band + using.seed, 0x9e3779b1) | 1;
  for (let at = 0; at < values.length; at++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    columnIndices[at] = (at % perRow) * run + ((state >>> 16) % run);
    values[at] = ((state & 0xffff) + 1) / 0x10000;
  }
  yield [[band, 0], { rows, columns, rowStarts, columnIndices, values }];
}

function drawnOn(engine: Engine, operand: SparseOperand): DistributedMatrix {
  const { rows, columns, perRow } = operand;
  const data = engine.range(Math.ceil(rows / BLOCK_ROWS)).flatMap(drawBlock, { ...operand, blockRows: BLOCK_ROWS });
  const grid = { rows, columns, blockRows: BLOCK_ROWS, blockColumns: columns, sparse: true, entries: rows * perRow };
  return DistributedMatrix.fromBlocks({ grid: { ...grid, layout: "rows" }, data });
}

await serve<SvdJob, SvdReport>(async ({ operand, rank, where }) => {
  const engine = where === "in core" ? undefined : where === "threads" ? threads() : await spark(where);

  async function stored(rows: number): Promise<SparseMatrix | DistributedMatrix> {
    if (engine && where === "threads") return drawnOn(engine, { ...operand, rows }).checkpoint();
    const { rowStarts, columnIndices, values } = csrOfOperand({ ...operand, rows });
    const matrix = new SparseMatrix(rows, operand.columns, rowStarts, columnIndices, values);
    if (!engine) return matrix;
    const cached = DistributedMatrix.parallelize(matrix, { engine, layout: "rows" }).cache();
    await cached.norm();
    return cached;
  }

  async function decompose(matrix: SparseMatrix | DistributedMatrix): Promise<number> {
    if (!(matrix instanceof DistributedMatrix)) return randomizedSvd(matrix, { rank }).S.norm();
    const { U, S } = await randomizedSvd(matrix, { rank });
    // U is lazy, and the peers compute theirs.
    await U.norm();
    return S.norm();
  }

  await decompose(await stored(Math.min(operand.rows, WARM_UP_ROWS)));
  const matrix = await stored(operand.rows);
  let kept = 0;
  return {
    async run() {
      kept = await decompose(matrix);
    },
    async finish() {
      const error = Math.sqrt(1 - (kept / (await matrix.norm())) ** 2);
      await engine?.close();
      return { error };
    },
  };
});
