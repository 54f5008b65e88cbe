// Matrix Market files as matrices. Plain lines are scanned in place, and any other goes to the general parser.
import { Readable } from "node:stream";
import { readText } from "../decode.js";
import { FileError } from "../../system/errors.js";
import { MarketParser, type MatrixHeader } from "../matrix-market.js";
import { checkLineLength, openTextFile } from "../text-file.js";
import { scanNumber } from "./scanner.js";
import type { EntrySink, FormatReader, MatrixSink, Source } from "./source.js";

const [TAB, LF, CR, SPACE, POINT, ZERO, NINE] = [..."\t\n\r .09"].map((c) => c.charCodeAt(0));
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
  private readonly scanned = new Float64Array(1);

  constructor(private readonly parser: MarketParser) {}

  /** Reads the whole lines of `text`, and returns the rest. */
  scan(text: string): string {
    // A byte for each character, so that places agree. The low byte of a wider character could pass for a digit.
    const bytes = Buffer.from(text.replace(/[\u0100-\uffff]/g, "?"), "latin1");
    const lineEnd = /\r{0,2}\n|\r(?!\r?$)/g;
    const end = text.lastIndexOf("\n") + 1;
    for (let start = 0; ;) {
      this.at = start;
      if (start < end && this.plainLine(bytes)) {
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
  private plainLine(bytes: Buffer): boolean {
    const header = this.parser.expectsPlainEntry();
    if (!header) return false;
    let row = 0;
    let column = 0;
    if (header.layout === "coordinate") {
      row = this.index(bytes);
      column = this.index(bytes);
      if (row < 1 || row > header.rows || column < 1 || column > header.columns) return false;
    }
    const value = header.field === "pattern" ? 1 : this.value(bytes);
    let at = skipBlanks(bytes, this.at);
    if (bytes[at] === CR) at++;
    if (Number.isNaN(value) || bytes[at] !== LF) return false;
    this.at = at + 1;
    this.parser.plainEntry(row - 1, column - 1, value);
    return true;
  }

  /** 0 if there is none. */
  private index(bytes: Buffer): number {
    let at = skipBlanks(bytes, this.at);
    let index = 0;
    let code = bytes[at];
    for (; code >= ZERO && code <= NINE; code = bytes[++at]) index = index * 10 + (code - ZERO);
    this.at = at;
    return code <= SPACE ? index : 0;
  }

  /** NaN if there is none. */
  private value(bytes: Buffer): number {
    const end = scanNumber(bytes, skipBlanks(bytes, this.at), POINT, this.scanned, 0);
    if (end < 0) return NaN;
    this.at = end;
    return this.scanned[0];
  }
}

function skipBlanks(bytes: Buffer, from: number): number {
  let at = from;
  for (let code = bytes[at]; code === SPACE || code === TAB;) code = bytes[++at];
  return at;
}
