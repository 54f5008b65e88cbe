// Sorted runs of records on disk.
import { required } from "../host.js";
import { BlockWriter, decode } from "./codec.js";
import type { Block } from "./driver.js";
import { newId } from "./ids.js";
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
  private readonly fs = required("node:fs");
  private readonly descriptor: number;

  constructor(private readonly folder: string) {
    const path = required("node:path").join(folder, newId("spill"));
    this.descriptor = this.explained(() => this.fs.openSync(path, "wx+", 0o600));
    // The open file lives on, and cannot outlive the process.
    this.fs.unlinkSync(path);
  }

  writeRun(records: Iterable<Pair>): Run {
    const extents: Extent[] = [];
    const writer = new BlockWriter<Pair>((block, [firstKey]) => {
      extents.push({ firstKey, position: this.bytes, bytes: block.length });
      this.explained(() => this.fs.writeFileSync(this.descriptor, block));
      this.bytes += block.length;
    }, RUN_BLOCK_BYTES);
    for (const record of records) writer.write(record);
    writer.flush();
    return new Run(extents.reverse(), ({ position, bytes }) => {
      const block = new Uint8Array(bytes);
      for (let done = 0; done < bytes;) {
        const count = this.fs.readSync(this.descriptor, block, done, Math.min(bytes - done, 2 ** 30), position + done);
        if (count === 0) throw new Error(`a temporary file in ${this.folder} was cut short`);
        done += count;
      }
      return block;
    });
  }

  close(): void {
    this.fs.closeSync(this.descriptor);
  }

  private explained<T>(write: () => T): T {
    try {
      return write();
    } catch (cause) {
      throw diskError(this.folder, cause);
    }
  }
}

export function diskError(folder: string, cause: unknown): Error {
  const { code = "", message } = cause as NodeJS.ErrnoException;
  const problem = ["ENOSPC", "EDQUOT", "EFBIG"].includes(code) ? "the disk is full" : message;
  const fix = "Free some space, or set the engine's spillFolder to another disk.";
  return new Error(`Cannot write temporary files in ${folder}: ${problem}. ${fix}`, { cause });
}
