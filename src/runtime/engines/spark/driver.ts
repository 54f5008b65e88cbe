// The engine's side of a Spark session: it submits jobs, and waits for their events.
import { closeSync, openSync, rmSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import type { Block, EngineDriver, Metrics, Stage } from "../../dataset/driver.js";
import { writeErrorLine } from "../../host.js";
import { Bridge, type Action, type Launch, type SparkEvent } from "./bridge.js";
import { Catalogue } from "./catalogue.js";
import { errorFromSpark } from "./errors.js";
import { readFrame } from "./frames.js";
import type { Choices } from "./options.js";
import { isOnThisMachine } from "./settings.js";

interface Job {
  readonly id: number;
  readonly outcome: "partial" | "complete" | "durable";
  /** The files of the partitions that have arrived, by their place in the job. */
  readonly files: Map<number, string>;
  ended: boolean;
  error?: Error;
}

export class SparkDriver implements EngineDriver {
  readonly name = "spark";
  readonly taskMemory: number;
  parallelism = 0;
  private readonly bridge: Bridge;
  private readonly catalogue: Catalogue;
  private readonly jobs = new Map<number, Job>();
  private readonly totals = { tasks: 0, shuffledBytes: 0, spilledBytes: 0, collectedBytes: 0 };
  private readonly waiting: (() => void)[] = [];
  private submitted = 0;
  private connected = false;
  private starvedSince: number | undefined;
  private warned = false;
  /** Why no more jobs can run. */
  private failure: Error | undefined;

  constructor(
    private readonly choices: Choices,
    private readonly launch: Launch,
  ) {
    this.taskMemory = choices.taskMemory;
    this.bridge = new Bridge(choices, launch, (event) => this.receive(event));
    this.catalogue = new Catalogue(this.bridge);
  }

  async start(): Promise<void> {
    const { master, startTimeoutSeconds: seconds, executorTimeoutSeconds } = this.choices;
    const fix = `Check the master's address, or raise startTimeoutSeconds. Its log is ${this.launch.logFile}`;
    const late = new Error(`Spark did not reach ${master} in ${seconds} s. ${fix}`);
    try {
      await this.within(seconds, late, () => this.connected);
      await this.within(executorTimeoutSeconds, this.noExecutors(), () => this.parallelism > 0);
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async *stream(stage: Stage, partitions: readonly number[]): AsyncIterable<Block> {
    if (partitions.length === 0) return;
    const job = this.submit("stream", stage, partitions);
    try {
      for (const index of partitions.keys()) {
        await this.until(() => job.files.has(index), job);
        yield* this.blocksIn(join(this.bridge.files, job.files.get(index)!));
      }
      await this.until(() => job.ended, job);
    } finally {
      if (!job.ended) this.bridge.send({ kind: "cancel", job: job.id });
      await this.until(() => job.ended || this.failure !== undefined);
      this.removeFiles(job);
    }
  }

  async store(stage: Stage, durable: boolean): Promise<void> {
    const { master, checkpointFolder } = this.choices;
    if (durable && !checkpointFolder && !isOnThisMachine(master) && !this.warned) {
      this.warned = true;
      writeErrorLine("warning: checkpoints go to the driver's disk; set checkpointFolder to one that executors share");
    }
    const job = this.submit(durable ? "checkpoint" : "store", stage, [...Array(stage.partitions).keys()]);
    try {
      await this.until(() => job.ended, job);
    } catch (error) {
      this.removeFiles(job);
      throw error;
    }
  }

  release(id: string): void {
    if (!this.failure) this.catalogue.release(id);
  }

  metrics(): Metrics {
    return { ...this.totals, sentBytes: this.catalogue.sentBytes, broadcastBytes: this.catalogue.broadcastBytes };
  }

  close(): Promise<void> {
    this.failure ??= new Error("this engine is closed");
    this.wake();
    return this.bridge.close();
  }

  private submit(action: Action, stage: Stage, partitions: readonly number[]): Job {
    if (this.failure) throw this.failure;
    const id = ++this.submitted;
    const { name } = this.catalogue.begin(id, stage, partitions);
    const outcome = action === "checkpoint" ? "durable" : partitions.length < stage.partitions ? "partial" : "complete";
    const job: Job = { id, outcome, files: new Map(), ended: false };
    this.jobs.set(id, job);
    this.bridge.send({ kind: "run", job: id, action, stage: name, cached: stage.cached, partitions });
    return job;
  }

  private *blocksIn(path: string): Iterable<Block> {
    const file = openSync(path, "r");
    try {
      unlinkSync(path);
      for (let block; (block = readFrame(file));) {
        this.totals.collectedBytes += block.length;
        yield block;
      }
    } finally {
      closeSync(file);
    }
  }

  private removeFiles({ id }: Job): void {
    rmSync(join(this.bridge.files, `job-${id}`), { recursive: true, force: true, maxRetries: 3 });
  }

  private receive(event: SparkEvent): void {
    if (this.failure) return;
    const job = "job" in event ? this.jobs.get(event.job) : undefined;
    if (event.kind === "connected") this.connect(event.authenticated);
    else if (event.kind === "ready") this.parallelism = event.parallelism;
    else if (event.kind === "executors") this.watchExecutors(event.count);
    else if (event.kind === "fatal") this.giveUp(errorFromSpark(event.message, this.launch.logFile));
    else if (event.kind === "partition") job?.files.set(event.index, event.file);
    else if (event.kind === "failed") this.finish(job!, errorFromSpark(event.message, this.launch.logFile));
    else if (event.kind === "progress") {
      this.choices.onProgress?.({ label: event.label, done: event.done, total: event.total });
    } else {
      for (const name of ["tasks", "shuffledBytes", "spilledBytes"] as const) {
        this.totals[name] = Math.max(this.totals[name], event[name]);
      }
      this.finish(job!);
    }
    this.wake();
  }

  private connect(authenticated: boolean): void {
    this.connected = true;
    if (authenticated) return;
    const fix = "Set spark.authenticate and spark.authenticate.secret, on the cluster and here.";
    writeErrorLine(`warning: ${this.choices.master} has no authentication, so Spark's ports accept anyone. ${fix}`);
  }

  private finish(job: Job, error?: Error): void {
    Object.assign(job, { ended: true, error });
    this.jobs.delete(job.id);
    this.catalogue.end(job.id, error ? "partial" : job.outcome);
  }

  private watchExecutors(count: number): void {
    this.starvedSince = count > 0 || this.jobs.size === 0 ? undefined : (this.starvedSince ?? performance.now());
    const starved = this.starvedSince === undefined ? 0 : performance.now() - this.starvedSince;
    if (starved > 1000 * this.choices.executorTimeoutSeconds) this.giveUp(this.noExecutors());
  }

  private noExecutors(): Error {
    const { master, executorTimeoutSeconds } = this.choices;
    const fix = "Check that it has workers with enough free cores and memory, and that they can reach this machine.";
    return new Error(`${master} gave no executor in ${executorTimeoutSeconds} s. ${fix} See ${this.launch.logFile}`);
  }

  private giveUp(error: Error): void {
    this.failure ??= error;
    void this.close();
  }

  private async within(seconds: number, late: Error, holds: () => boolean): Promise<void> {
    const timer = setTimeout(() => this.giveUp(late), Math.min(1000 * seconds, 2 ** 31 - 1));
    await this.until(holds).finally(() => clearTimeout(timer));
  }

  /** Node stays alive only while someone waits here. */
  private async until(holds: () => boolean, job?: Job): Promise<void> {
    for (;;) {
      const error = job && (job.error ?? this.failure);
      if (error) throw error;
      if (holds()) return;
      if (this.failure) throw this.failure;
      this.bridge.hold(true);
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    }
  }

  private wake(): void {
    if (!this.failure) this.bridge.hold(false);
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
