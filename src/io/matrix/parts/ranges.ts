// Cutting a file into ranges of bytes, and reading one of them.
import { DEFAULT_PARTITIONS } from "../../../runtime/dataset/engine.js";
import { required } from "../../../runtime/host.js";
import { LONGEST_LINE } from "../../line-limit.js";

const PART_BYTES = 2 ** 25;
const CHUNK_BYTES = 2 ** 20;
const LF = 10;

/** The bytes from `start` to `end`, in `count` parts. */
export interface Ranges {
  readonly path: string;
  readonly start: number;
  readonly end: number;
  readonly count: number;
}

export function rangesOf(path: string, start: number, end: number): Ranges {
  return { path, start, end, count: Math.max(DEFAULT_PARTITIONS, Math.ceil((end - start) / PART_BYTES)) };
}

/** Where a part starts: a whole number of `unit` bytes after the first. */
export const startOfPart = ({ start, end, count }: Ranges, part: number, unit = 1): number =>
  start + unit * Math.floor(((end - start) / unit) * (part / count));

/** Each chunk has a buffer of its own, and all but the last hold `size` bytes. */
export function* chunksOf(path: string, start: number, end: number, size = CHUNK_BYTES): Iterable<Buffer> {
  const { openSync, readSync, closeSync } = required("node:fs");
  const file = openSync(path, "r");
  try {
    for (let at = start; at < end; at += size) {
      const chunk = Buffer.allocUnsafeSlow(Math.min(size, end - at));
      for (let filled = 0; filled < chunk.length;) {
        const count = readSync(file, chunk, filled, chunk.length - filled, at + filled);
        if (count === 0) throw new Error(`${path} changed while it was being read`);
        filled += count;
      }
      yield chunk;
    }
  } finally {
    closeSync(file);
  }
}

/** Just past the `count`th line feed from `start` on, or `end`. */
export function afterLines(path: string, start: number, end: number, count: number): number {
  let [offset, left] = [start, count];
  if (left === 0) return start;
  for (const chunk of chunksOf(path, start, end, 2 ** 16)) {
    for (let at = chunk.indexOf(LF); at >= 0; at = chunk.indexOf(LF, at + 1)) if (--left === 0) return offset + at + 1;
    offset += chunk.length;
  }
  return end;
}

/** The lines that start within a part, in runs that end with a line feed. */
export function* linesOf(ranges: Ranges, part: number): Iterable<Buffer> {
  const { path, start, end } = ranges;
  const [from, to] = [startOfPart(ranges, part), startOfPart(ranges, part + 1)].map((at) =>
    at === start ? at : afterLines(path, at - 1, end, 1),
  );
  let rest: Buffer = Buffer.alloc(0);
  for (const chunk of chunksOf(path, from, to)) {
    const bytes = Buffer.concat([rest, chunk]);
    const cut = bytes.lastIndexOf(LF) + 1;
    yield bytes.subarray(0, cut);
    rest = bytes.subarray(cut);
    // An open quote is in no clean line, so the driver's reader takes over and names the problem.
    if (rest.length > LONGEST_LINE) return yield Buffer.from('"\n');
  }
  if (rest.length > 0) yield Buffer.concat([rest, Buffer.of(LF)]);
}
