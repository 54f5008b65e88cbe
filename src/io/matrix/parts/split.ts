// The files whose parts executors can read on their own. The driver reads only the header.
import { resolve } from "node:path";
import { Readable } from "node:stream";
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Engine } from "../../../runtime/dataset/engine.js";
import { headerInHead } from "../../matrix-market.js";
import { openTextFile } from "../../text-file.js";
import { itemsIn, NpyStream } from "../numpy/npy.js";
import type { Format } from "../options.js";
import type { Source, Summary } from "../source.js";
import { Role } from "../table/clean-row.js";
import { layOut, planOf } from "../table/layout.js";
import { noteTotals } from "../table/read.js";
import { openTableText } from "../table/text.js";
import { afterLines, type Ranges, rangesOf } from "./ranges.js";
import { type Batch, readArrayPart, readTextPart, seesFile, surveyText, type TextParts } from "./tasks.js";

export interface Content extends Summary {
  readonly batches: Dataset<Batch>;
  /** About how many entries a sparse matrix has. A dense one has none. */
  readonly entries?: number;
  readonly byColumn?: boolean;
}

/** Gives the content, or the reason why the file has to be read as one stream. */
type Splitter = (source: Source, engine: Engine) => Promise<Content | string>;

const ODD_TEXT = "its encoding or line ends need converting";
const ODD_LINES = "some lines hold more than plain numbers and names";

const isPlainText = ({ start, options }: Source): boolean =>
  options.encoding === undefined && !start.includes(0) && !/\r[^\n]/.test(start.toString("latin1"));

function rangesAfter({ path, start, mostBytes }: Source, lines: number): Ranges {
  const mark = start.toString("hex", 0, 3) === "efbbbf" ? 3 : 0;
  return rangesOf(resolve(path), afterLines(path, mark, mostBytes, lines), mostBytes);
}

async function scanText(
  parts: TextParts,
  engine: Engine,
): Promise<{ lines: number; names: string[]; batches: Dataset<Batch> } | undefined> {
  const surveys = await engine.generate(parts.count, surveyText, parts).named("count lines").collect();
  if (!surveys.every(({ clean }) => clean)) return undefined;
  const starts = [0];
  for (const { lines } of surveys) starts.push(starts.at(-1)! + lines);
  const batches = engine.generate(parts.count, readTextPart, { ...parts, starts }).named("read lines");
  return { lines: starts.at(-1)!, names: surveys.flatMap(({ names }) => names), batches };
}

const splitTable: Splitter = async (source, engine) => {
  if (!isPlainText(source)) return ODD_TEXT;
  const layout = layOut(await openTableText(source), source);
  if (layout.triplets) return "it holds triplets";
  const plan = planOf(layout);
  const scanned = await scanText({ ...rangesAfter(source, layout.body[0].line - 1), plan }, engine);
  if (!scanned) return ODD_LINES;
  const rowNames = plan.roles.includes(Role.name) ? scanned.names : undefined;
  noteTotals(rowNames, source);
  return {
    rows: scanned.lines,
    columns: plan.columns,
    rowNames,
    columnNames: layout.columnNames,
    batches: scanned.batches,
  };
};

const splitMarket: Splitter = async (source, engine) => {
  if (!isPlainText(source)) return ODD_TEXT;
  const { path, start, options } = source;
  const header = headerInHead(
    await openTextFile(path, {}, Readable.from([start.subarray(0, start.lastIndexOf(10) + 1 || undefined)])),
  );
  if (!header) return "its size line is far from the top";
  const { rows, columns, layout, field, symmetry, place } = header;
  const dense = layout === "array";
  if (dense && symmetry !== "general") return "it holds one triangle of an array";
  if (Math.max(rows, columns) >= 2 ** 31 || 2 * header.entries > source.mostBytes) return "its sizes are out of range";
  const roles = Uint8Array.from([
    ...(dense ? [] : [Role.index, Role.index]),
    ...(field === "pattern" ? [] : [Role.value]),
  ]);
  const plan = { delimiter: 32, mark: (options.decimal ?? ".").charCodeAt(0), roles, columns: roles.length };
  const mirror = { general: 0, symmetric: 1, "skew-symmetric": -1 }[symmetry];
  const entries = dense ? undefined : { rows, columns, mirror };
  const scanned = await scanText({ ...rangesAfter(source, place.line!), plan, entries }, engine);
  if (scanned?.lines !== header.entries) return ODD_LINES;
  const { batches, lines } = scanned;
  return dense
    ? { rows, columns, batches, byColumn: true }
    : { rows, columns, batches, entries: mirror === 0 ? lines : 2 * lines };
};

const splitArray: Splitter = async ({ path, bytes, mostBytes, onNote }, engine) => {
  const stream = new NpyStream(bytes, { path }, mostBytes);
  const header = await stream.header();
  const dtype = stream.check(header);
  const { shape, offset, fortranOrder } = header;
  if (shape.length !== 2 || dtype.structured) return "it is not a plain array of two dimensions";
  if (offset + itemsIn(shape) * dtype.itemBytes !== mostBytes) return "its length is not that of its array";
  if (/[iu]8|f1[26]/.test(dtype.fields[0].type))
    onNote(`values of ${path} with more than 53 bits are rounded to doubles`);
  const ranges = rangesOf(resolve(path), offset, mostBytes);
  const batches = engine.generate(ranges.count, readArrayPart, { ...ranges, dtype }).named("read array");
  return { rows: shape[0], columns: shape[1], byColumn: fortranOrder, batches };
};

const SPLITTERS: Partial<Record<Format, Splitter>> = {
  csv: splitTable,
  tsv: splitTable,
  mtx: splitMarket,
  npy: splitArray,
};

/** It reads nothing of a pipe, which could not be opened again. */
export async function splitFile(source: Source, format: Format, engine: Engine): Promise<Content | string> {
  const splitter = SPLITTERS[format];
  if (source.gzipped) return "it is compressed";
  if (source.mostBytes === Infinity) return "it is a pipe";
  if (!splitter) return "its format cannot be cut into parts";
  const whole = rangesOf(resolve(source.path), 0, source.mostBytes);
  const seen = await engine.generate(whole.count, seesFile, whole).named("find file").collect();
  return seen.every(Boolean) ? splitter(source, engine) : "executors cannot see it";
}
