// What the engine holds under each id, and when it lets go.
import { Allocator } from "./allocator.js";
import type { Resources } from "./options.js";
import type { Output } from "./output.js";
import type { Extent, Places, Space } from "./space.js";

export class Entry {
  /** By the partition that wrote them. */
  readonly outputs = new Map<number, Output["buckets"]>();
  readonly extents: Extent[] = [];
  isComplete = false;
  /** Jobs that need the same entry wait for one computation. */
  filling: Promise<void> | undefined;
  /** The jobs and tasks that are using it. */
  holders = 0;

  constructor(
    readonly id: string,
    /** What becomes of it when nobody holds it. A spare one can be made again, and stays while there is room. */
    public fate: "kept" | "spare" | "freed",
  ) {}

  partition(partition: number): Places {
    return this.outputs.get(partition)!.get(0) ?? [];
  }

  bucket(bucket: number): Places {
    const places: Places = [];
    for (let task = 0; task < this.outputs.size; task++) {
      for (const value of this.outputs.get(task)!.get(bucket) ?? []) places.push(value);
    }
    return places;
  }
}

const MOST_SPARES = 16;

export class Store {
  private readonly allocator: Allocator;
  private readonly entries = new Map<string, Entry>();
  /** Least recently used first. */
  private readonly spares = new Set<Entry>();

  constructor({ storeBytes, spillFolder }: Resources) {
    this.allocator = new Allocator(storeBytes, spillFolder);
  }

  get space(): Space {
    return this.allocator.space;
  }

  /** Holds the entry with this id, which is made empty if there is none. */
  open(id: string, fate: Entry["fate"]): Entry {
    if (!this.entries.has(id)) this.entries.set(id, new Entry(id, fate));
    return this.hold(this.entries.get(id)!);
  }

  hold(entry: Entry): Entry {
    entry.holders++;
    this.spares.delete(entry);
    return entry;
  }

  letGo(entry: Entry): void {
    if (--entry.holders > 0 || (entry.fate === "kept" && entry.isComplete)) return;
    if (entry.fate !== "spare" || !entry.isComplete) return this.free(entry);
    if (this.spares.add(entry).size > MOST_SPARES) this.freeOldestSpare();
  }

  /** Jobs that already hold the entry keep it until they end. */
  release(id: string): void {
    const entry = this.entries.get(id);
    if (!entry) return;
    this.entries.delete(id);
    entry.fate = "freed";
    if (entry.holders === 0) this.free(entry);
  }

  reserve(least: number, most: number): Extent {
    for (;;) {
      const extent = this.allocator.takeMemory(least, most);
      if (extent) return extent;
      if (this.spares.size === 0) return this.allocator.takeDisk(least, most);
      this.freeOldestSpare();
    }
  }

  /** Takes back what the writer reserved and did not fill. Returns how many bytes went to disk. */
  accept(entry: Entry, partition: number, reserved: readonly Extent[], { buckets, filled }: Output): number {
    const used = reserved.map(({ address }, at) => ({ address, bytes: filled[at] }));
    this.cancel(
      reserved.map(({ address, bytes }, at) => ({ address: address + filled[at], bytes: bytes - filled[at] })),
    );
    entry.outputs.set(partition, buckets);
    for (const extent of used) entry.extents.push(extent);
    return used.reduce((sum, extent) => sum + (this.allocator.isOnDisk(extent) ? extent.bytes : 0), 0);
  }

  cancel(reserved: readonly Extent[]): void {
    this.allocator.free(reserved);
  }

  close(): void {
    this.allocator.close();
  }

  private freeOldestSpare(): void {
    const [oldest] = this.spares;
    this.free(oldest);
  }

  private free(entry: Entry): void {
    if (this.entries.get(entry.id) === entry) this.entries.delete(entry.id);
    this.spares.delete(entry);
    this.allocator.free(entry.extents.splice(0));
  }
}
