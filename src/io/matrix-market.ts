import { FileError, type Place, quote } from "./errors.js";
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
  const { path } = file;
  const banner = parseBanner(path, file.head.find(({ text }) => BANNER.test(text)) ?? file.head[0]);
  let body: { header: MatrixHeader; read: (fields: string[], place: Place) => void } | undefined;
  let count = 0;
  let lastLine = 0;
  await file.forEachLine(({ number, text }) => {
    const fields = words(text);
    const place = { path, line: (lastLine = number) };
    if (fields[0] === "" || fields[0].startsWith("%")) return;
    if (!body) {
      const header = parseSizes(banner, fields, place);
      body = { header, read: entryReader(header, start(header), new NumberReader(decimal, false)) };
    } else if (++count > body.header.entries) {
      const reason = `line ${body.header.place.line} promises ${body.header.entries} entries, but there are more`;
      throw new FileError(place, reason, "correct the size line, or remove the extra entries");
    } else {
      body.read(fields, place);
    }
  });
  const end = { path, line: lastLine };
  if (!body) throw new FileError(end, "the file ends before its size line", "add a line ROWS COLUMNS ENTRIES");
  if (count < body.header.entries) {
    const reason = `the file ends after ${count} of the ${body.header.entries} entries that line ${body.header.place.line} promises`;
    throw new FileError(end, reason, "it may be cut short: fetch it again, or correct the size line");
  }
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

function entryReader(
  { layout, field, symmetry, rows, columns }: MatrixHeader,
  sink: EntrySink,
  numbers: NumberReader,
): (fields: string[], place: Place) => void {
  const names = [...(layout === "array" ? [] : ["ROW", "COLUMN"]), ...(field === "pattern" ? [] : ["VALUE"])];
  const topRow = (column: number): number =>
    ({ general: 0, symmetric: column, "skew-symmetric": column + 1 })[symmetry];
  let column = 0;
  let row = topRow(0) - 1;
  return (fields, place) => {
    expectFields(fields, names, place);
    if (layout === "coordinate") {
      row = parseIndex(fields[0], "row", rows, place);
      column = parseIndex(fields[1], "column", columns, place);
    } else if (++row === rows) {
      row = topRow(++column);
    }
    const text = fields[fields.length - 1];
    const value = field === "pattern" ? 1 : numbers.read(text, place);
    if (value === undefined) throw new FileError(place, `${quote(text)} is not a number`, "correct the value");
    sink(row, column, value, place);
    if (symmetry !== "general" && row !== column)
      sink(column, row, symmetry === "symmetric" ? value : 0 - value, place);
  };
}
