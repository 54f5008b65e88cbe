// Reading a matrix file onto an engine's executors, with no more than a few blocks in memory at a time.
import { DistributedMatrix } from "../../linalg/distributed/distributed-matrix.js";
import { defaultGrid, partitionerFor } from "../../linalg/distributed/grid.js";
import { fillBlock } from "../../linalg/distributed/layouts/entries.js";
import type { Engine } from "../../runtime/dataset/engine.js";
import { defaultEngine } from "../../runtime/engines/threads/engine.js";
import { closeSource, formatOf, openSource } from "./open.js";
import type { ReadOptions } from "./options.js";
import { type Content, splitFile } from "./parts/split.js";
import { Spool } from "./parts/spool.js";
import { cutCells, cutEntries, joinCells } from "./parts/tasks.js";
import { type MatrixFile, READERS } from "./read.js";

export interface ReadDistributedOptions extends ReadOptions {
  /** By default `defaultEngine()`. */
  readonly engine?: Engine;
}

export interface DistributedMatrixFile extends Omit<MatrixFile, "matrix"> {
  /** A checkpoint in the row layout. `unpersist` frees it. */
  readonly matrix: DistributedMatrix;
}

/** Cells that come by column make the transpose. */
function asStored({ batches, entries, byColumn, ...sizes }: Content): DistributedMatrix {
  const [rows, columns] = byColumn ? [sizes.columns, sizes.rows] : [sizes.rows, sizes.columns];
  const grid = defaultGrid(rows, columns, { layout: "rows", sparse: entries !== undefined, entries });
  const home = partitionerFor(grid);
  const blocks = grid.sparse
    ? batches.flatMap(cutEntries, { grid }).groupByKey(home).map(fillBlock, { grid })
    : batches.flatMap(cutCells, { grid }).groupByKey(home).map(joinCells, { grid });
  return DistributedMatrix.fromBlocks({ grid, data: blocks.named("fill blocks").assumePartitionedBy(home) });
}

async function store(content: Content, notes: string[], transpose = false): Promise<DistributedMatrixFile> {
  const stored = asStored(content);
  const matrix = await (transpose === (content.byColumn ?? false) ? stored : stored.T.toLayout("rows")).checkpoint();
  const { rowNames, columnNames } = content;
  return transpose
    ? { matrix, rowNames: columnNames, columnNames: rowNames, notes }
    : { matrix, rowNames, columnNames, notes };
}

export async function readDistributed(
  path: string,
  options: ReadDistributedOptions = {},
): Promise<DistributedMatrixFile> {
  const { engine = defaultEngine(), transpose, onProgress } = options;
  const notes: string[] = [];
  const onNote = (note: string): void => void notes.push(note);
  let source = await openSource(path, options, onNote);
  let spool: Spool | undefined;
  try {
    const format = await formatOf(source);
    const content = await splitFile(source, format, engine);
    if (typeof content !== "string") {
      const file = await store(content, notes, transpose);
      onProgress?.({ bytes: source.mostBytes, total: source.mostBytes });
      return file;
    }
    notes.splice(0, notes.length, `${path} is read as one stream, not in parts, since ${content}`);
    if (source.mostBytes !== Infinity) {
      await closeSource(source);
      source = await openSource(path, options, onNote);
    }
    spool = new Spool();
    const summary = await (await READERS[format]())(source, spool);
    return await store(spool.finish(summary, engine), notes, transpose);
  } finally {
    spool?.remove();
    await closeSource(source);
  }
}
