// A row as a record of a dataset, and the checks on it.
import { quote } from "../../../system/errors.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import { isIndex } from "../../shape.js";
import type { RowKey } from "../blocks.js";
import type { Sizes } from "./entries.js";

/** Indices may come in any order, and the values of equal ones are summed. */
export interface SparseRow {
  readonly length?: number;
  readonly indices: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

export type Row = ArrayLike<number> | SparseRow;
export type RowRecord = readonly [key: RowKey, row: Row];

/** What some rows have in common. The first row of each sort is kept, to name it when two disagree. */
export interface RowSurvey {
  count: number;
  entries: number;
  /** The least sizes that hold the rows. */
  rows: number;
  columns: number;
  numbered?: number;
  named?: string;
  sized?: readonly [key: RowKey, length: number];
  sparse: boolean;
}

export const emptySurvey = (): RowSurvey => ({ count: 0, entries: 0, rows: 0, columns: 0, sparse: false });
export const isSparseRow = (row: Row): row is SparseRow => "indices" in row;
const nameOfRow = (key: RowKey): string => `row ${typeof key === "string" ? quote(key) : key}`;

const isList = (value: unknown): boolean =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && typeof (value as Float64Array)[0] !== "bigint");

function checkValues(key: RowKey, values: ArrayLike<number>): void {
  if (!Array.isArray(values)) return;
  const odd = values.findIndex((value) => typeof value !== "number");
  if (odd >= 0) throw new TypeError(`value ${odd} of ${nameOfRow(key)} is of type ${typeof values[odd]}, not a number`);
}

/** The least number of columns that holds the row. */
function checkedWidth(key: RowKey, row: Row, columns: number | undefined): number {
  const isSparse = isList((row as SparseRow)?.indices) && isList((row as SparseRow).values);
  if (!isSparse && !(isList(row) && row.length !== undefined)) {
    throw new TypeError(`${nameOfRow(key)} must be an array of numbers, or { indices, values } if it is sparse`);
  }
  if (row.length !== undefined && row.length !== (columns ?? row.length)) {
    throw new RangeError(`${nameOfRow(key)} has ${row.length} cells, but the matrix has ${columns} columns`);
  }
  checkValues(key, isSparseRow(row) ? row.values : row);
  if (!isSparseRow(row)) return row.length;
  const { indices, values, length = columns } = row;
  if (indices.length !== values.length) {
    throw new RangeError(`${nameOfRow(key)} has ${indices.length} indices and ${values.length} values`);
  }
  let width = 0;
  for (let at = 0; at < indices.length; at++) {
    if (!isIndex(indices[at], length ?? Number.MAX_SAFE_INTEGER)) {
      const range = length === undefined ? "from 0" : `below ${length}`;
      throw new RangeError(`${nameOfRow(key)} has the index ${indices[at]}, which is not a whole number ${range}`);
    }
    width = Math.max(width, indices[at] + 1);
  }
  return length ?? width;
}

function surveyOf(record: RowRecord, { rows, columns }: Sizes): RowSurvey {
  if (!Array.isArray(record) || record.length !== 2) throw new TypeError("a matrix is made from [key, row] records");
  const [key, row] = record as RowRecord;
  const isNamed = typeof key === "string";
  if (!isNamed && !isIndex(key, Number.MAX_SAFE_INTEGER)) {
    throw new TypeError(`a row's key is a whole number from 0 or a string, not ${String(key)}; map it to a string`);
  }
  if (!isNamed && key >= (rows ?? Infinity)) throw new RangeError(`row ${key} is outside the ${rows} rows`);
  const width = checkedWidth(key, row, columns);
  return {
    count: 1,
    entries: (isSparseRow(row) ? row.values : row).length,
    rows: isNamed ? 0 : key + 1,
    columns: width,
    numbered: isNamed ? undefined : key,
    named: isNamed ? key : undefined,
    sized: row.length === undefined ? undefined : [key, row.length],
    sparse: isSparseRow(row),
  };
}

export function addSurvey(total: RowSurvey, next: RowSurvey): RowSurvey {
  total.count += next.count;
  total.entries += next.entries;
  total.rows = Math.max(total.rows, next.rows);
  total.columns = Math.max(total.columns, next.columns);
  total.numbered ??= next.numbered;
  total.named ??= next.named;
  total.sized ??= next.sized;
  total.sparse ||= next.sparse;
  const { numbered, named, sized } = total;
  if (numbered !== undefined && named !== undefined) {
    throw new TypeError(`row keys must be all numbers or all strings, but there are ${numbered} and ${quote(named)}`);
  }
  if (sized && next.sized && sized[1] !== next.sized[1]) {
    const [key, length] = next.sized;
    throw new RangeError(`${nameOfRow(key)} has ${length} cells, but ${nameOfRow(sized[0])} has ${sized[1]}`);
  }
  if (sized && total.columns > sized[1]) {
    throw new RangeError(
      `a sparse row has the index ${total.columns - 1}, but ${nameOfRow(sized[0])} has ${sized[1]} cells`,
    );
  }
  return total;
}

export const surveyRows = libraryTask(
  "layouts.surveyRows",
  (records: Iterable<RowRecord>, sizes: Sizes): RowSurvey[] => {
    const total = emptySurvey();
    for (const record of records) addSurvey(total, surveyOf(record, sizes));
    return [total];
  },
);
