// Rows of CSV, TSV and space-separated text. What the cells mean is for the caller to say.
import { CsvError, parse } from "csv-parse/sync";
import { FileError, quote } from "../system/errors.js";
import { type Line, type TextFile, words } from "./text-file.js";

/** In order of preference: a comma may be a decimal mark, and a space part of a name. A space means any blanks. */
const DELIMITERS = ["\t", ";", "|", ",", " "];
/** Excel's way to name the delimiter. */
const DELIMITER_LINE = /^"?sep=(.)"?\s*$/i;
const SPREADSHEET_ERROR = /^\s*#(?:N\/A|NAME\?|[A-Z/0]+!)/;
const MOST_LINES_IN_A_ROW = 100;

export interface TableOptions {
  readonly delimiter?: string;
  /** Whether lines that start with # or % are comments. By default they are, unless they could well be rows. */
  readonly comments?: boolean;
}

export interface Row {
  readonly line: number;
  /** Trimmed, and without the empty cells that end the row. */
  readonly cells: readonly string[];
}

export interface Table {
  readonly path: string;
  readonly delimiter: string;
  /** The first rows. Blank rows and comments are left out. */
  readonly head: readonly Row[];
  /** The commonest number of cells in those rows. */
  readonly width: number;
  forEachRow(visit: (row: Row) => void): Promise<void>;
}

export function openTable(file: TextFile, options: TableOptions = {}): Table {
  const { path } = file;
  const delimiter = options.delimiter ?? DELIMITER_LINE.exec(file.head[0].text)?.[1] ?? detectDelimiter(file.head);
  const head = file.head.flatMap(new RowSplitter(path, delimiter, options.comments).take);
  return {
    path,
    delimiter,
    head,
    width: commonest(head.map(({ cells }) => cells.length)).value,
    async forEachRow(visit) {
      const splitter = new RowSplitter(path, delimiter, options.comments);
      await file.forEachLine((line) => splitter.take(line).forEach(visit));
      splitter.expectClosed();
    },
  };
}

/** Of equally common values, the largest. */
export function commonest(values: readonly number[]): { value: number; count: number } {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const [value, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { value, count };
}

function detectDelimiter(head: readonly Line[]): string {
  const lines = head.map(({ text }) => text.replace(/"[^"]*"/g, "x").trim()).filter((text) => /^[^#%]/.test(text));
  const shares = DELIMITERS.map((delimiter) => lines.filter((text) => text.includes(delimiter)).length / lines.length);
  const delimiter = DELIMITERS.find((_, at) => shares[at] >= 0.6 * Math.max(...shares) && shares[at] > 0) ?? " ";
  // Numbers lined up with a mixture of tabs and spaces, or with decimal commas between spaces.
  const spaced = delimiter === "\t" ? /^[\d\s.,eE+-]+$/ : /^\d+\s+\d+(\s+[-\d.,]+)*$/;
  const data = lines.length > 1 ? lines.slice(1) : lines;
  const mixed = delimiter === "," || data.some((text) => /\d +[-.\d]|\t\t/.test(text));
  const even = new Set(lines.map((text) => words(text).length)).size === 1;
  return mixed && even && data.every((text) => spaced.test(text)) ? " " : delimiter;
}

export class RowSplitter {
  /** The lines so far of a row whose quoted cell is still open. */
  private open: Line[] = [];
  private firstWidth: number | undefined;

  constructor(
    private readonly path: string,
    private readonly delimiter: string,
    private readonly comments: boolean | undefined,
  ) {}

  /** The row that this line completes, if any. */
  readonly take = (line: Line): Row[] => {
    if (this.open.length === 0 && this.isComment(line)) return [];
    if (this.open.push(line) > MOST_LINES_IN_A_ROW) this.expectClosed();
    const cells = this.split(this.open.length === 1 ? line.text : this.open.map(({ text }) => text).join("\n"));
    if (!cells) return [];
    const { number } = this.open[0];
    this.open = [];
    while (cells.at(-1) === "") cells.pop();
    if (cells.length > 1) this.firstWidth ??= cells.length;
    return cells.length === 0 ? [] : [{ line: number, cells }];
  };

  get inQuotes(): boolean {
    return this.open.length > 0;
  }

  expectClosed(): void {
    if (this.open.length === 0) return;
    const place = { path: this.path, line: this.open[0].number };
    throw new FileError(place, "a quote opens here and never closes", 'close it; inside quotes, write a quote as ""');
  }

  private isComment({ number, text }: Line): boolean {
    if (number === 1 && DELIMITER_LINE.test(text)) return true;
    if (!/^\s*[#%]/.test(text) || SPREADSHEET_ERROR.test(text)) return false;
    if (this.comments !== undefined) return this.comments;
    const couldBeRow = /^[#%][^\s#%]/.test(text) && this.firstWidth !== undefined;
    if (!couldBeRow || this.split(text)?.length !== this.firstWidth) return true;
    const help = "pass --comments to skip such lines, or --no-comments to read them";
    throw new FileError({ path: this.path, line: number }, `${quote(text)} could be a comment or a row`, help);
  }

  /** Undefined while a quote is open. */
  private split(text: string): string[] | undefined {
    const blanks = this.delimiter === " ";
    const pieces = blanks ? words(text) : text.split(this.delimiter).map((cell) => cell.trim());
    if (!text.includes('"')) return pieces;
    // The full parser is slow to start, and most quotes enclose nothing special.
    const unquoted = pieces.map((cell) => (/^"[^"]*"$/.test(cell) ? cell.slice(1, -1).trim() : cell));
    if (!unquoted.some((cell) => cell.includes('"'))) return unquoted;
    const delimiter = blanks ? [" ", "\t"] : this.delimiter;
    for (const trim of blanks ? [false] : [true, false]) {
      try {
        const cells = parse(text, { delimiter, trim, relax_quotes: true, record_delimiter: "\r" })[0] ?? [];
        return cells.map((cell) => cell.trim()).filter((cell) => !blanks || cell !== "");
      } catch (error) {
        // Trimming accepts blanks around quotes, but not text after them; the second try accepts that.
        if (!(error instanceof CsvError)) throw error;
      }
    }
    return undefined;
  }
}
