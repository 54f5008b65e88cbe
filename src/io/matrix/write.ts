// Writing a matrix in the format that its name asks for.
import { pipeline, Readable } from "node:stream";
import { createGzip } from "node:zlib";
import type { DistributedMatrix } from "../../linalg/distributed/distributed-matrix.js";
import type { Matrix } from "../../linalg/matrix.js";
import { FileError } from "../../system/errors.js";
import { checkOutput, type Output, writeOutputs } from "../../system/output.js";
import { Bands } from "./bands.js";
import { encodeMarket, encodeTable } from "./encode-text.js";
import { encodeNpyMatrix, encodeNpz } from "./numpy/encode.js";
import type { WriteOptions } from "./options.js";

type Encoder = (bands: Bands, options: WriteOptions) => AsyncIterable<Uint8Array>;

const ENCODERS: Record<string, Encoder> = {
  npy: encodeNpyMatrix,
  npz: encodeNpz,
  mtx: encodeMarket,
  csv: (bands, options) => encodeTable(bands, ",", options),
  tsv: (bands, options) => encodeTable(bands, "\t", options),
};

function encoderFor(path: string): Encoder {
  const extension = /\.(npy|npz|mtx|csv|tsv)(\.gz)?$/i.exec(path)?.[1];
  if (extension) return ENCODERS[extension.toLowerCase()];
  const help = "end it in .npy, .npz, .mtx, .csv or .tsv, and add .gz to compress it";
  throw new FileError({ path }, "this name does not say which format to write", help);
}

/** Throws unless a matrix can be written to `path`. Call it before long work. */
export function checkMatrixOutput(path: string, inputs: readonly string[] = []): void {
  encoderFor(path);
  checkOutput(path, inputs);
}

/** For `writeOutputs`, where several files must appear together. */
export function matrixOutput(path: string, matrix: Matrix | DistributedMatrix, options: WriteOptions = {}): Output {
  const encode = encoderFor(path);
  const bands = new Bands(matrix);
  checkNames("rowNames", options.rowNames, bands.rows);
  checkNames("columnNames", options.columnNames, bands.columns);
  async function* content(): AsyncGenerator<Uint8Array> {
    try {
      const bytes = encode(bands, options);
      // Iterating over the last stream throws a pipeline's error, so its callback has nothing to do.
      yield* /\.gz$/i.test(path) ? pipeline(Readable.from(bytes), createGzip(), () => {}) : bytes;
    } finally {
      bands.release();
    }
  }
  return { path, content: content() };
}

function checkNames(option: string, names: readonly string[] | undefined, count: number): void {
  if (names && names.length !== count) throw new RangeError(`${option} has ${names.length} names, not ${count}`);
}

export async function writeMatrix(
  path: string,
  matrix: Matrix | DistributedMatrix,
  options: WriteOptions = {},
): Promise<void> {
  if (typeof matrix === "string") throw new TypeError("the path comes first: call writeMatrix(path, matrix)");
  await writeOutputs([matrixOutput(path, matrix, options)], options.inputs ?? []);
}
