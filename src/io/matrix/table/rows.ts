// Walks a table's rows: clean ones byte by byte, and the others through the full parser, which explains what is wrong.
import { FileError, type Place, quote } from "../../../system/errors.js";
import { type Row, RowSplitter } from "../../table.js";
import type { Source } from "../source.js";
import { isMissing, isTextColumn } from "./header.js";
import type { Layout } from "./layout.js";
import type { TableText } from "./text.js";

export interface RowVisitor {
  /** Takes the line at `start` and returns where the next begins, or returns -1 to have it parsed in full. */
  clean(bytes: Buffer, start: number): number;
  parsed(row: Row): void;
}

export async function walkRows(text: TableText, layout: Layout, source: Source, visitor: RowVisitor): Promise<void> {
  const { path, options, onNote } = source;
  const { delimiter, width, header, body } = layout;
  const splitter = new RowSplitter(path, delimiter, options.comments);
  const firstLine = body[0].line;
  let number = 0;
  function take(row: Row, line: string): void {
    const { cells } = row;
    if (cells.length === header?.cells.length && cells.every((cell, field) => cell === header.cells[field])) {
      if (!cells.every((cell) => /^[\d.]*$/.test(cell)))
        return onNote(`${path}:${row.line}: skipped a repeat of the header`);
    }
    const endsEmpty = delimiter !== " " && line.replace(/"[^"]*"/g, "").split(delimiter).length >= width;
    if (cells.length > width || (cells.length < width && !endsEmpty)) {
      const place = { path, line: row.line, column: Math.min(cells.length, width) + 1 };
      const help = "correct the row, or check --delimiter; --skip-rows passes over lines at the top";
      const found = cells.length === 1 ? `1 cell, ${quote(cells[0])}` : `${cells.length} cells`;
      throw new FileError(place, `this row has ${found}, but the table has ${width} columns`, help);
    }
    visitor.parsed(row);
  }
  for await (const run of text.runs) {
    const bytes = Buffer.from(run);
    for (let at = 0; at < bytes.length;) {
      // The splitter learns from the first row what a row looks like.
      let next = ++number > firstLine && !splitter.inQuotes ? visitor.clean(bytes, at) : -1;
      if (next < 0) {
        next = bytes.indexOf(10, at) + 1;
        const line = number < firstLine ? "" : bytes.toString("utf8", at, next - 1);
        for (const row of splitter.take({ number, text: line })) take(row, line);
      }
      at = next;
    }
  }
  splitter.expectClosed();
}

export function valueAt({ line, cells }: Row, field: number, layout: Layout, { path, options }: Source): number {
  const cell = cells[field] ?? "";
  const place: Place = { path, line, column: field + 1 };
  const value = layout.numbers.read(cell, place);
  if (value !== undefined) return value;
  if (isMissing(cell) && options.missing !== undefined) return options.missing;
  const name = layout.fieldNames?.[field];
  const column = name ? `column ${quote(name)}` : `column ${field + 1}`;
  const drop = `--drop-columns ${name && /^[a-z]\w*$/i.test(name) ? name : field + 1}`;
  if (isMissing(cell)) {
    const reason = `a value is missing in ${column}${cell && ` (${quote(cell)})`}`;
    throw new FileError(place, reason, `fill it in, or pass --missing 0 (or another number), or ${drop}`);
  }
  if (isTextColumn(layout.body, field)) {
    throw new FileError(place, `${column} holds text, such as ${quote(cell)}`, `pass ${drop} to leave it out`);
  }
  const other = field === 0 ? "--row-names if this column names the rows" : drop;
  throw new FileError(place, `${quote(cell)} in ${column} is not a number`, `correct it, or pass ${other}`);
}
