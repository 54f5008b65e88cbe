// One action: the stages that are not stored yet, in order, and then the one that was asked for.
import type { Block, JobProgress, Metrics, PlanNode, Source, Stage } from "../../dataset/driver.js";
import type { Resources } from "./options.js";
import { OutputWriter } from "./output.js";
import { bytesIn, readBlocks, type Extent, type Places } from "./space.js";
import { Entry, type Store } from "./store.js";
import type { Workers } from "./workers.js";

export interface Site {
  readonly resources: Resources;
  readonly store: Store;
  readonly workers: Workers;
  readonly totals: { -readonly [Name in keyof Metrics]: number };
  /** The shared values that have been counted. */
  readonly sharedIds: Set<string>;
  readonly onProgress?: (progress: JobProgress) => void;
}

/** A stage to run, with the entry of each of its inputs. */
interface Step {
  readonly stage: Stage;
  readonly inputs: Entry[];
}

interface StoredStep extends Step {
  readonly node: PlanNode;
  readonly target: Entry;
}

/** How many tasks for each thread may be under way, or done and unread. */
const TASKS_AHEAD = 2;

export class Job {
  /** Aborted when the job ends, for any reason. */
  private readonly control = new AbortController();
  private readonly stopped: Promise<never>;
  /** With how many times this job holds each. */
  private readonly held = new Map<Entry, number>();
  private done = 0;
  private total = 0;

  constructor(private readonly site: Site) {
    const { signal } = this.control;
    this.stopped = new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
    this.stopped.catch(() => undefined);
  }

  /** Stops the tasks, and lets go of what they would have read. */
  end(reason?: unknown): void {
    this.control.abort(reason);
    for (const entry of this.held.keys()) while (this.held.has(entry)) this.letGo(entry);
  }

  async store(stage: Stage): Promise<Entry> {
    const [entry] = await this.prepare([stage], 0);
    return entry;
  }

  async *stream(stage: Stage, partitions: readonly number[]): AsyncIterable<Block> {
    if (stage.cached) {
      const entry = await this.store(stage);
      for (const partition of partitions) yield* this.collect(entry.partition(partition));
      return;
    }
    const { store, resources, totals } = this.site;
    const step = { stage, inputs: await this.prepare(inputsOf(stage), partitions.length) };
    this.report(stage, 0);
    const start = (partition: number): { target: Entry; handed: Promise<Block[]> } => {
      const target = this.note(store.hold(new Entry(stage.id, "freed")));
      const handed = this.runTask(step, partition, target, partitions.length, resources.taskBytes / 4 / TASKS_AHEAD);
      handed.catch((error) => this.control.abort(error));
      return { target, handed };
    };
    const width = TASKS_AHEAD * resources.threads;
    const ahead = partitions.slice(0, width).map(start);
    for (const [index, partition] of partitions.entries()) {
      const { target, handed } = ahead.shift()!;
      for (const block of (await Promise.race([this.stopped, handed])).splice(0)) {
        totals.collectedBytes += block.length;
        yield block;
      }
      yield* this.collect(target.partition(partition));
      this.letGo(target);
      if (index + width < partitions.length) ahead.push(start(partitions[index + width]));
    }
  }

  private *collect(places: Places): Iterable<Block> {
    // A job that has ended holds nothing, so its places may have been given to others.
    const { signal } = this.control;
    signal.throwIfAborted();
    for (const block of readBlocks(this.site.store.space, places)) {
      this.site.totals.collectedBytes += block.length;
      yield block;
      signal.throwIfAborted();
    }
  }

  /** Computes whatever these nodes lack. Each shuffle on the way is freed once the last stage that reads it is stored. */
  private async prepare(nodes: readonly PlanNode[], laterTasks: number): Promise<Entry[]> {
    const entries = nodes.map((node) => this.open(node));
    const steps = this.missingSteps(nodes, entries);
    this.total = steps.reduce((sum, { stage }) => sum + stage.partitions, laterTasks);
    for (const step of steps) {
      const { stage, target, inputs } = step;
      this.report(stage, 0);
      const goal = this.done + stage.partitions;
      // If another job's attempt fails, this one makes its own.
      while (target.filling) await Promise.race([this.stopped, target.filling.catch(() => undefined)]);
      if (!target.isComplete) await Promise.race([this.stopped, (target.filling = this.fill(step))]);
      if (this.done < goal) this.report(stage, goal - this.done);
      for (const [index, input] of inputs.entries()) {
        if (stage.inputs[index].from.kind === "shuffle") input.fate = "freed";
        this.letGo(input);
      }
    }
    return entries;
  }

  /** Inputs first. The walk keeps its own stack, since a lineage may be thousands of stages deep. */
  private missingSteps(nodes: readonly PlanNode[], entries: readonly Entry[]): StoredStep[] {
    const steps: StoredStep[] = [];
    const seen = new Set<Entry>();
    const stack: (StoredStep | [PlanNode, Entry])[] = nodes.map((node, at) => [node, entries[at]]);
    for (let top; (top = stack.pop());) {
      if (!Array.isArray(top)) {
        steps.push(top);
        continue;
      }
      const [node, target] = top;
      if (target.isComplete || node.kind === "source" || seen.has(target)) continue;
      if (node.kind === "checkpoint") throw new Error("this dataset needs a checkpoint that was unpersisted");
      seen.add(target);
      const stage = node.kind === "shuffle" ? node.from : node;
      const inputs = inputsOf(stage).map((input) => this.open(input));
      stack.push({ node, stage, target, inputs });
      for (let at = inputs.length - 1; at >= 0; at--) stack.push([stage.inputs[at].from, inputs[at]]);
    }
    return steps;
  }

  /** Settles when none of its tasks is running, so that another job can take up where it failed. */
  private async fill(step: StoredStep): Promise<void> {
    const { node, stage, target } = step;
    const { resources, totals } = this.site;
    const missing = Array.from({ length: stage.partitions }, (_, at) => at).filter((at) => !target.outputs.has(at));
    const next = missing.values();
    const lane = async (): Promise<void> => {
      for (const partition of next) {
        await this.runTask(step, partition, target, missing.length, 0);
        if (node.kind !== "shuffle") continue;
        for (const places of target.outputs.get(partition)!.values()) totals.shuffledBytes += bytesIn(places);
      }
    };
    const lanes = Array.from({ length: TASKS_AHEAD * resources.threads }, lane);
    await Promise.all(lanes.map((running) => running.catch((error) => this.control.abort(error))));
    target.filling = undefined;
    target.isComplete = target.outputs.size === stage.partitions;
    this.control.signal.throwIfAborted();
  }

  private async runTask(
    { stage, inputs }: Step,
    partition: number,
    target: Entry,
    siblings: number,
    handedBytes: number,
  ): Promise<Block[]> {
    const { store, workers, totals, sharedIds } = this.site;
    const { signal } = this.control;
    signal.throwIfAborted();
    // A task may outlast its job.
    const used = [target, ...inputs].map((entry) => store.hold(entry));
    const reserved: Extent[] = [];
    try {
      const places = stage.inputs.map(({ from, offset }, at) => this.placesOf(from, inputs[at], partition - offset));
      const { handed, output, spilledBytes } = await workers.run({
        siblings,
        signal,
        order() {
          store.cancel(reserved.splice(0));
          return { code: stage.code, partition, inputs: places, file: store.space.file, handedBytes };
        },
        answer(question) {
          if (question.kind === "reserve") {
            reserved.push(store.reserve(question.least, question.most));
            return { extent: reserved.at(-1)!, file: store.space.file };
          }
          const { id, bytes } = stage.shared.find((value) => value.id === question.id)!;
          if (!sharedIds.has(id)) totals.broadcastBytes += bytes.length;
          sharedIds.add(id);
          return bytes;
        },
      });
      totals.spilledBytes += spilledBytes + store.accept(target, partition, reserved.splice(0), output);
      totals.tasks++;
      if (!signal.aborted) this.report(stage, 1);
      return handed;
    } finally {
      store.cancel(reserved);
      for (const entry of used) store.letGo(entry);
    }
  }

  private placesOf(node: PlanNode, entry: Entry, partition: number): Places {
    if (partition < 0 || partition >= node.partitions) return [];
    if (node.kind === "source" && !entry.outputs.has(partition)) this.send(node, entry, partition);
    return node.kind === "shuffle" ? entry.bucket(partition) : entry.partition(partition);
  }

  private send(source: Source, entry: Entry, partition: number): void {
    const { store, totals } = this.site;
    const reserved: Extent[] = [];
    const writer = new OutputWriter(store.space, (least, most) => {
      reserved.push(store.reserve(least, most));
      return reserved.at(-1)!;
    });
    try {
      for (const block of source.blocks(partition)) writer.write(0, block);
      totals.spilledBytes += store.accept(entry, partition, reserved.splice(0), writer.output);
    } finally {
      store.cancel(reserved);
    }
    totals.sentBytes += bytesIn(entry.partition(partition));
    entry.isComplete = entry.outputs.size === source.partitions;
  }

  private report({ label }: Stage, tasks: number): void {
    this.done += tasks;
    this.site.onProgress?.({ label, done: this.done, total: this.total });
  }

  private open({ id, kind }: PlanNode): Entry {
    return this.note(this.site.store.open(id, kind === "source" || kind === "shuffle" ? "spare" : "kept"));
  }

  private note(entry: Entry): Entry {
    this.held.set(entry, (this.held.get(entry) ?? 0) + 1);
    return entry;
  }

  private letGo(entry: Entry): void {
    const count = this.held.get(entry);
    if (count === undefined) return;
    if (count === 1) this.held.delete(entry);
    else this.held.set(entry, count - 1);
    this.site.store.letGo(entry);
  }
}

const inputsOf = (stage: Stage): PlanNode[] => stage.inputs.map(({ from }) => from);
