// What Spark holds for us. It defines the nodes of a plan that are new, and frees those that are out of use.
import { closeSync, mkdirSync, openSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { PlanNode, Shared, Source, Stage } from "../../dataset/driver.js";
import { diskError } from "../../dataset/spill.js";
import type { Bridge, Definition } from "./bridge.js";
import { LARGEST_FRAME, writeFrame } from "./frames.js";

/** Shuffles, sources and shared values that so many jobs have not read are freed. A later plan can make them again. */
const IDLE_JOBS = 4;

/** Mirrors an RDD or a broadcast, which may outlive its id when other RDDs are built on it. */
export interface Entry {
  /** What Spark knows it by. An id that is released and used again gets a new name. */
  readonly name: string;
  readonly kind: Definition["kind"];
  inputs: readonly Entry[];
  lastJob: number;
  /** Of a cached stage: a job has computed it all, so later ones do not read its inputs. */
  complete?: boolean;
  /** Of a source: the partitions that have a file. */
  readonly written: Set<number>;
}

function reachable(roots: Iterable<Entry>, passes: (entry: Entry) => boolean = () => true): Set<Entry> {
  const found = new Set(roots);
  for (const entry of found) if (passes(entry)) for (const input of entry.inputs) found.add(input);
  return found;
}

export class Catalogue {
  sentBytes = 0;
  broadcastBytes = 0;
  private readonly entries = new Map<string, Entry>();
  /** Released, but perhaps still read by a running job. */
  private readonly leaving = new Set<Entry>();
  private readonly sourcesOnDisk = new Set<Entry>();
  private readonly running = new Map<number, Entry>();
  private named = 0;
  private job = 0;

  constructor(private readonly bridge: Bridge) {}

  /** Makes all that the job needs known to Spark, and keeps it until `end`. */
  begin(job: number, stage: Stage, partitions: readonly number[]): Entry {
    this.job = job;
    const root = this.stageEntry(stage, partitions);
    for (const entry of reachable([root], ({ complete }) => !complete)) entry.lastJob = job;
    this.running.set(job, root);
    return root;
  }

  end(job: number, outcome: "partial" | "complete" | "durable"): void {
    const root = this.running.get(job)!;
    this.running.delete(job);
    if (outcome !== "partial") for (const entry of reachable([root])) entry.complete = entry.kind === "stage";
    if (outcome === "durable") root.inputs = [];
    for (const [id, { kind, lastJob }] of this.entries) {
      if (kind !== "stage" && lastJob <= this.job - IDLE_JOBS) this.forget(id);
    }
    this.sweep();
  }

  release(id: string): void {
    if (this.forget(id)) this.sweep();
  }

  private forget(id: string): boolean {
    const entry = this.entries.get(id);
    if (entry) this.leaving.add(Object.assign(entry, { complete: false }));
    return this.entries.delete(id);
  }

  private sweep(): void {
    const inUse = reachable(this.running.values());
    for (const entry of this.leaving) {
      if (!inUse.has(entry) && this.leaving.delete(entry)) this.bridge.send({ kind: "release", id: entry.name });
    }
    // Spark may read a source again to recover anything that was built on it.
    const needed = reachable([...inUse, ...this.entries.values()]);
    for (const source of this.sourcesOnDisk) {
      if (needed.has(source)) continue;
      this.sourcesOnDisk.delete(source);
      rmSync(join(this.bridge.files, source.name), { recursive: true, force: true });
    }
  }

  private entryOf(node: PlanNode, partitions?: readonly number[]): Entry {
    if (node.kind === "source") return this.sourceEntry(node, partitions);
    if (node.kind === "stage") return this.stageEntry(node);
    const known = this.entries.get(node.id);
    if (known) return known;
    if (node.kind === "checkpoint") throw new Error("this checkpoint is no longer stored");
    const from = this.stageEntry(node.from);
    const id = this.newName(node.id);
    return this.define({ kind: "shuffle", id, partitions: node.partitions, from: from.name }, [from], node.id);
  }

  private stageEntry(stage: Stage, wanted?: readonly number[]): Entry {
    const { partitions, label, cached } = stage;
    const known = cached && this.entries.get(stage.id);
    if (known) return known;
    const inputs = stage.inputs.map(({ from, offset }) =>
      this.entryOf(from, cached ? undefined : wanted?.map((partition) => partition - offset)),
    );
    const shared = stage.shared.map((value) => this.sharedEntry(value));
    const definition: Definition = {
      ...{ kind: "stage", id: this.newName(stage.id), partitions, label, cached },
      code: Buffer.from(stage.code).toString("base64"),
      inputs: inputs.map(({ name }, index) => [name, stage.inputs[index].offset]),
      shared: shared.map(({ name }) => name),
    };
    return this.define(definition, [...inputs, ...shared], cached ? stage.id : undefined);
  }

  private sharedEntry({ id, bytes }: Shared): Entry {
    const known = this.entries.get(id);
    if (known) return known;
    if (bytes.length > LARGEST_FRAME) {
      throw new RangeError("Spark cannot broadcast a value of 2 GiB; split it, or join with it as a dataset");
    }
    const name = this.newName(id);
    this.onDisk(() => writeFileSync(join(this.bridge.files, name), bytes));
    this.broadcastBytes += bytes.length;
    return this.define({ kind: "shared", id: name, file: name }, [], id);
  }

  private sourceEntry(source: Source, wanted?: readonly number[]): Entry {
    const { id, partitions } = source;
    const name = this.entries.get(id)?.name ?? this.newName(id);
    const entry = this.entries.get(id) ?? this.define({ kind: "source", id: name, partitions, folder: name }, [], id);
    this.sourcesOnDisk.add(entry);
    this.onDisk(() => mkdirSync(join(this.bridge.files, name), { recursive: true }));
    for (const partition of wanted ?? Array(partitions).keys()) {
      if (partition < 0 || partition >= partitions || entry.written.has(partition)) continue;
      const file = this.onDisk(() => openSync(join(this.bridge.files, name, String(partition)), "w"));
      try {
        for (const block of source.blocks(partition)) {
          this.onDisk(() => writeFrame(file, block));
          this.sentBytes += block.length;
        }
      } finally {
        closeSync(file);
      }
      entry.written.add(partition);
    }
    return entry;
  }

  private newName(id: string): string {
    return `${id}.${++this.named}`;
  }

  private define(node: Definition, inputs: readonly Entry[], id: string | undefined): Entry {
    this.bridge.send({ kind: "define", node });
    const entry = { name: node.id, kind: node.kind, inputs, lastJob: this.job, written: new Set<number>() };
    if (id !== undefined) this.entries.set(id, entry);
    return entry;
  }

  private onDisk<T>(write: () => T): T {
    try {
      return write();
    } catch (cause) {
      throw diskError(this.bridge.files, cause);
    }
  }
}
