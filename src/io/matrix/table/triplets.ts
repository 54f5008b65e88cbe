// Lines of (row, column, value), where rows and columns go by number or by name.
import { FileError, quote } from "../../../system/errors.js";
import { parseNumber } from "../../numbers.js";
import type { Row } from "../../table.js";
import type { MatrixSink, Source, Summary } from "../source.js";
import { Role, scanRow } from "./clean-row.js";
import { isTextColumn } from "./header.js";
import { type Layout, planOf } from "./layout.js";
import { valueAt, walkRows } from "./rows.js";
import type { TableText } from "./text.js";

const MOST_INDICES = 2 ** 31 - 1;

export async function readTriplets(
  text: TableText,
  layout: Layout,
  fields: readonly number[],
  source: Source,
  sink: MatrixSink,
): Promise<Summary> {
  const { path, options, onNote } = source;
  const { body, roles } = layout;
  const axes = fields.slice(0, 2);
  const names = axes.map((field) => (isTextColumn(body, field) ? new Map<string, number>() : undefined));
  const numbered = axes.filter((_, axis) => !names[axis]);
  const hasZero = body.some(({ cells }) => numbered.some((field) => parseNumber(cells[field] ?? "") === 0));
  const base = options.indexBase ?? (hasZero ? 0 : 1);
  if (base !== 0 && base !== 1) throw new FileError({ path }, `cannot count from ${base}`, "give --index-base 0 or 1");
  if (numbered.length > 0 && options.indexBase === undefined) {
    onNote(`${path} is read as triplets that count from ${base}; --index-base ${1 - base} changes that`);
  }
  function indexAt({ line, cells }: Row, axis: number): number {
    const [cell = "", known] = [cells[axes[axis]], names[axis]];
    if (known && cell !== "") return known.get(cell) ?? known.set(cell, known.size).size - 1;
    const index = (parseNumber(cell) ?? NaN) - base;
    if (Number.isInteger(index) && index >= 0 && index < MOST_INDICES) return index;
    const help =
      index === -1 && base === 1
        ? "pass --index-base 0"
        : `write a whole number from ${base} to ${MOST_INDICES - 1 + base}`;
    throw new FileError(
      { path, line, column: axes[axis] + 1 },
      `${quote(cell)} is no ${axis === 0 ? "row" : "column"} of the matrix`,
      help,
    );
  }
  const take = sink.sparse({ place: { path, line: body[0].line } });
  let [rows, columns] = [0, 0];
  function add(row: number, column: number, value: number): void {
    rows = Math.max(rows, row + 1);
    columns = Math.max(columns, column + 1);
    take(row, column, value);
  }
  const indexed = { ...layout, roles: roles.map((role, field) => (axes.includes(field) ? Role.index : role)) };
  let plan = planOf(indexed);
  const entry = new Float64Array(3);
  // A line is scanned in the file's order.
  const [rowAt, columnAt, valueSlot] = fields.map((field) => fields.filter((other) => other < field).length);
  await walkRows(text, layout, source, {
    clean(bytes, start) {
      const next = numbered.length === 2 ? scanRow(bytes, start, plan, entry, 0) : -1;
      const row = entry[rowAt];
      const column = entry[columnAt];
      if (next < 0 || Math.min(row, column) < base || Math.max(row, column) >= MOST_INDICES) return -1;
      add(row - base, column - base, entry[valueSlot]);
      return next;
    },
    parsed(row) {
      add(indexAt(row, 0), indexAt(row, 1), valueAt(row, fields[2], layout, source));
      if (plan.mark < 0) plan = planOf(indexed);
    },
  });
  const [rowNames, columnNames] = names.map((known) => known && [...known.keys()]);
  return { rows, columns, rowNames, columnNames };
}
