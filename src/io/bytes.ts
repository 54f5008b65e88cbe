import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { explainSystemError, FileError } from "../system/errors.js";

const CHUNK_BYTES = 1 << 18;

/** Reads ahead until `enough` says so. `all` still yields every item, so that a pipe is read only once. */
export async function peek<T>(
  source: AsyncIterable<T>,
  enough: (items: readonly T[]) => boolean,
): Promise<{ first: T[]; all: AsyncIterable<T> }> {
  const iterator = source[Symbol.asyncIterator]();
  const first: T[] = [];
  while (!enough(first)) {
    const next = await iterator.next();
    if (next.done) break;
    first.push(next.value);
  }
  async function* all(): AsyncGenerator<T> {
    try {
      yield* first;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return { first, all: all() };
}

/** The start of a stream, which holds `length` bytes or more unless the stream is shorter. */
export async function peekBytes(
  source: AsyncIterable<Buffer>,
  length: number,
): Promise<{ start: Buffer; all: AsyncIterable<Buffer> }> {
  const { first, all } = await peek(source, (chunks) => Buffer.concat(chunks).length >= length);
  return { start: Buffer.concat(first), all };
}

/** Streams a file, unpacking it if its first bytes say that it is gzip. `onRead` counts bytes on the disk. */
export async function* readBytes(
  path: string,
  onRead?: (bytes: number, gzipped: boolean) => void,
): AsyncGenerator<Buffer> {
  try {
    const file = createReadStream(path, { highWaterMark: CHUNK_BYTES });
    const { start, all } = await peekBytes(file, 2);
    const gzipped = start[0] === 0x1f && start[1] === 0x8b;
    // Iterating over the last stream throws a pipeline's error, so its callback has nothing to do.
    const content = gzipped ? pipeline(Readable.from(all), createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : all;
    for await (const chunk of content) {
      onRead?.(file.bytesRead, gzipped);
      yield chunk;
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code?.startsWith("Z_")) {
      throw new FileError({ path }, "the gzip data is damaged or cut short", "download or compress the file again");
    }
    throw explainSystemError(error, path, "read");
  }
}
