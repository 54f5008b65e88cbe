// What executors do with their own ranges of a file. They take only clean lines, and report any other to the driver.
import type { Block, BlockKey, Grid } from "../../../linalg/distributed/blocks.js";
import { blockShape } from "../../../linalg/distributed/grid.js";
import { overlaps } from "../../../linalg/distributed/layouts/regrid.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import { required } from "../../../runtime/host.js";
import { decodeItems, type Dtype } from "../numpy/dtype.js";
import { afterEmptyCells, type RowPlan, scanRow } from "../table/clean-row.js";
import { chunksOf, linesOf, type Ranges, startOfPart } from "./ranges.js";

export const BATCH_NUMBERS = 3 << 17;

/** Cells in the order of the file, from the `first`; or, of a sparse matrix, a row, a column and a value, and so on. */
export interface Batch {
  readonly first: number;
  readonly numbers: Float64Array;
}

export interface TextParts extends Ranges {
  readonly plan: RowPlan;
  /** Set where each line is an entry, counted from 1. `mirror` multiplies the entry across the diagonal; 0 omits it. */
  readonly entries?: { readonly rows: number; readonly columns: number; readonly mirror: number };
}

export interface Survey {
  readonly clean: boolean;
  readonly lines: number;
  readonly names: string[];
}

/** The numbers of whole lines, in an array that is used again. Ends with undefined at a line that is not clean. */
function* scanPart(parts: TextParts, part: number, names?: string[]): Iterable<Float64Array | undefined> {
  const { plan } = parts;
  const numbers = new Float64Array(plan.columns * Math.ceil(BATCH_NUMBERS / plan.columns));
  let filled = 0;
  for (const bytes of linesOf(parts, part)) {
    for (let at = 0; at < bytes.length;) {
      const next = scanRow(bytes, at, plan, numbers, filled, names);
      at = next < 0 ? afterEmptyCells(bytes, at, plan.delimiter) : next;
      if (at < 0) return yield undefined;
      if (next < 0 || (filled += plan.columns) < numbers.length) continue;
      yield numbers;
      filled = 0;
    }
  }
  yield numbers.subarray(0, filled);
}

function liesInside(numbers: Float64Array, { plan, entries }: TextParts): boolean {
  if (!entries) return true;
  for (let at = 0; at < numbers.length; at += plan.columns) {
    const [row, column] = [numbers[at], numbers[at + 1]];
    if (row < 1 || row > entries.rows || column < 1 || column > entries.columns) return false;
    if (entries.mirror < 0 && row === column) return false;
  }
  return true;
}

export const surveyText = libraryTask("files.surveyText", (part: number, parts: TextParts): Survey[] => {
  const names: string[] = [];
  let lines = 0;
  for (const numbers of scanPart(parts, part, names)) {
    if (!numbers || !liesInside(numbers, parts)) return [{ clean: false, lines, names: [] }];
    lines += numbers.length / parts.plan.columns;
  }
  return [{ clean: true, lines, names }];
});

function entriesOf(numbers: Float64Array, width: number, mirror: number): Float64Array {
  const entries = new Float64Array((numbers.length / width) * (mirror === 0 ? 3 : 6));
  let count = 0;
  function add(row: number, column: number, value: number): void {
    entries[count++] = row - 1;
    entries[count++] = column - 1;
    entries[count++] = value;
  }
  for (let at = 0; at < numbers.length; at += width) {
    const value = width === 2 ? 1 : numbers[at + 2];
    add(numbers[at], numbers[at + 1], value);
    if (mirror !== 0 && numbers[at] !== numbers[at + 1]) add(numbers[at + 1], numbers[at], mirror * value);
  }
  return entries.subarray(0, count);
}

/** `starts` holds the first line of each part, and then the number of lines. */
export const readTextPart = libraryTask(
  "files.readText",
  function* (part: number, parts: TextParts & { starts: number[] }): Iterable<Batch> {
    const { plan, entries, starts } = parts;
    let first = starts[part] * plan.columns;
    for (const numbers of scanPart(parts, part)) {
      if (!numbers) break;
      yield { first, numbers: entries ? entriesOf(numbers, plan.columns, entries.mirror) : numbers.slice() };
      first += numbers.length;
    }
    if (first !== starts[part + 1] * plan.columns) throw new Error(`${parts.path} changed while it was being read`);
  },
);

export const readArrayPart = libraryTask(
  "files.readArray",
  function* (part: number, parts: Ranges & { dtype: Dtype }): Iterable<Batch> {
    const { path, dtype } = parts;
    const { itemBytes, fields } = dtype;
    const [start, end] = [part, part + 1].map((at) => startOfPart(parts, at, itemBytes));
    let first = ((start - parts.start) / itemBytes) * fields.length;
    for (const chunk of chunksOf(path, start, end, itemBytes * Math.ceil(BATCH_NUMBERS / fields.length))) {
      const numbers = decodeItems(chunk, dtype);
      yield { first, numbers };
      first += numbers.length;
    }
  },
);

export const cutCells = libraryTask(
  "files.cutCells",
  function* ({ first, numbers }: Batch, { grid }: { grid: Grid }): Iterable<Pair<BlockKey, Batch>> {
    for (const [block, from, to, length] of overlaps(first, numbers.length, grid.blockRows * grid.columns)) {
      yield [[block, 0], { first: to, numbers: numbers.slice(from, from + length) }];
    }
  },
);

export const joinCells = libraryTask(
  "files.joinCells",
  ([key, batches]: Pair<BlockKey, Batch[]>, { grid }: { grid: Grid }): Pair<BlockKey, Block> => {
    const [rows, columns] = blockShape(grid, key);
    const cells = new Float64Array(rows * columns);
    for (const { first, numbers } of batches) cells.set(numbers, first);
    return [key, { rows, columns, cells }];
  },
);

/** One array of entries for each block, with rows counted from the block's first. */
export const cutEntries = libraryTask(
  "files.cutEntries",
  function* (
    { numbers }: Batch,
    { grid: { rows, blockRows } }: { grid: Grid },
  ): Iterable<Pair<BlockKey, Float64Array>> {
    const starts = new Int32Array(Math.ceil(rows / blockRows) + 1);
    for (let at = 0; at < numbers.length; at += 3) starts[Math.floor(numbers[at] / blockRows) + 1] += 3;
    for (let block = 1; block < starts.length; block++) starts[block] += starts[block - 1];
    const [sorted, next] = [new Float64Array(numbers.length), starts.slice()];
    for (let at = 0; at < numbers.length; at += 3) {
      const block = Math.floor(numbers[at] / blockRows);
      sorted[next[block]++] = numbers[at] - block * blockRows;
      sorted[next[block]++] = numbers[at + 1];
      sorted[next[block]++] = numbers[at + 2];
    }
    for (let block = 0; block + 1 < starts.length; block++) {
      if (starts[block + 1] > starts[block]) yield [[block, 0], sorted.slice(starts[block], starts[block + 1])];
    }
  },
);

export const seesFile = libraryTask("files.seesFile", (_: number, { path, end }: Ranges): boolean[] => [
  (required("node:fs").statSync(path, { throwIfNoEntry: false })?.size ?? -1) >= end,
]);
