// The blocks that one task, or one partition of a source, leaves in the space.
import type { Block } from "../../dataset/driver.js";
import { aligned, writeBlock, type Extent, type Places, type Space } from "./space.js";

export interface Output {
  readonly buckets: ReadonlyMap<number, Places>;
  /** How much was filled of each extent that was reserved, in order. */
  readonly filled: readonly number[];
}

const FIRST_EXTENT_BYTES = 2 ** 16;
const LARGEST_EXTENT_BYTES = 2 ** 23;

/** Reserves more at a time as it goes, since a worker waits for the driver each time. */
export class OutputWriter {
  readonly output = { buckets: new Map<number, Places>(), filled: [] as number[] };
  private extent: Extent = { address: 0, bytes: 0 };
  private written = 0;

  constructor(
    private readonly space: Space,
    private readonly reserve: (least: number, most: number) => Extent,
  ) {}

  write(bucket: number, block: Block): void {
    const { buckets, filled } = this.output;
    const bytes = aligned(block.length);
    if ((filled.at(-1) ?? 0) + bytes > this.extent.bytes) {
      const wanted = Math.min(LARGEST_EXTENT_BYTES, Math.max(FIRST_EXTENT_BYTES, this.written));
      this.extent = this.reserve(bytes, bytes * Math.ceil(wanted / bytes));
      filled.push(0);
    }
    const address = this.extent.address + filled.at(-1)!;
    writeBlock(this.space, address, block);
    filled[filled.length - 1] += bytes;
    this.written += bytes;
    if (!buckets.has(bucket)) buckets.set(bucket, []);
    buckets.get(bucket)!.push(address, block.length);
  }
}
