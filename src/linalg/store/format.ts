// The bytes of a saved matrix, as docs/saved-matrices.md gives them. Every later release must open these files, so a
// change to what is written needs a new version, and the reader of each earlier one stays.
import { required } from "../../runtime/host.js";
import type { Block, Layout } from "../distributed/blocks.js";
import { isSparseBlock } from "../distributed/layouts/pieces.js";

export const VERSION = 1;
/** As in PNG, a transfer in text mode breaks it. */
export const MAGIC = Uint8Array.of(0x89, 0x54, 0x57, 0x4d, 0x0d, 0x0a, 0x1a, 0x0a);
export const PREAMBLE_BYTES = 16;
export const TRAILER_BYTES = 48;

/** The sections follow the preamble in the order of this list, with no gaps. */
export interface Section {
  readonly kind: "block" | "rowKeys";
  readonly row: number;
  readonly column: number;
  readonly bytes: number;
  readonly sha256: string;
}

export interface Index {
  readonly rows: number;
  readonly columns: number;
  readonly blockRows: number;
  readonly blockColumns: number;
  readonly sparse: boolean;
  readonly layout: Layout;
  readonly hasRowKeys: boolean;
  readonly sections: readonly Section[];
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export function sha256(parts: readonly Uint8Array[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), required("node:crypto").createHash("sha256")).digest();
}

/** The version is written twice, once inverted, so that damage to it is not taken for a newer version. */
export function preamble(): Uint8Array {
  const bytes = new Uint8Array(PREAMBLE_BYTES);
  bytes.set(MAGIC);
  viewOf(bytes).setUint32(8, VERSION, true);
  viewOf(bytes).setUint32(12, ~VERSION, true);
  return bytes;
}

export function trailer(index: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(TRAILER_BYTES);
  viewOf(bytes).setBigUint64(0, BigInt(index.length), true);
  bytes.set(sha256([index]), 8);
  bytes.set(MAGIC, 40);
  return bytes;
}

/** Typed arrays are written as they lie in memory. */
export function checkLittleEndian(): void {
  if (required("node:os").endianness() !== "LE") throw new Error("saved matrices need a little-endian processor");
}

export function encodeBlock(block: Block): Uint8Array[] {
  const arrays = isSparseBlock(block) ? [block.values, block.columnIndices, block.rowStarts] : [block.cells];
  return arrays.map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength));
}

/** A whole number only if a sparse block of that many rows can have that many bytes. */
export const entriesInSection = (bytes: number, rows: number): number => (bytes - 4 * (rows + 1)) / 12;

export function decodeBlock(buffer: ArrayBuffer, rows: number, columns: number, sparse: boolean): Block {
  if (!sparse) return { rows, columns, cells: new Float64Array(buffer) };
  const entries = entriesInSection(buffer.byteLength, rows);
  const [values, columnIndices] = [new Float64Array(buffer, 0, entries), new Int32Array(buffer, 8 * entries, entries)];
  return { rows, columns, rowStarts: new Int32Array(buffer, 12 * entries), columnIndices, values };
}

export function checkPath(path: string): void {
  if (typeof path !== "string" || path === "") throw new TypeError("a saved matrix needs a path, as a string");
}
