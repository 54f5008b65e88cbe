// NPY files, and the archives of numpy.savez_compressed and scipy.sparse.save_npz.
import { type PassThrough, Readable } from "node:stream";
import { ZipFile } from "yazl";
import type { SparseBlock } from "../../../linalg/distributed/blocks.js";
import { isSparseBlock } from "../../../linalg/distributed/layouts/pieces.js";
import { bytesOf, npyHeader } from "../../npy.js";
import type { Bands } from "../bands.js";

const CHUNK_BYTES = 1 << 20;
/** Fixed, so that one matrix gives one file. */
const MEMBER_DATE = new Date(1980, 0, 1);

type Content = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

function* pieces(array: ArrayBufferView): Generator<Uint8Array> {
  const bytes = bytesOf(array);
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

export async function* encodeNpyMatrix(bands: Bands): AsyncGenerator<Uint8Array> {
  yield npyHeader([bands.rows, bands.columns], "f8");
  if (bands.sparse) for await (const band of bands.denseRows()) for (const row of band) yield bytesOf(row);
  else for await (const block of bands.blocks()) if (!isSparseBlock(block)) yield* pieces(block.cells);
}

async function csrMembers(bands: Bands): Promise<Record<string, Content>> {
  const entries = await bands.countEntries();
  async function* member(
    type: string,
    length: number,
    part: (block: SparseBlock) => ArrayBufferView,
    first?: ArrayBufferView,
  ): AsyncGenerator<Uint8Array> {
    yield npyHeader([length], type);
    if (first) yield bytesOf(first);
    for await (const block of bands.blocks()) yield* pieces(part(block as SparseBlock));
  }
  let before = 0;
  const rowEnds = ({ rowStarts, values }: SparseBlock): BigInt64Array => {
    const ends = BigInt64Array.from(rowStarts.subarray(1), (end) => BigInt(before + end));
    before += values.length;
    return ends;
  };
  return {
    format: [npyHeader([], "S3"), Buffer.from("csr")],
    shape: [npyHeader([2], "i8"), bytesOf(BigInt64Array.of(BigInt(bands.rows), BigInt(bands.columns)))],
    indptr: member("i8", bands.rows + 1, rowEnds, new BigInt64Array(1)),
    indices: member("i4", entries, (block) => block.columnIndices),
    data: member("f8", entries, (block) => block.values),
  };
}

export async function* encodeNpz(bands: Bands): AsyncGenerator<Uint8Array> {
  const members = bands.sparse ? await csrMembers(bands) : { arr_0: encodeNpyMatrix(bands) };
  const zip = new ZipFile();
  const output = zip.outputStream as PassThrough;
  const fail = (error: Error): void => void output.destroy(error);
  zip.on("error", fail);
  let current: Readable | undefined;
  for (const [name, content] of Object.entries(members)) {
    zip.addReadStreamLazy(`${name}.npy`, { mtime: MEMBER_DATE, compressionLevel: 1 }, (give) =>
      give(null, (current = Readable.from(content, { objectMode: false }).on("error", fail))),
    );
  }
  zip.end();
  try {
    yield* output;
  } finally {
    current?.destroy();
  }
}
