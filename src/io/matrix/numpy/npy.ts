// NPY files, versions 1 to 3.
import JSON5 from "json5";
import { FileError, type Place, quote } from "../../../system/errors.js";
import type { FormatReader, MatrixSink, Source, Summary } from "../source.js";
import { decodeItems, type Dtype, parseDtype } from "./dtype.js";

const LONGEST_HEADER = 1 << 20;
const RUN_BYTES = 1 << 18;
const FETCH_AGAIN = "it may be damaged or cut short: fetch or save it again";

export interface NpyHeader {
  readonly descr: unknown;
  readonly fortranOrder: boolean;
  readonly shape: readonly number[];
  /** Where the values start. */
  readonly offset: number;
}

/** One array, read from the front. */
export class NpyStream {
  private readonly chunks: AsyncIterator<Buffer>;
  private held: Buffer = Buffer.alloc(0);

  constructor(
    bytes: AsyncIterable<Buffer>,
    readonly place: Place,
    private readonly mostBytes: number,
  ) {
    this.chunks = bytes[Symbol.asyncIterator]();
  }

  async header(): Promise<NpyHeader> {
    const start = await this.take(8);
    if (start.toString("latin1", 0, 6) !== "\x93NUMPY") {
      throw new FileError(
        this.place,
        "this does not start as an NPY array does",
        "save it with numpy.save, or name its --format",
      );
    }
    const version = start[6];
    if (version < 1 || version > 3)
      throw new FileError(this.place, `unknown NPY version ${version}`, "save it as version 1, 2 or 3");
    const width = version === 1 ? 2 : 4;
    const length = (await this.take(width)).readUIntLE(0, width);
    if (length > LONGEST_HEADER) {
      throw new FileError(
        this.place,
        `the header claims ${length} bytes, and the limit is ${LONGEST_HEADER}`,
        FETCH_AGAIN,
      );
    }
    const text = (await this.take(length)).toString(version === 3 ? "utf8" : "latin1");
    const { descr, fortran_order: fortranOrder, shape } = parseLiteral(text) ?? {};
    const isShape = Array.isArray(shape) && shape.every((size) => Number.isInteger(size) && size >= 0);
    if (!isShape || descr === undefined || typeof fortranOrder !== "boolean") {
      throw new FileError(this.place, `cannot read the header ${quote(text.trim())}`, FETCH_AGAIN);
    }
    return { descr, fortranOrder, shape, offset: 8 + width + length };
  }

  /** Refuses a type that is not real, and a shape that the file is too short for. */
  check({ descr, shape, offset }: NpyHeader): Dtype {
    const dtype = parseDtype(descr, this.place);
    const claimed = itemsIn(shape) * dtype.itemBytes;
    if (offset + claimed <= this.mostBytes && dtype.itemBytes <= LONGEST_HEADER) return dtype;
    const reason = `the header promises ${shape.join(" by ")} values in ${claimed} bytes, but the file is too short to hold them`;
    throw new FileError(this.place, reason, FETCH_AGAIN);
  }

  /** The values, `run` items at a time. Reading on to the end also checks an archive's checksum. */
  async *values(
    { shape }: NpyHeader,
    dtype: Dtype,
    run: number = Math.ceil(RUN_BYTES / dtype.itemBytes),
  ): AsyncGenerator<Float64Array> {
    for (let left = itemsIn(shape); left > 0; left -= run) {
      yield decodeItems(await this.take(Math.min(left, run) * dtype.itemBytes), dtype);
    }
    if (this.held.length > 0 || !(await this.chunks.next()).done) {
      throw new FileError(
        this.place,
        "there is more data than the header promises",
        "save one array to a file, with one call of numpy.save",
      );
    }
  }

  async take(length: number): Promise<Buffer> {
    const parts = [this.held];
    for (let have = this.held.length; have < length; have += parts[parts.length - 1].length) {
      const next = await this.chunks.next();
      if (next.done) throw new FileError(this.place, "the file ends before the array does", FETCH_AGAIN);
      parts.push(next.value);
    }
    const bytes = parts.length === 1 ? this.held : Buffer.concat(parts);
    this.held = bytes.subarray(length);
    return bytes.subarray(0, length);
  }
}

export const itemsIn = (shape: readonly number[]): number => shape.reduce((product, size) => product * size, 1);

const AS_JSON: Record<string, string> = { "(": "[", ")": "]", True: "true", False: "false", L: "" };

/** Outside its strings, a header differs from JSON5 in a few tokens. Python 2 wrote `2L` and `u'name'`. */
function parseLiteral(text: string): Record<string, unknown> | undefined {
  const tokens = /u?('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|[()]|True|False|(?<=\d)L/g;
  try {
    return JSON5.parse(text.replace(tokens, (token, string?: string) => string ?? AS_JSON[token]));
  } catch {
    return undefined;
  }
}

export async function readDenseArray(stream: NpyStream, sink: MatrixSink, onNote: Source["onNote"]): Promise<Summary> {
  const { place } = stream;
  const header = await stream.header();
  const dtype = stream.check(header);
  const { shape } = header;
  if (shape.length > (dtype.structured ? 1 : 2)) {
    const reason = `this array${dtype.structured ? " of records" : ""} is ${shape.join(" by ")}, which is not a matrix`;
    throw new FileError(place, reason, dtype.structured ? "flatten it with .ravel()" : "reshape it to two dimensions");
  }
  const [rows = 1, columns = dtype.fields.length] = shape;
  if (shape.length === 1 && !dtype.structured) onNote(`${place.path} has one dimension, so it is read as a column`);
  if (dtype.fields.some(({ type }) => /f1[26]/.test(type)))
    onNote(`the long doubles of ${place.path} are rounded to doubles`);
  const take = sink.dense({ rows, columns, place, byColumn: header.fortranOrder && shape.length === 2 });
  let mayRound = dtype.fields.every(({ type }) => /[iu]/.test(type)) && dtype.itemBytes >= 8;
  for await (const cells of stream.values(header, dtype)) {
    if (mayRound && !cells.every(Number.isSafeInteger)) {
      onNote(`integers of ${place.path} beyond 2^53 are rounded to doubles`);
      mayRound = false;
    }
    take(cells);
  }
  return { rows, columns, columnNames: dtype.structured ? dtype.fields.map(({ name }) => name) : undefined };
}

export const readNpy: FormatReader = ({ path, bytes, mostBytes, onNote }, sink) =>
  readDenseArray(new NpyStream(bytes, { path }, mostBytes), sink, onNote);
