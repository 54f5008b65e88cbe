import { endianness } from "node:os";

const MAGIC_AND_VERSION = Buffer.from("\x93NUMPY\x01\x00", "latin1");
const HEADER_ALIGNMENT = 64;

/** What precedes the values of an array in C order. `kind` is a type such as `f8`, in this machine's byte order. */
export function npyHeader(shape: readonly number[], kind: string): Uint8Array {
  const type = (endianness() === "LE" ? "<" : ">") + kind;
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(", ");
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const length = Buffer.alloc(2);
  const prefix = MAGIC_AND_VERSION.length + length.length;
  const total = Math.ceil((prefix + fields.length + 1) / HEADER_ALIGNMENT) * HEADER_ALIGNMENT;
  length.writeUInt16LE(total - prefix);
  return Buffer.concat([MAGIC_AND_VERSION, length, Buffer.from(`${fields.padEnd(total - prefix - 1)}\n`)]);
}

/** The bytes of a float64 NPY file in C order, a row at a time and with no copy of the matrix. */
export async function* streamNpy(
  shape: readonly number[],
  rows: AsyncIterable<Float64Array> | Iterable<Float64Array>,
): AsyncGenerator<Uint8Array> {
  yield npyHeader(shape, "f8");
  for await (const row of rows) yield bytesOf(row);
}

export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);
