import { FileError, type Place, quote } from "../system/errors.js";
import { type DecimalMark, NumberReader, parseCount, parseIndex } from "./numbers.js";
import { type Line, type TextFile, words } from "./text-file.js";

const BANNER = /^\s*%+\s*MatrixMarket\b/i;
const LAYOUTS = ["coordinate", "array"] as const;
const FIELDS = ["real", "double", "integer", "unsigned-integer", "pattern"] as const;
const SYMMETRIES = ["general", "symmetric", "skew-symmetric"] as const;

interface Banner {
  readonly layout: (typeof LAYOUTS)[number];
  readonly field: (typeof FIELDS)[number];
  readonly symmetry: (typeof SYMMETRIES)[number];
}

export interface MatrixHeader extends Banner {
  readonly rows: number;
  readonly columns: number;
  /** As stored: a symmetric file holds one triangle. */
  readonly entries: number;
  readonly place: Place;
}

/** Indices count from 0. Both halves of a symmetric matrix arrive, and duplicates arrive as they are stored. */
export type EntrySink = (row: number, column: number, value: number, place: Place) => void;

export const isMatrixMarket = (file: TextFile): boolean =>
  file.head.some(({ text }) => BANNER.test(text)) || /\.mtx(\.gz)?$/i.test(file.path);

/** `start` sees the header before any entry is read, and may throw to refuse it. */
export async function readMatrixMarket(
  file: TextFile,
  start: (header: MatrixHeader) => EntrySink,
  decimal?: DecimalMark,
): Promise<void> {
  const parser = new MarketParser(file, start, { decimal });
  await file.forEachLine(({ text }) => parser.line(text));
  parser.finish();
}

/** The first entries are all read with care, to learn the decimal mark. */
const CAREFUL_ENTRIES = 16;

/** Takes the lines of a file one by one, from the first. */
export class MarketParser {
  private readonly banner: Banner;
  private readonly numbers: NumberReader;
  /** One object, moved along, so that an entry allocates nothing. */
  private readonly place: { path: string; line: number };
  private readonly fieldNames: readonly string[];
  private header?: MatrixHeader;
  private sink: EntrySink = () => {};
  private sawComma: boolean;
  private count = 0;
  /** Where the next value of an array belongs. */
  private row: number;
  private column = 0;

  constructor(
    { path, head }: Pick<TextFile, "path" | "head">,
    private readonly start: (header: MatrixHeader) => EntrySink,
    private readonly options: { readonly decimal?: DecimalMark; readonly allowNaN?: boolean },
  ) {
    const { layout, field } = (this.banner = parseBanner(path, head.find(({ text }) => BANNER.test(text)) ?? head[0]));
    this.fieldNames = [...(layout === "array" ? [] : ["ROW", "COLUMN"]), ...(field === "pattern" ? [] : ["VALUE"])];
    this.numbers = new NumberReader(options.decimal, false);
    this.sawComma = options.decimal === ",";
    this.place = { path, line: 0 };
    this.row = this.topRow(0);
  }

  get lineNumber(): number {
    return this.place.line;
  }

  line(text: string): void {
    const { header, place } = this;
    const fields = words(text);
    place.line++;
    if (fields[0] === "" || fields[0].startsWith("%")) return;
    if (!header) {
      this.header = parseSizes(this.banner, fields, { ...place });
      this.sink = this.start(this.header);
      return;
    }
    if (this.count === header.entries) {
      const reason = `line ${header.place.line} promises ${header.entries} entries, but there are more`;
      throw new FileError(place, reason, "correct the size line, or remove the extra entries");
    }
    expectFields(fields, this.fieldNames, place);
    const indexed = header.layout === "coordinate";
    const row = indexed ? parseIndex(fields[0], "row", header.rows, place) : 0;
    const column = indexed ? parseIndex(fields[1], "column", header.columns, place) : 0;
    this.entry(row, column, header.field === "pattern" ? 1 : this.value(fields[fields.length - 1]));
  }

  /** The header, if a caller may scan the next line itself, with a decimal point, and give it to `plainEntry`. */
  expectsPlainEntry(): MatrixHeader | undefined {
    const { header, count } = this;
    return header && count >= CAREFUL_ENTRIES && count < header.entries && !this.sawComma ? header : undefined;
  }

  /** Stands for one line. An array's indices are ignored. */
  plainEntry(row: number, column: number, value: number): void {
    this.place.line++;
    this.entry(row, column, value);
  }

  finish(): MatrixHeader {
    const { header, place, count } = this;
    if (!header) throw new FileError(place, "the file ends before its size line", "add a line ROWS COLUMNS ENTRIES");
    if (count === header.entries) return header;
    const reason = `the file ends after ${count} of the ${header.entries} entries that line ${header.place.line} promises`;
    throw new FileError(place, reason, "it may be cut short: fetch it again, or correct the size line");
  }

  private value(text: string): number {
    this.sawComma ||= text.includes(",");
    const value = this.numbers.read(text, this.place);
    if (value !== undefined) return value;
    if (this.options.allowNaN && /^[+-]?nan$/i.test(text)) return NaN;
    throw new FileError(this.place, `${quote(text)} is not a number`, "correct the value");
  }

  private entry(row: number, column: number, value: number): void {
    const { layout, symmetry } = this.banner;
    this.count++;
    if (layout === "array") {
      row = this.row++;
      column = this.column;
      if (this.row === this.header?.rows) this.row = this.topRow(++this.column);
    }
    this.sink(row, column, value, this.place);
    if (symmetry !== "general" && row !== column)
      this.sink(column, row, symmetry === "symmetric" ? value : 0 - value, this.place);
  }

  private topRow(column: number): number {
    return { general: 0, symmetric: column, "skew-symmetric": column + 1 }[this.banner.symmetry];
  }
}

/** The header, if the first lines hold all of it. */
export function headerInHead({ path, head }: TextFile): MatrixHeader | undefined {
  const banner = parseBanner(path, head.find(({ text }) => BANNER.test(text)) ?? head[0]);
  const sizes = head.find(({ text }) => /^\s*[^\s%]/.test(text));
  return sizes && parseSizes(banner, words(sizes.text), { path, line: sizes.number });
}

function parseBanner(path: string, { number, text }: Line): Banner {
  const place = { path, line: number };
  const [object, layout, field, symmetry] = words(text.replace(BANNER, "").toLowerCase());
  if (!BANNER.test(text) || object !== "matrix") {
    const help = 'start the file with a line such as "%%MatrixMarket matrix coordinate real general"';
    throw new FileError(place, "this is not the banner of a Matrix Market matrix", help);
  }
  if (field === "complex") {
    throw new FileError(place, "complex matrices are not supported", "save the real part or the magnitudes instead");
  }
  function oneOf<T extends string>(word: string | undefined, what: string, choices: readonly T[]): T {
    const choice = choices.find((known) => known === word);
    if (choice) return choice;
    const reason = word === undefined ? `the banner names no ${what}` : `unknown ${what} ${quote(word)}`;
    throw new FileError(place, reason, `use one of ${choices.join(", ")}`);
  }
  return {
    layout: oneOf(layout, "layout", LAYOUTS),
    field: oneOf(field, "field", layout === "array" ? FIELDS.filter((known) => known !== "pattern") : FIELDS),
    symmetry: oneOf(symmetry === "hermitian" ? "symmetric" : symmetry, "symmetry", SYMMETRIES),
  };
}

function expectFields(fields: readonly string[], names: readonly string[], place: Place): void {
  if (fields.length === names.length) return;
  const reason = `expected ${names.join(" ")}, but found ${quote(fields.join(" "))}`;
  throw new FileError(place, reason, "correct this line, or the banner that describes it");
}

function parseSizes(banner: Banner, fields: readonly string[], place: Place): MatrixHeader {
  const names = banner.layout === "array" ? ["ROWS", "COLUMNS"] : ["ROWS", "COLUMNS", "ENTRIES"];
  expectFields(fields, names, place);
  const [rows, columns, stated] = fields.map((text, at) => parseCount(text, names[at], place));
  if (banner.symmetry !== "general" && rows !== columns) {
    const reason = `a ${banner.symmetry} matrix cannot be ${rows} by ${columns}`;
    throw new FileError(place, reason, 'correct the sizes, or write "general" in the banner');
  }
  const dense = {
    general: rows * columns,
    symmetric: (rows * (rows + 1)) / 2,
    "skew-symmetric": (rows * (rows - 1)) / 2,
  };
  return { ...banner, rows, columns, entries: banner.layout === "array" ? dense[banner.symmetry] : stated, place };
}
