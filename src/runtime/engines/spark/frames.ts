// Blocks in pipes and files, as spark/Blocks.scala has them: a big-endian length, then the bytes.
import { required } from "../../host.js";

/** What a Java array can hold. */
export const LARGEST_FRAME = 2 ** 31 - 16;

function fill(descriptor: number, bytes: Uint8Array, mayEnd: boolean): boolean {
  const fs = required("node:fs");
  for (let done = 0; done < bytes.length;) {
    const count = fs.readSync(descriptor, bytes, done, bytes.length - done, null);
    if (count === 0 && done === 0 && mayEnd) return false;
    if (count === 0) throw new Error("a block from Spark was cut short");
    done += count;
  }
  return true;
}

/** Undefined at the end of the file, or for a negative length. */
export function readFrame(descriptor: number): Uint8Array | undefined {
  const header = Buffer.allocUnsafe(4);
  if (!fill(descriptor, header, true) || header.readInt32BE() < 0) return undefined;
  // Not zeroed first, and in a buffer of its own.
  const bytes = new Uint8Array(Buffer.allocUnsafeSlow(header.readInt32BE()).buffer);
  fill(descriptor, bytes, false);
  return bytes;
}

export function writeFrame(descriptor: number, bytes: Uint8Array, before: readonly number[] = []): void {
  if (bytes.length > LARGEST_FRAME) throw new RangeError("Spark cannot hold a record of 2 GiB; use smaller ones");
  const fs = required("node:fs");
  const header = Buffer.allocUnsafe(4 * (before.length + 1));
  [...before, bytes.length].forEach((number, index) => header.writeInt32BE(number, 4 * index));
  fs.writeFileSync(descriptor, header);
  fs.writeFileSync(descriptor, bytes);
}
