// Sorted runs of records on disk.
import { required } from "../host.js";
import { BlockWriter, decode, uninitialised } from "./codec.js";
import type { Block } from "./driver.js";
import type { Key, Pair } from "./keys.js";

const RUN_BLOCK_BYTES = 2 ** 17;

interface Extent {
  readonly firstKey: Key;
  readonly position: number;
  readonly bytes: number;
}

/** Reads a run in order. A block is loaded only when its first record is due, so merging many runs needs little room. */
export class Run {
  private records: Pair[] = [];

  constructor(
    /** Last first, as are the records. */
    private readonly extents: Extent[],
    private readonly read: (extent: Extent) => Block,
  ) {}

  get isDone(): boolean {
    return this.records.length === 0 && this.extents.length === 0;
  }

  get key(): Key {
    return this.records.length > 0 ? this.records.at(-1)![0] : this.extents.at(-1)!.firstKey;
  }

  takeValue(): unknown {
    if (this.records.length === 0) this.records = decode<Pair[]>(this.read(this.extents.pop()!)).reverse();
    return this.records.pop()![1];
  }
}

export class SpillFile {
  bytes = 0;
  private readonly file: TemporaryFile;

  constructor(
    folder: string,
    private readonly betweenBlocks?: () => void,
  ) {
    this.file = openTemporary(folder);
  }

  writeRun(records: Iterable<Pair>): Run {
    const extents: Extent[] = [];
    const writer = new BlockWriter<Pair>((block, [firstKey]) => {
      this.betweenBlocks?.();
      extents.push({ firstKey, position: this.bytes, bytes: block.length });
      writeAt(this.file, this.bytes, block);
      this.bytes += block.length;
    }, RUN_BLOCK_BYTES);
    for (const record of records) writer.write(record);
    writer.flush();
    return new Run(extents.reverse(), ({ position, bytes }) => {
      this.betweenBlocks?.();
      return readAt(this.file, position, bytes);
    });
  }

  close(): void {
    required("node:fs").closeSync(this.file.descriptor);
  }
}

/** Plain data, which any thread of the process can use. */
export interface TemporaryFile {
  readonly folder: string;
  readonly descriptor: number;
}

const LONGEST_TRANSFER = 2 ** 30;

/** The file has no name, so nobody else can open it, and it goes with the process however that ends. */
export function openTemporary(folder: string): TemporaryFile {
  const fs = required("node:fs");
  const path = required("node:path").join(folder, `tilewright-${required("node:crypto").randomUUID()}`);
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const descriptor = fs.openSync(path, "wx+", 0o600);
    fs.unlinkSync(path);
    return { folder, descriptor };
  } catch (cause) {
    throw diskError(folder, cause);
  }
}

export function writeAt({ folder, descriptor }: TemporaryFile, position: number, block: Block): void {
  try {
    for (let done = 0; done < block.length;) {
      const bytes = Math.min(block.length - done, LONGEST_TRANSFER);
      done += required("node:fs").writeSync(descriptor, block, done, bytes, position + done);
    }
  } catch (cause) {
    throw diskError(folder, cause);
  }
}

export function readAt({ folder, descriptor }: TemporaryFile, position: number, length: number): Block {
  const block = uninitialised(length);
  for (let done = 0; done < length;) {
    const bytes = Math.min(length - done, LONGEST_TRANSFER);
    const count = required("node:fs").readSync(descriptor, block, done, bytes, position + done);
    if (count === 0) throw new Error(`a temporary file in ${folder} was cut short`);
    done += count;
  }
  return block;
}

export function diskError(folder: string, cause: unknown): Error {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  const problem = ["ENOSPC", "EDQUOT", "EFBIG"].includes(code) ? "the disk is full" : message;
  const fix = "Free some space, or set the engine's spillFolder to another disk.";
  return new Error(`Cannot write temporary files in ${folder}: ${problem}. ${fix}`, { cause });
}
