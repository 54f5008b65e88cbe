// A matrix from a dataset of entries, and back.
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Entry } from "../../core/plain-arrays.js";
import { csrOfBatches } from "../../core/unsorted-entries.js";
import { checkedSize, isIndex } from "../../shape.js";
import type { Block, BlockKey, Blocks, Grid } from "../blocks.js";
import { blockShape, defaultGrid, partitionerFor, type LayoutOptions } from "../grid.js";
import { sparseBlockOf } from "./pieces.js";

/** The second form is that of comprehensions. */
export type EntryRecord = Entry | readonly [cell: readonly [row: number, column: number], value: number];

/** A size that is left out is the least that holds the records. One that is given is checked. */
export interface Sizes {
  readonly rows?: number;
  readonly columns?: number;
}

export interface WrapOptions extends LayoutOptions, Sizes {}

interface Survey extends Required<Sizes> {
  entries: number;
}

/** Numbers that a task gathers before it sends them on. */
export const BATCH_NUMBERS = 2 ** 20;

export function checkedSizes({ rows, columns }: Sizes): Sizes {
  if (rows !== undefined) checkedSize(rows, "the number of rows");
  if (columns !== undefined) checkedSize(columns, "the number of columns");
  return { rows, columns };
}

function entryOf(record: EntryRecord, { rows, columns }: Sizes): Entry {
  const isPair = Array.isArray(record) && record.length === 2 && Array.isArray(record[0]);
  const entry = (isPair ? [...(record[0] as readonly number[]), record[1]] : record) as Entry;
  if (!Array.isArray(entry) || entry.length !== 3) {
    throw new TypeError(`an entry is [row, column, value] or [[row, column], value], not ${String(record)}`);
  }
  const [row, column, value] = entry;
  if (!isIndex(row, Number.MAX_SAFE_INTEGER) || !isIndex(column, Number.MAX_SAFE_INTEGER)) {
    throw new RangeError(`the entry at (${row}, ${column}) needs a row and a column that are whole numbers from 0`);
  }
  if (row >= (rows ?? Infinity)) throw new RangeError(`the entry at (${row}, ${column}) is outside the ${rows} rows`);
  if (column >= (columns ?? Infinity)) {
    throw new RangeError(`the entry at (${row}, ${column}) is outside the ${columns} columns`);
  }
  if (typeof value !== "number") {
    throw new TypeError(`the entry at (${row}, ${column}) must be a number, but is of type ${typeof value}`);
  }
  return entry;
}

const surveyEntries = libraryTask("layouts.surveyEntries", (records: Iterable<EntryRecord>, sizes: Sizes): Survey[] => {
  const survey = { rows: 0, columns: 0, entries: 0 };
  for (const record of records) {
    const [row, column] = entryOf(record, sizes);
    survey.rows = Math.max(survey.rows, row + 1);
    survey.columns = Math.max(survey.columns, column + 1);
    survey.entries++;
  }
  return [survey];
});

/** A batch holds a row and a column within its block, then a value, and so on. */
const batchEntries = libraryTask(
  "layouts.batchEntries",
  function* (records: Iterable<EntryRecord>, { grid }: { grid: Grid }): Iterable<Pair<BlockKey, Float64Array>> {
    const batches = new Map<number, Map<number, number[]>>();
    let held = 0;
    function* flush(): Iterable<Pair<BlockKey, Float64Array>> {
      for (const [i, line] of batches) for (const [j, numbers] of line) yield [[i, j], Float64Array.from(numbers)];
      batches.clear();
      held = 0;
    }
    for (const record of records) {
      const [row, column, value] = entryOf(record, grid);
      const [i, j] = [Math.floor(row / grid.blockRows), Math.floor(column / grid.blockColumns)];
      const line = batches.get(i) ?? batches.set(i, new Map()).get(i)!;
      (line.get(j) ?? line.set(j, []).get(j)!).push(row % grid.blockRows, column % grid.blockColumns, value);
      if ((held += 3) >= BATCH_NUMBERS) yield* flush();
    }
    yield* flush();
  },
);

export const fillBlock = libraryTask(
  "layouts.fillBlock",
  ([key, batches]: Pair<BlockKey, Float64Array[]>, { grid }: { grid: Grid }): Pair<BlockKey, Block> => [
    key,
    csrOfBatches(batches, ...blockShape(grid, key)),
  ],
);

/** A sparse matrix. It reads the dataset now, to check and count the entries, and again when the matrix is needed. */
export async function blocksOfEntries(records: Dataset<EntryRecord>, options: WrapOptions = {}): Promise<Blocks> {
  const sizes = checkedSizes(options);
  const surveys = await records.mapPartitions(surveyEntries, sizes).named("check entries").collect();
  const largest = (size: keyof Sizes): number => surveys.reduce((most, survey) => Math.max(most, survey[size]), 0);
  const entries = surveys.reduce((sum, survey) => sum + survey.entries, 0);
  const { rows = largest("rows"), columns = largest("columns"), layout = "coordinates" } = options;
  const grid = defaultGrid(rows, columns, { ...options, layout, sparse: true, entries });
  const home = partitionerFor(grid, options.partitions);
  const batches = records.mapPartitions(batchEntries, { grid }).named("batch entries").groupByKey(home);
  return { grid, data: batches.map(fillBlock, { grid }).named("fill blocks").assumePartitionedBy(home) };
}

const listEntries = libraryTask(
  "layouts.entries",
  function* ([[i, j], block]: Pair<BlockKey, Block>, { grid }: { grid: Grid }): Iterable<Entry> {
    const { rows, rowStarts, columnIndices, values } = sparseBlockOf(block);
    for (let row = 0; row < rows; row++) {
      for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
        if (values[at] !== 0) yield [i * grid.blockRows + row, j * grid.blockColumns + columnIndices[at], values[at]];
      }
    }
  },
);

/** The cells that are not 0, block by block. Rows go by their numbers, even if they have keys. */
export function entriesOfBlocks({ grid, data }: Blocks): Dataset<Entry> {
  return data.flatMap(listEntries, { grid }).named("entries");
}
