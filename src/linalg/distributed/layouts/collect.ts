// Bringing a distributed matrix to the driver.
import { formatBytes, usableMemory } from "../../../io/memory.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Matrix } from "../../matrix.js";
import { matrixOfBlock } from "../block-matrix.js";
import type { Block, BlockKey, Blocks, Grid, RowKey, SparseBlock } from "../blocks.js";
import { bytesOf } from "../grid.js";
import { joinPieces, pasteInto, type Piece } from "./pieces.js";

export interface CollectOptions {
  /** The bytes that collecting may take. By default, the memory that is free. */
  readonly memoryLimit?: number;
}

/** The longest typed array of Node 20, and the largest index of a sparse matrix. */
const [MOST_CELLS, MOST_ENTRIES] = [2 ** 32, 2 ** 31 - 1];
/** A sparse matrix is held twice for a moment: as blocks, and whole. */
const SPARSE_COPIES = 2;

function problemWith(grid: Grid, memory: number): string | undefined {
  const bytes = bytesOf(grid) * (grid.sparse ? SPARSE_COPIES : 1);
  const needs = `it needs ${formatBytes(bytes)}`;
  if (bytes > memory) return `${needs}, and ${formatBytes(memory)} is available`;
  const isTooLong = grid.sparse
    ? Math.max(grid.entries, grid.rows, grid.columns) > MOST_ENTRIES
    : grid.rows * grid.columns > MOST_CELLS;
  return isTooLong ? `${needs}, and is larger than one in-core matrix can be` : undefined;
}

function checkFits(grid: Grid, memory: number): void {
  const problem = problemWith(grid, memory);
  if (problem === undefined) return;
  const matrix = `${grid.sparse ? "sparse " : ""}${grid.rows} by ${grid.columns} matrix`;
  throw new RangeError(`cannot collect this ${matrix}: ${problem}; collect a slice of it, or save it`);
}

const addEntries = libraryTask(
  "layouts.countEntries",
  (count: number, [, block]: [BlockKey, Block]): number => count + (block as SparseBlock).values.length,
);
const addCounts = libraryTask("layouts.addCounts", (a: number, b: number): number => a + b);

/** Refuses, before any block is fetched, a matrix that cannot fit. */
export async function collectBlocks({ grid, data }: Blocks, options: CollectOptions = {}): Promise<Matrix> {
  const { memoryLimit: memory = usableMemory() } = options;
  if (!(memory >= 0)) throw new RangeError(`memoryLimit must be a number of bytes, not ${String(memory)}`);
  const { rows, columns, blockRows, blockColumns } = grid;
  checkFits({ ...grid, entries: 0 }, memory);
  if (!grid.sparse) {
    const whole = { rows, columns, cells: new Float64Array(rows * columns) };
    for await (const [[i, j], block] of data) pasteInto(whole, { top: i * blockRows, left: j * blockColumns, block });
    return matrixOfBlock(whole);
  }
  // The grid's count is an estimate, which may be wrong either way.
  if (problemWith(grid, memory)) {
    checkFits({ ...grid, entries: await data.treeAggregate(0, addEntries, addCounts) }, memory);
  }
  const pieces: Piece[] = [];
  let entries = 0;
  for await (const [[i, j], block] of data) {
    entries += (block as SparseBlock).values.length;
    checkFits({ ...grid, entries }, memory);
    pieces.push({ top: i * blockRows, left: j * blockColumns, block });
  }
  return matrixOfBlock(joinPieces(pieces, rows, columns, true));
}

/** The key of each row, in order. Where rows are only numbered, these are their numbers. */
export async function collectRowKeys({ grid, rowKeys }: Blocks): Promise<RowKey[]> {
  if (!rowKeys) return Array.from({ length: grid.rows }, (_, row) => row);
  const runs = await rowKeys.collect();
  return runs.sort(([a], [b]) => a[0] - b[0]).flatMap(([, keys]) => keys);
}
