// Bringing a distributed matrix to the driver.
import { formatBytes, usableMemory } from "../../../system/memory.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import { newPanel } from "../../core/panel.js";
import type { Matrix } from "../../matrix.js";
import { matrixOfBlock } from "../block-matrix.js";
import type { Block, BlockKey, Blocks, Grid, RowKey } from "../blocks.js";
import { bytesOf } from "../grid.js";
import { isSparseBlock, joinPieces, pasteInto, type Piece } from "./pieces.js";

export interface CollectOptions {
  /** The bytes that collecting may take. By default, the memory that is free. */
  readonly memoryLimit?: number;
}

/** The longest typed array of Node 20, and the largest index of a sparse matrix. */
const [MOST_CELLS, MOST_ENTRIES] = [2 ** 32, 2 ** 31 - 1];
/** A sparse matrix is held twice for a moment: as blocks, and whole. */
const SPARSE_COPIES = 2;

/** Why the matrix cannot be held in core, if it cannot. */
export function whyTooLarge(grid: Grid, memory: number): string | undefined {
  const bytes = bytesOf(grid) * (grid.sparse ? SPARSE_COPIES : 1);
  const needs = `it needs ${formatBytes(bytes)}`;
  if (bytes > memory) return `${needs}, and ${formatBytes(memory)} is available`;
  const isTooLong = grid.sparse
    ? Math.max(grid.entries, grid.rows, grid.columns) > MOST_ENTRIES
    : grid.rows * grid.columns > MOST_CELLS;
  return isTooLong ? `${needs}, and is larger than one in-core matrix can be` : undefined;
}

const storedIn = (block: Block): number => (isSparseBlock(block) ? block.values : block.cells).length;

const addEntries = libraryTask(
  "layouts.countEntries",
  (count: number, [, block]: [BlockKey, Block]): number => count + storedIn(block),
);
const addCounts = libraryTask("layouts.addCounts", (a: number, b: number): number => a + b);

export function memoryFor({ memoryLimit = usableMemory() }: CollectOptions): number {
  if (typeof memoryLimit === "number" && memoryLimit >= 0) return memoryLimit;
  throw new RangeError(`memoryLimit must be a number of bytes, not ${String(memoryLimit)}`);
}

/** Refuses, before any block is fetched, a matrix that cannot fit. */
export async function collectBlocks({ grid, data }: Blocks, options: CollectOptions = {}): Promise<Matrix> {
  const memory = memoryFor(options);
  const check = (entries: number): void => {
    const problem = whyTooLarge({ ...grid, entries }, memory);
    if (problem === undefined) return;
    const matrix = `${grid.sparse ? "sparse " : ""}${grid.rows} by ${grid.columns} matrix`;
    throw new RangeError(`cannot collect this ${matrix}: ${problem}; collect a slice of it, or save it`);
  };
  if (!grid.sparse || whyTooLarge({ ...grid, entries: 0 }, memory)) check(grid.entries);
  // The grid's count is an estimate, which may be wrong either way.
  else if (whyTooLarge(grid, memory)) check(await data.treeAggregate(0, addEntries, addCounts));
  return assemble(grid, data, check);
}

/** One matrix from its blocks. `onEntries` hears how many a sparse one has so far. */
export async function assemble(
  { rows, columns, blockRows, blockColumns, sparse }: Grid,
  blocks: AsyncIterable<Pair<BlockKey, Block>> | Iterable<Pair<BlockKey, Block>>,
  onEntries?: (count: number) => void,
): Promise<Matrix> {
  const dense = sparse ? undefined : newPanel(rows, columns);
  const pieces: Piece[] = [];
  let entries = 0;
  for await (const [[i, j], block] of blocks) {
    const piece = { top: i * blockRows, left: j * blockColumns, block };
    if (dense) pasteInto(dense, piece);
    else {
      onEntries?.((entries += storedIn(block)));
      pieces.push(piece);
    }
  }
  return matrixOfBlock(dense ?? joinPieces(pieces, rows, columns, true));
}

/** The key of each row, in order. Where rows are only numbered, these are their numbers. */
export async function collectRowKeys({ grid, rowKeys }: Blocks): Promise<RowKey[]> {
  if (!rowKeys) return Array.from({ length: grid.rows }, (_, row) => row);
  const runs = await rowKeys.collect();
  return runs.sort(([a], [b]) => a[0] - b[0]).flatMap(([, keys]) => keys);
}
