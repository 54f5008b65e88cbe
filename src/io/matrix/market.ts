// Matrix Market files as matrices. Plain lines are scanned in place, and any other goes to the general parser.
import { Readable } from "node:stream";
import { readText } from "../decode.js";
import { FileError } from "../errors.js";
import { MarketParser, type MatrixHeader } from "../matrix-market.js";
import { checkLineLength, openTextFile } from "../text-file.js";
import type { EntrySink, FormatReader, MatrixSink, Source } from "./source.js";

const [TAB, LF, CR, SPACE, PLUS, MINUS, POINT, ZERO, NINE, LOWER_E] = [..."\t\n\r +-.09e"].map((c) => c.charCodeAt(0));
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const RUN_CELLS = 1 << 14;

export const readMarket: FormatReader = async (source, sink) => {
  const { path, options, onNote } = source;
  const { encoding, decimal } = options;
  const top = await openTextFile(path, { encoding }, Readable.from([source.start]));
  let flush = (): void => {};
  const start = (header: MatrixHeader): EntrySink => {
    refuseFalseClaim(header, source);
    const { rows, columns, entries, symmetry, place } = header;
    if (header.layout === "coordinate") {
      return sink.sparse({ rows, columns, entries: entries * (symmetry === "general" ? 1 : 2), place });
    }
    const cells = symmetry === "general" ? columnRuns(header, sink) : wholeSquare(header, sink);
    flush = cells.flush;
    return cells.put;
  };
  const parser = new MarketParser(top, start, { decimal, allowNaN: true });
  const scanner = new Scanner(parser);
  let unfinished = "";
  for await (const chunk of readText(path, { encoding, onNote }, source.bytes)) {
    // Joining makes a flat string, which is scanned faster than a concatenation.
    unfinished = scanner.scan([unfinished, chunk].join(""));
    checkLineLength(unfinished, { path, line: parser.lineNumber + 1 });
  }
  if (unfinished !== "") scanner.scan(`${unfinished.replaceAll("\x1a", "")}\n`);
  const { rows, columns } = parser.finish();
  flush();
  return { rows, columns };
};

function refuseFalseClaim({ layout, field, entries, place }: MatrixHeader, { mostBytes }: Source): void {
  const fields = (layout === "array" ? 0 : 2) + (field === "pattern" ? 0 : 1);
  if (2 * fields * entries <= mostBytes) return;
  const reason = `this line promises ${entries} entries, but the file is too short to hold them`;
  throw new FileError(place, reason, "it may be cut short: fetch it again, or correct the size line");
}

interface Cells {
  readonly put: EntrySink;
  readonly flush: () => void;
}

function columnRuns({ rows, columns, place }: MatrixHeader, sink: MatrixSink): Cells {
  const take = sink.dense({ rows, columns, place, byColumn: true });
  const run = new Float64Array(RUN_CELLS);
  let count = 0;
  const flush = (): void => {
    take(run.subarray(0, count));
    count = 0;
  };
  const put: EntrySink = (_row, _column, value) => {
    run[count++] = value;
    if (count === RUN_CELLS) flush();
  };
  return { put, flush };
}

/** One triangle gives the cells in no order that can be streamed. */
function wholeSquare({ rows, columns, place }: MatrixHeader, sink: MatrixSink): Cells {
  const take = sink.dense({ rows, columns, place });
  const cells = new Float64Array(rows * columns);
  return { put: (row, column, value) => (cells[row * columns + column] = value), flush: () => take(cells) };
}

class Scanner {
  private at = 0;

  constructor(private readonly parser: MarketParser) {}

  /** Reads the whole lines of `text`, and returns the rest. */
  scan(text: string): string {
    const lineEnd = /\r{0,2}\n|\r(?!\r?$)/g;
    const end = text.lastIndexOf("\n") + 1;
    for (let start = 0; ;) {
      this.at = start;
      if (start < end && this.plainLine(text)) {
        start = this.at;
        continue;
      }
      lineEnd.lastIndex = start;
      const found = lineEnd.exec(text);
      if (!found) return text.slice(start);
      this.parser.line(text.slice(start, found.index));
      start = lineEnd.lastIndex;
    }
  }

  /** False, with nothing read, unless the line is a correct entry in the usual notation. */
  private plainLine(text: string): boolean {
    const header = this.parser.expectsPlainEntry();
    if (!header) return false;
    let row = 0;
    let column = 0;
    if (header.layout === "coordinate") {
      row = this.index(text);
      column = this.index(text);
      if (row < 1 || row > header.rows || column < 1 || column > header.columns) return false;
    }
    const value = header.field === "pattern" ? 1 : this.value(text);
    let at = skipBlanks(text, this.at);
    if (text.charCodeAt(at) === CR) at++;
    if (Number.isNaN(value) || text.charCodeAt(at) !== LF) return false;
    this.at = at + 1;
    this.parser.plainEntry(row - 1, column - 1, value);
    return true;
  }

  /** 0 if there is none. */
  private index(text: string): number {
    let at = skipBlanks(text, this.at);
    let index = 0;
    let code = text.charCodeAt(at);
    for (; code >= ZERO && code <= NINE; code = text.charCodeAt(++at)) index = index * 10 + (code - ZERO);
    this.at = at;
    return code <= SPACE ? index : 0;
  }

  /** NaN if there is none. */
  private value(text: string): number {
    const start = skipBlanks(text, this.at);
    const negative = text.charCodeAt(start) === MINUS;
    let at = negative ? start + 1 : start;
    let digits = 0;
    let whole = 0;
    let point = -1;
    let code = text.charCodeAt(at);
    for (; ; code = text.charCodeAt(++at)) {
      if (code >= ZERO && code <= NINE) {
        whole = whole * 10 + (code - ZERO);
        digits++;
      } else if (code === POINT && point < 0) point = digits;
      else break;
    }
    if (digits === 0) return NaN;
    let power = point < 0 ? 0 : point - digits;
    if ((code | 0x20) === LOWER_E) {
      const sign = text.charCodeAt(++at);
      if (sign === MINUS || sign === PLUS) at++;
      const first = at;
      let exponent = 0;
      for (code = text.charCodeAt(at); code >= ZERO && code <= NINE; code = text.charCodeAt(++at)) {
        exponent = exponent * 10 + (code - ZERO);
      }
      if (at === first) return NaN;
      power += sign === MINUS ? -exponent : exponent;
    }
    this.at = at;
    // Where both operands are exact, one operation rounds correctly.
    if (whole > Number.MAX_SAFE_INTEGER || Math.abs(power) >= POWERS_OF_TEN.length)
      return Number(text.slice(start, at));
    const size = power < 0 ? whole / POWERS_OF_TEN[-power] : whole * POWERS_OF_TEN[power];
    return negative ? -size : size;
  }
}

function skipBlanks(text: string, from: number): number {
  let at = from;
  for (let code = text.charCodeAt(at); code === SPACE || code === TAB;) code = text.charCodeAt(++at);
  return at;
}
