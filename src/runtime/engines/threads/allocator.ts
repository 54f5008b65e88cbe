// Hands out the addresses of a space. Only the driver's thread does so.
import { openTemporary } from "../../dataset/spill.js";
import { required } from "../../host.js";
import type { Extent, Space } from "./space.js";

/** Free addresses, in order. The lowest that fit go first, which keeps the touched memory and the file small. */
class FreeList {
  private readonly gaps: { start: number; end: number }[];

  constructor(start: number, end: number) {
    this.gaps = [{ start, end }];
  }

  /** No address from here on is in use. */
  get top(): number {
    return this.gaps.at(-1)!.start;
  }

  take(least: number, most: number): Extent | undefined {
    const index = this.gaps.findIndex(({ start, end }) => end - start >= least);
    if (index < 0) return undefined;
    const gap = this.gaps[index];
    const extent = { address: gap.start, bytes: Math.min(most, gap.end - gap.start) };
    gap.start += extent.bytes;
    if (gap.start === gap.end && index < this.gaps.length - 1) this.gaps.splice(index, 1);
    return extent;
  }

  give({ address, bytes }: Extent): void {
    const { gaps } = this;
    let index = 0;
    for (let end = gaps.length - 1; index < end;) {
      const middle = (index + end) >> 1;
      if (gaps[middle].start > address) end = middle;
      else index = middle + 1;
    }
    if (gaps[index].start === address + bytes) gaps[index].start = address;
    else gaps.splice(index, 0, { start: address, end: address + bytes });
    if (gaps[index - 1]?.end === address) gaps[index - 1].end = gaps.splice(index, 1)[0].end;
  }
}

/** The system lends pages only as they are touched, but may still refuse a large range. */
function sharedMemory(bytes: number): SharedArrayBuffer {
  try {
    return new SharedArrayBuffer(bytes - (bytes % 8));
  } catch (error) {
    if (bytes < 1) throw error;
    return sharedMemory(Math.floor(bytes / 2));
  }
}

export class Allocator {
  readonly space: Space;
  private readonly inMemory: FreeList;
  private readonly onDisk: FreeList;

  constructor(
    memoryBytes: number,
    private readonly spillFolder: () => string,
  ) {
    this.space = { memory: sharedMemory(memoryBytes) };
    const { byteLength } = this.space.memory;
    this.inMemory = new FreeList(0, byteLength);
    this.onDisk = new FreeList(byteLength, Infinity);
  }

  isOnDisk({ address }: Extent): boolean {
    return address >= this.space.memory.byteLength;
  }

  takeMemory(least: number, most: number): Extent | undefined {
    return this.inMemory.take(least, most);
  }

  takeDisk(least: number, most: number): Extent {
    this.space.file ??= openTemporary(this.spillFolder());
    return this.onDisk.take(least, most)!;
  }

  free(extents: readonly Extent[]): void {
    const { top } = this.onDisk;
    for (const extent of extents) {
      if (extent.bytes > 0) (this.isOnDisk(extent) ? this.onDisk : this.inMemory).give(extent);
    }
    const { file, memory } = this.space;
    if (!file || this.onDisk.top === top) return;
    const fs = required("node:fs");
    const length = this.onDisk.top - memory.byteLength;
    // After a failed write the file is shorter than what was handed out.
    if (length < fs.fstatSync(file.descriptor).size) fs.ftruncateSync(file.descriptor, length);
  }

  close(): void {
    if (this.space.file) required("node:fs").closeSync(this.space.file.descriptor);
    this.space.file = undefined;
  }
}
