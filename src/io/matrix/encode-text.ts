// Matrix Market, CSV and TSV. Numbers take the fewest digits that read back as the same double.
import type { SparseBlock } from "../../linalg/distributed/blocks.js";
import type { Bands } from "./bands.js";
import type { WriteOptions } from "./options.js";

const CHUNK_CHARACTERS = 1 << 18;

function numberText(value: number): string {
  if (Number.isFinite(value)) return Object.is(value, -0) ? "-0" : String(value);
  return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
}

function* chunks<T>(items: Iterable<T>, textOf: (item: T) => string): Generator<Uint8Array> {
  let text = "";
  for (const item of items) {
    text += textOf(item);
    if (text.length < CHUNK_CHARACTERS) continue;
    yield Buffer.from(text);
    text = "";
  }
  if (text !== "") yield Buffer.from(text);
}

function* entryLines({ rows, rowStarts, columnIndices, values }: SparseBlock, firstRow: number): Generator<string> {
  for (let row = 0; row < rows; row++) {
    for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
      yield `${firstRow + row + 1} ${columnIndices[at] + 1} ${numberText(values[at])}\n`;
    }
  }
}

export async function* encodeMarket(bands: Bands): AsyncGenerator<Uint8Array> {
  const { rows, columns } = bands;
  if (!bands.sparse) {
    yield Buffer.from(`%%MatrixMarket matrix array real general\n${rows} ${columns}\n`);
    for await (const band of bands.transposed().denseRows()) {
      for (const column of band) yield* chunks(column, (value) => `${numberText(value)}\n`);
    }
    return;
  }
  yield Buffer.from(
    `%%MatrixMarket matrix coordinate real general\n${rows} ${columns} ${await bands.countEntries()}\n`,
  );
  let firstRow = 0;
  for await (const block of bands.blocks()) {
    yield* chunks(entryLines(block as SparseBlock, firstRow), String);
    firstRow += block.rows;
  }
}

/** A name as a field that stays text: an apostrophe keeps a spreadsheet from running it as a formula. */
function nameField(name: string): string {
  const formula = /^(\s*[=+\-@]|[\t\r])/.test(name) && !/^[+-]?\d+(\.\d+)?$/.test(name);
  const text = formula ? `'${name}` : name;
  return /[",;\t\r\n]|^[\s#%]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export async function* encodeTable(bands: Bands, delimiter: string, options: WriteOptions): AsyncGenerator<Uint8Array> {
  const rowNames = options.rowNames ?? (await bands.rowNames());
  // An empty corner is what marks the first column as names, so named rows always get a header.
  const columnNames =
    options.columnNames ?? (rowNames && Array.from({ length: bands.columns }, (_, at) => `V${at + 1}`));
  if (columnNames) yield Buffer.from(`${[...(rowNames ? [""] : []), ...columnNames].map(nameField).join(delimiter)}\n`);
  let row = 0;
  const line = (cells: Float64Array): string =>
    `${rowNames ? nameField(rowNames[row++]) + delimiter : ""}${Array.from(cells, numberText).join(delimiter)}\n`;
  for await (const band of bands.denseRows()) yield* chunks(band, line);
}
