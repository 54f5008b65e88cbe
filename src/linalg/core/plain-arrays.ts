// Reading users' arrays, with errors that say which cell is wrong.
import { checkCell } from "../shape.js";
import { checkSparseShape, RowWriter, type Csr } from "./csr.js";
import { newPanel, type Panel } from "./panel.js";
import { csrOfBatches } from "./unsorted-entries.js";

export type Entry = readonly [row: number, column: number, value: number];

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  typeof value === "object" && value !== null && Number.isSafeInteger((value as ArrayLike<unknown>).length);

/** A value in a few words, for an error. */
export function describe(value: unknown): string {
  if (typeof value === "string") return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === "bigint") return `the bigint ${value}`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "an array" : `an object (${value.constructor?.name ?? "Object"})`;
}

export const notANumber = (place: string, value: unknown): TypeError =>
  new TypeError(`${place} must be a number, not ${describe(value)}`);

export function checkedCell(value: unknown, row: number, column: number): number {
  if (typeof value === "number") return value;
  throw notANumber(`cell (${row}, ${column})`, value);
}

export function readList(values: unknown): Panel {
  if (!isList(values)) throw new TypeError(`a vector is made from an array of numbers, not ${describe(values)}`);
  const panel = newPanel(1, values.length);
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (typeof value !== "number") throw notANumber(`cell ${at}`, value);
    panel.cells[at] = value;
  }
  return panel;
}

export function readRows(rows: unknown): Panel {
  if (!Array.isArray(rows)) throw new TypeError(`a matrix is made from an array of rows, not ${describe(rows)}`);
  const columns = isList(rows[0]) ? rows[0].length : 0;
  const panel = newPanel(rows.length, columns);
  for (let i = 0; i < rows.length; i++) {
    const row: unknown = rows[i];
    if (!isList(row)) throw new TypeError(`row ${i} must be an array of numbers, not ${describe(row)}`);
    if (row.length !== columns) throw new RangeError(`row ${i} has ${row.length} cells, but row 0 has ${columns}`);
    for (let j = 0; j < columns; j++) panel.cells[i * columns + j] = checkedCell(row[j], i, j);
  }
  return panel;
}

/** Entries may come in any order. Those for one cell are added, in their order. Zeros that are listed are stored. */
export function readEntries(rows: number, columns: number, entries: Iterable<Entry>): Csr {
  checkSparseShape(rows, columns);
  if (typeof entries?.[Symbol.iterator] !== "function")
    throw new TypeError(`a sparse matrix is made from [row, column, value] entries, not ${describe(entries)}`);
  const listed = Array.from(entries, (entry, at): Entry => {
    if (!isList(entry) || entry.length !== 3) throw new TypeError(`entry ${at} must be [row, column, value]`);
    checkCell({ rows, columns }, entry[0], entry[1]);
    return [entry[0], entry[1], checkedCell(entry[2], entry[0], entry[1])];
  });
  const batch = new Float64Array(3 * listed.length);
  listed.forEach((entry, at) => batch.set(entry, 3 * at));
  return csrOfBatches([batch], rows, columns, "keep zeros");
}

export function diagonalCsr(values: Float64Array): Csr {
  const result = new RowWriter(values.length, values.length, values.length);
  values.forEach((value, at) => {
    result.push(at, value);
    result.endRow();
  });
  return result.finish();
}
