import { endianness } from "node:os";

const MAGIC_AND_VERSION = Buffer.from("\x93NUMPY\x01\x00", "latin1");
const HEADER_ALIGNMENT = 64;

/** The bytes of a float64 NPY file in C order, a row at a time and with no copy of the matrix. */
export function* encodeNpy(shape: readonly number[], rows: Iterable<Float64Array>): Generator<Uint8Array> {
  const type = endianness() === "LE" ? "<f8" : ">f8";
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const length = Buffer.alloc(2);
  const prefix = MAGIC_AND_VERSION.length + length.length;
  const total = Math.ceil((prefix + fields.length + 1) / HEADER_ALIGNMENT) * HEADER_ALIGNMENT;
  length.writeUInt16LE(total - prefix);
  yield Buffer.concat([MAGIC_AND_VERSION, length, Buffer.from(`${fields.padEnd(total - prefix - 1)}\n`)]);
  for (const row of rows) yield bytesOf(row);
}

/** The same bytes, for rows that are yet to arrive. */
export async function* streamNpy(
  shape: readonly number[],
  rows: AsyncIterable<Float64Array>,
): AsyncGenerator<Uint8Array> {
  yield* encodeNpy(shape, []);
  for await (const row of rows) yield bytesOf(row);
}

const bytesOf = (row: Float64Array): Uint8Array => new Uint8Array(row.buffer, row.byteOffset, row.byteLength);
