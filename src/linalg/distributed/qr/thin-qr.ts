// TSQR: Householder QR of each block of rows, then of their stacked R factors, and so on up a tree. Q is a product of
// orthogonal matrices, so it is orthogonal whatever A's condition or rank, which A·R⁻¹ is not.
import { formatBytes } from "../../../system/memory.js";
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Matrix } from "../../matrix.js";
import { matrixOfBlock } from "../block-matrix.js";
import type { Blocks, DenseBlock, Grid } from "../blocks.js";
import { blockCounts, blockShape, bytesOf, defaultGrid, partitionerFor } from "../grid.js";
import { zeroBlock } from "../layouts/pieces.js";
import { moveToGrid, regrid } from "../layouts/regrid.js";
import type { KeyedBlock } from "../products/tasks.js";
import { checkBlock, cutForChildren, factorBlock, placeholder } from "./tasks.js";
import { rotateQ, signQ, takeR, withMissingBlocks } from "./tasks.js";

export interface ThinQR {
  readonly Q: Blocks;
  readonly R: Matrix;
}

/** R factors are stacked up to about this many cells. */
const STACK_CELLS = 2 ** 21;
const MOST_FAN_IN = 64;
/** Beyond this, the dense Q of a sparse matrix must be asked for. */
const LARGEST_UNASKED_BYTES = 2 ** 27;

/** Negates the rows of R whose diagonal cell is negative, and gives each row's factor. */
function normalise({ rows, columns, cells }: DenseBlock): Float64Array {
  const signs = new Float64Array(rows).map((_, row) => (cells[row * columns + row] < 0 ? -1 : 1));
  for (let row = 0; row < rows; row++)
    for (let column = row; column < columns; column++) cells[row * columns + column] *= signs[row];
  return signs;
}

/** The blocks are dense, span all columns, are all there, and have a partitioner. */
async function factor({ grid, data }: Blocks): Promise<{ q: Dataset<KeyedBlock>; r: DenseBlock }> {
  const factors = data.mapValues(factorBlock).named("Householder QR").cache();
  const triangles = factors.mapValues(takeR).named("");
  const [count] = blockCounts(grid);
  if (count === 1) {
    const r = (await triangles.collect())[0][1] as DenseBlock;
    return { q: factors.mapValues(signQ, { signs: normalise(r) }).named("Q"), r };
  }
  const { columns } = grid;
  const height = Math.min(grid.blockRows, columns);
  const rows = (count - 1) * height + Math.min(blockShape(grid, [count - 1, 0])[0], columns);
  const fanIn = Math.max(2, Math.min(MOST_FAN_IN, Math.floor(STACK_CELLS / (height * columns))));
  const stacked = { grid: { ...grid, rows, blockRows: height, entries: rows * columns }, data: triangles };
  const { q, r } = await factor(regrid(stacked, fanIn * height, columns));
  const rotations = q.flatMap(cutForChildren, { height, fanIn }).named("");
  return { q: factors.join(rotations).mapValues(rotateQ).named("Q"), r };
}

function denseRows(a: Blocks, grid: Grid): Blocks {
  const { data } = moveToGrid({ grid: a.grid, data: a.data }, grid);
  const home = data.partitioner ?? partitionerFor(grid);
  const keys = data.engine.range(blockCounts(grid)[0], 1).map(placeholder).named("").partitionBy(home);
  const present = data.partitionBy(home).filter(checkBlock, { grid }).named("");
  const all = present.zipPartitions([keys], withMissingBlocks, { grid }).named("");
  return { grid, data: all.assumePartitionedBy(home) };
}

function checkAffordable({ grid, data }: Blocks, dense: Grid): void {
  const { rows, columns } = grid;
  if (grid.sparse && bytesOf(dense) > LARGEST_UNASKED_BYTES) {
    const size = formatBytes(bytesOf(dense));
    throw new RangeError(`qr of a sparse ${rows} by ${columns} matrix makes it dense (${size}); call toDense() first`);
  }
  const bytes = 8 * Math.min(rows, columns) * columns;
  if (bytes <= Math.max(data.engine.driver.taskMemory, 8 * STACK_CELLS)) return;
  const sizes = `R takes ${formatBytes(bytes)}, and a task may hold ${formatBytes(data.engine.driver.taskMemory)}`;
  throw new RangeError(`a ${rows} by ${columns} matrix is too wide for qr: ${sizes}; give the engine more memory`);
}

/** R is computed now, and has no negative cell on its diagonal. Q is lazy, and lies in blocks as A does. */
export async function thinQR(a: Blocks): Promise<ThinQR> {
  const { rows, columns, blockRows, blockColumns, sparse } = a.grid;
  const rank = Math.min(rows, columns);
  const grid: Grid = { ...a.grid, columns: rank, sparse: false, entries: rows * rank };
  if (rank === 0) return { Q: { ...a, grid }, R: matrixOfBlock(zeroBlock(0, columns, false)) };

  const usual = defaultGrid(rows, columns, { layout: "rows" });
  checkAffordable(a, usual);
  // A row of tiles, or a sparse block, may span more cells than a task should hold.
  const keepsHeight = Math.min(blockRows, rows) * columns <= 4 * STACK_CELLS || (!sparse && blockColumns >= columns);
  const byRows = {
    ...usual,
    blockRows: keepsHeight ? blockRows : Math.min(blockRows, Math.max(usual.blockRows, rank)),
  };
  const { q, r } = await factor(denseRows(a, byRows));
  const { data } = moveToGrid({ grid: { ...byRows, columns: rank }, data: q }, grid, a.data.partitioner);
  return { Q: { grid, data, rowKeys: a.rowKeys }, R: matrixOfBlock(r) };
}
