// A matrix from a dataset of rows, and back.
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import { customPartitioner, type Partitioner } from "../../../runtime/dataset/partitioner.js";
import { RowWriter } from "../../core/csr.js";
import { newPanel } from "../../core/panel.js";
import { writeRow } from "../../core/unsorted-entries.js";
import type { Block, BlockKey, Blocks, Grid, RowKey } from "../blocks.js";
import { blockCounts, blockShape, defaultGrid, partitionerFor } from "../grid.js";
import { BATCH_NUMBERS, checkedSizes, type WrapOptions } from "./entries.js";
import { isSparseBlock, zeroBlock } from "./pieces.js";
import { joinKeys, moveToGrid, type KeyRun } from "./regrid.js";
import { addSurvey, emptySurvey, isSparseRow, surveyRows, type Row, type RowRecord } from "./row-records.js";

/** Some rows of a block, in any order: row r of `block` belongs at `places[r]`. */
interface Batch {
  readonly places: Int32Array;
  readonly block: Block;
}

interface Numbering {
  readonly grid: Grid;
  /** Where rows have names, the number of each partition's first row. */
  readonly firsts?: readonly number[];
}

/** A row of a dense matrix is a `Float64Array`. */
export type RowOfBlock =
  Float64Array | { readonly length: number; readonly indices: Int32Array; readonly values: Float64Array };

function rowOf(block: Block, row: number): RowOfBlock {
  if (!isSparseBlock(block)) return block.cells.subarray(row * block.columns, (row + 1) * block.columns);
  const [first, end] = [block.rowStarts[row], block.rowStarts[row + 1]];
  const [indices, values] = [block.columnIndices.subarray(first, end), block.values.subarray(first, end)];
  return { length: block.columns, indices, values };
}

/** A row that is missing is zeros. */
function stackRows(rows: readonly (Row | undefined)[], { columns, sparse }: Grid): Block {
  if (!sparse) {
    const block = newPanel(rows.length, columns);
    rows.forEach((row, at) => row && block.cells.set(row as ArrayLike<number>, at * columns));
    return block;
  }
  const writer = new RowWriter(rows.length, columns);
  for (const row of rows) {
    if (row && isSparseRow(row)) writeRow(writer, row.indices, row.values, 0, row.values.length);
    else {
      for (let column = 0; row && column < columns; column++) writer.push(column, row[column]);
      writer.endRow();
    }
  }
  return writer.finish();
}

const batchRows = libraryTask(
  "layouts.batchRows",
  function* (records: Iterable<RowRecord>, { grid, firsts }: Numbering, partition: number) {
    const batches = new Map<number, { places: number[]; rows: Row[] }>();
    let held = 0;
    function* flush(): Iterable<Pair<BlockKey, Batch>> {
      for (const [i, { places, rows }] of batches) {
        yield [[i, 0], { places: Int32Array.from(places), block: stackRows(rows, grid) }];
      }
      batches.clear();
      held = 0;
    }
    let next = firsts?.[partition] ?? 0;
    for (const [key, row] of records) {
      const number = firsts ? next++ : (key as number);
      const i = Math.floor(number / grid.blockRows);
      const batch = batches.get(i) ?? batches.set(i, { places: [], rows: [] }).get(i)!;
      batch.places.push(number % grid.blockRows);
      batch.rows.push(row);
      held += ROW_OVERHEAD + (isSparseRow(row) ? row.values : row).length;
      if (held >= BATCH_NUMBERS) yield* flush();
    }
    yield* flush();
  },
);

/** What a row's objects take, counted in numbers. */
const ROW_OVERHEAD = 16;

const fillRows = libraryTask(
  "layouts.fillRows",
  ([key, batches]: Pair<BlockKey, Batch[]>, { grid }: Numbering): Pair<BlockKey, Block> => {
    const rows = new Array<Row | undefined>(blockShape(grid, key)[0]);
    for (const { places, block } of batches) {
      places.forEach((place, at) => {
        if (rows[place]) throw new RangeError(`two rows have the key ${key[0] * grid.blockRows + place}`);
        rows[place] = rowOf(block, at);
      });
    }
    return [key, stackRows(rows, grid)];
  },
);

const runsOfKeys = libraryTask(
  "layouts.runsOfKeys",
  function* (records: Iterable<RowRecord>, { grid, firsts }: Numbering, partition: number) {
    let first = firsts![partition];
    let keys: RowKey[] = [];
    const run = (): Pair<BlockKey, KeyRun> => [
      [Math.floor(first / grid.blockRows), 0],
      [first % grid.blockRows, keys],
    ];
    for (const [key] of records) {
      if ((first + keys.push(key)) % grid.blockRows !== 0) continue;
      yield run();
      [first, keys] = [first + keys.length, []];
    }
    if (keys.length > 0) yield run();
  },
);

/**
 * A whole number as a key is the row's place. Strings name the rows, which keep the dataset's order. It reads the
 * dataset now, to check and count the rows, and again when the matrix is needed.
 */
export async function blocksOfRows(records: Dataset<RowRecord>, options: WrapOptions = {}): Promise<Blocks> {
  const surveys = await records.mapPartitions(surveyRows, checkedSizes(options)).named("check rows").collect();
  const { count, entries, sparse, named, ...least } = surveys.reduce(addSurvey, emptySurvey());
  const { rows = named === undefined ? least.rows : count, columns = least.columns, layout = "rows" } = options;
  if (named !== undefined && rows !== count) throw new RangeError(`rows is ${rows}, but the dataset has ${count}`);
  const wanted = defaultGrid(rows, columns, { ...options, layout, sparse, entries });
  const home = partitionerFor(wanted, options.partitions);
  const grid =
    wanted.blockColumns >= columns ? wanted : defaultGrid(rows, columns, { layout: "rows", sparse, entries });
  const first = grid === wanted ? home : partitionerFor(grid);
  let passed = 0;
  const firsts = named === undefined ? undefined : surveys.map((survey) => (passed += survey.count) - survey.count);
  const batches = records.mapPartitions(batchRows, { grid, firsts }).named("batch rows").groupByKey(first);
  const data = batches.map(fillRows, { grid }).named("fill rows").assumePartitionedBy(first);
  const rowKeys = firsts && records.mapPartitions(runsOfKeys, { grid, firsts }).groupByKey(first).mapValues(joinKeys);
  return moveToGrid({ grid, data: columns === 0 ? data.filter(never) : data, rowKeys }, wanted, home);
}

/** A matrix with no columns has no blocks. */
const never = libraryTask("layouts.never", (): boolean => false);

const placeInRuns = libraryTask("layouts.inRuns", ([i]: BlockKey, { run }: { run: number }): number =>
  Math.floor(i / run),
);

/** Keeps rows of blocks in order, in the partitions that they have if those already do. */
function inOrder({ data }: Blocks, grid: Grid): Partitioner {
  const [down] = blockCounts(grid);
  const { partitioner, partitions } = data;
  if (partitioner?.kind === "grid" && partitioner.columns === 1 && down <= partitions) return partitioner;
  return customPartitioner(partitions, placeInRuns, { run: Math.max(1, Math.ceil(down / partitions)) });
}

const listRows = libraryTask(
  "layouts.rows",
  function* (
    [key, [[stored], [keys]]]: Pair<BlockKey, [Block[], (readonly RowKey[] | null)[]]>,
    { grid }: { grid: Grid },
  ): Iterable<Pair<RowKey, RowOfBlock>> {
    const block = stored ?? zeroBlock(...blockShape(grid, key), grid.sparse);
    for (let row = 0; row < block.rows; row++) yield [keys?.[row] ?? key[0] * grid.blockRows + row, rowOf(block, row)];
  },
);

const withoutKeys = libraryTask("layouts.withoutKeys", (i: number): Pair<BlockKey, readonly RowKey[] | null> => [
  [i, 0],
  null,
]);

/** Every row with its key or number, in order. */
export function rowsOfBlocks(blocks: Blocks): Dataset<Pair<RowKey, RowOfBlock>> {
  const { rows, columns, blockColumns, sparse, entries } = blocks.grid;
  const grid = blockColumns >= columns ? blocks.grid : defaultGrid(rows, columns, { layout: "rows", sparse, entries });
  const home = inOrder(blocks, grid);
  const { data, rowKeys } = moveToGrid(blocks, grid, home);
  // A missing block has rows too.
  const all = rowKeys ?? data.engine.range(blockCounts(grid)[0], 1).map(withoutKeys);
  return data.cogroup<BlockKey, Block, readonly RowKey[] | null>(all, home).flatMap(listRows, { grid }).named("rows");
}
