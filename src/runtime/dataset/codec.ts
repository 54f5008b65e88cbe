// Records to blocks and back. A block is a length, V8's serialisation of the records, and then the raw bytes of their
// typed arrays, each at a multiple of 8.
import { required } from "../host.js";
import type { Block } from "./driver.js";

type ViewConstructor = new (buffer: ArrayBufferLike, offset: number, length: number) => ArrayBufferView;

const VIEWS: readonly (ViewConstructor & { readonly name: string; readonly BYTES_PER_ELEMENT?: number })[] = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  BigInt64Array,
  BigUint64Array,
  DataView,
];
const HEADER_BYTES = 8;
/** A smaller array is copied out of its block, so that it cannot keep a much larger one alive. */
const LEAST_SHARE_FOR_A_VIEW = 1 / 8;

const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** For a caller that writes every byte. */
export function uninitialised(bytes: number): Block {
  return new Uint8Array(Buffer.allocUnsafeSlow(bytes).buffer, 0, bytes);
}

export function encode(value: unknown): Block {
  const views: ArrayBufferView[] = [];
  let rawBytes = 0;
  const serializer = Object.assign(new (required("node:v8").DefaultSerializer)(), {
    _writeHostObject(view: ArrayBufferView & { readonly [Symbol.toStringTag]?: string }): void {
      const kind = VIEWS.findIndex(({ name }) => name === view[Symbol.toStringTag]);
      if (kind < 0) throw new Error(`${view.constructor.name} could not be cloned.`);
      serializer.writeUint32(kind);
      serializer.writeDouble(view.byteLength);
      views.push(view);
      rawBytes += padded(view.byteLength);
    },
  });
  serializer.writeHeader();
  serializer.writeValue(value);
  const structure = serializer.releaseBuffer();

  let at = HEADER_BYTES + padded(structure.length);
  const block = new Uint8Array(at + rawBytes);
  new DataView(block.buffer).setFloat64(0, structure.length, true);
  block.set(structure, HEADER_BYTES);
  for (const { buffer, byteOffset, byteLength } of views) {
    block.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += padded(byteLength);
  }
  return block;
}

/** Large typed arrays in the result are views of the block. */
export function decode<T>(block: Block): T {
  const { buffer, byteOffset } = block;
  const structureBytes = new DataView(buffer, byteOffset).getFloat64(0, true);
  const structure = block.subarray(HEADER_BYTES, HEADER_BYTES + structureBytes);
  let at = byteOffset + HEADER_BYTES + padded(structureBytes);
  const deserializer = Object.assign(new (required("node:v8").Deserializer)(structure), {
    _readHostObject(): ArrayBufferView {
      const View = VIEWS[deserializer.readUint32()];
      const bytes = deserializer.readDouble();
      const length = bytes / (View.BYTES_PER_ELEMENT ?? 1);
      const start = at;
      at += padded(bytes);
      if (start % 8 === 0 && bytes >= block.length * LEAST_SHARE_FOR_A_VIEW) return new View(buffer, start, length);
      return new View(new Uint8Array(buffer, start, bytes).slice().buffer, 0, length);
    },
  });
  deserializer.readHeader();
  return deserializer.readValue() as T;
}

export function* decodeAll<T>(blocks: Iterable<Block>): Iterable<T> {
  for (const block of blocks) yield* decode<T[]>(block);
}

const SLOT_BYTES = 16;
const OBJECT_BYTES = 64;
const VIEW_BYTES = 256;
const DEEPEST = 12;

/** Roughly the memory that a value holds. The depth is limited because a value may contain itself. */
export function sizeOf(value: unknown, depth: number = DEEPEST): number {
  if (typeof value === "string") return 2 * (SLOT_BYTES + value.length);
  if (typeof value !== "object" || value === null || depth === 0) return SLOT_BYTES;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return VIEW_BYTES + value.byteLength;
  const isCollection = Array.isArray(value) || value instanceof Map || value instanceof Set;
  const parts: Iterable<unknown> = isCollection ? value : Object.values(value);
  let bytes = OBJECT_BYTES;
  for (const part of parts) {
    bytes += sizeOf(part, part === value ? 0 : depth - 1);
  }
  return bytes;
}

export const BLOCK_BYTES = 2 ** 20;

/** Gathers records into blocks of about one size. */
export class BlockWriter<T> {
  private records: T[] = [];
  private bytes = 0;

  constructor(
    private readonly emit: (block: Block, first: T) => void,
    private readonly blockBytes: number = BLOCK_BYTES,
  ) {}

  write(record: T): void {
    this.records.push(record);
    if ((this.bytes += sizeOf(record)) >= this.blockBytes) this.flush();
  }

  flush(): void {
    if (this.records.length > 0) this.emit(encode(this.records), this.records[0]);
    this.records = [];
    this.bytes = 0;
  }
}
