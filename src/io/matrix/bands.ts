// A matrix, in core or distributed, as bands of whole rows from top to bottom: what the writers take.
import { RowWriter } from "../../linalg/core/csr.js";
import { blockOfMatrix } from "../../linalg/distributed/block-matrix.js";
import type { Block, Blocks } from "../../linalg/distributed/blocks.js";
import { DistributedMatrix } from "../../linalg/distributed/distributed-matrix.js";
import { isSparseBlock } from "../../linalg/distributed/layouts/pieces.js";
import { Matrix, SparseMatrix } from "../../linalg/matrix.js";
import { customPartitioner } from "../../runtime/dataset/partitioner.js";

const MOST_PARTITIONS = 1024;

export class Bands {
  readonly rows: number;
  readonly columns: number;
  readonly sparse: boolean;
  private ordered?: Blocks;

  constructor(private readonly matrix: Matrix | DistributedMatrix) {
    if (!(matrix instanceof Matrix || matrix instanceof DistributedMatrix)) {
      throw new TypeError("only a Matrix or a DistributedMatrix can be written; Matrix.from makes one from rows");
    }
    [this.rows, this.columns] = matrix.shape;
    this.sparse = matrix instanceof Matrix ? matrix instanceof SparseMatrix : matrix.isSparse;
  }

  /** A writer may make several passes, so a distributed sparse matrix is cached until `release`. */
  async *blocks(): AsyncGenerator<Block> {
    if (this.matrix instanceof Matrix) return yield blockOfMatrix(this.matrix);
    const { grid, data } = (this.ordered ??= inOrder(this.matrix));
    const { rows, columns, sparse } = this;
    const run = bandsInPartition(rows, grid.blockRows);
    const waiting = new Map<number, Block>();
    let next = 0;
    function* flush(end: number): Generator<Block> {
      for (; next < end; next++) {
        const height = Math.min(grid.blockRows, rows - next * grid.blockRows);
        yield (
          waiting.get(next) ??
          (sparse
            ? new RowWriter(height, columns, 0).finish()
            : { rows: height, columns, cells: new Float64Array(height * columns) })
        );
        waiting.delete(next);
      }
    }
    for await (const [[band], block] of data) {
      yield* flush(band - (band % run));
      waiting.set(band, block);
    }
    yield* flush(Math.ceil(rows / grid.blockRows));
  }

  /** Every cell of each row, in an array of its own or a view of the matrix. */
  async *denseRows(): AsyncGenerator<Iterable<Float64Array>> {
    for await (const block of this.blocks()) yield rowsOf(block);
  }

  async countEntries(): Promise<number> {
    let count = 0;
    for await (const block of this.blocks()) count += (isSparseBlock(block) ? block.values : block.cells).length;
    return count;
  }

  async rowNames(): Promise<string[] | undefined> {
    const { matrix } = this;
    return matrix instanceof DistributedMatrix && matrix.hasRowKeys ? (await matrix.rowKeys()).map(String) : undefined;
  }

  transposed(): Bands {
    return new Bands(this.matrix instanceof Matrix ? this.matrix.T : this.matrix.withoutRowKeys().T);
  }

  release(): void {
    if (this.sparse) this.ordered?.data.unpersist();
  }
}

const bandsInPartition = (rows: number, blockRows: number): number =>
  Math.ceil(rows / blockRows / MOST_PARTITIONS) || 1;

/** Partitions reach the driver in order, so each is given a run of neighbouring bands. */
function inOrder(matrix: DistributedMatrix): Blocks {
  const { grid, data } = matrix.withoutRowKeys().toLayout("rows").toBlocks();
  const run = bandsInPartition(grid.rows, grid.blockRows);
  const partitions = Math.max(1, Math.ceil(grid.rows / grid.blockRows / run));
  const byRun = customPartitioner(
    partitions,
    (key: readonly number[], using: { run: number }) => Math.floor(key[0] / using.run),
    { run },
  );
  const ordered = data.partitionBy(byRun);
  return { grid, data: grid.sparse ? ordered.cache() : ordered };
}

function* rowsOf(block: Block): Generator<Float64Array> {
  const { rows, columns } = block;
  for (let row = 0; row < rows; row++) {
    if (!isSparseBlock(block)) {
      yield block.cells.subarray(row * columns, (row + 1) * columns);
      continue;
    }
    const cells = new Float64Array(columns);
    for (let at = block.rowStarts[row]; at < block.rowStarts[row + 1]; at++)
      cells[block.columnIndices[at]] = block.values[at];
    yield cells;
  }
}
