// The embedded engine: tasks run on worker threads, and blocks lie in shared memory or, past the limit, on disk.
import type { Block, EngineDriver, Metrics, Stage } from "../../dataset/driver.js";
import { Engine } from "../../dataset/engine.js";
import { executorScript } from "../executor-script.js";
import { Job, type Site } from "./job.js";
import { resourcesOf, type Resources, type ThreadsOptions } from "./options.js";
import { Store } from "./store.js";
import { Workers } from "./workers.js";

export type { ThreadsOptions };

const closedError = (): Error => new Error("this engine is closed; make another with threads()");

class ThreadsDriver implements EngineDriver {
  readonly name = "threads";
  readonly parallelism: number;
  readonly taskMemory: number;
  isClosed = false;
  private readonly resources: Resources;
  private readonly jobs = new Set<Job>();
  private site: Site | undefined;
  private readonly totals = {
    tasks: 0,
    shuffledBytes: 0,
    sentBytes: 0,
    broadcastBytes: 0,
    collectedBytes: 0,
    spilledBytes: 0,
  };

  constructor(private readonly options: ThreadsOptions) {
    this.resources = resourcesOf(options);
    this.parallelism = this.resources.threads;
    this.taskMemory = this.resources.taskBytes;
  }

  async *stream(stage: Stage, partitions: readonly number[]): AsyncIterable<Block> {
    const job = await this.begin();
    try {
      yield* job.stream(stage, partitions);
    } finally {
      this.end(job);
    }
  }

  /** No block lies with a worker, so all are durable. */
  async store(stage: Stage): Promise<void> {
    const job = await this.begin();
    try {
      await job.store(stage);
    } finally {
      this.end(job);
    }
  }

  release(id: string): void {
    this.site?.store.release(id);
    if (this.site?.sharedIds.delete(id)) this.site.workers.forget(id);
  }

  metrics(): Metrics {
    return { ...this.totals };
  }

  async close(): Promise<void> {
    const { site } = this;
    this.isClosed = true;
    this.site = undefined;
    for (const job of this.jobs) job.end(closedError());
    await site?.workers.stop();
    site?.store.close();
  }

  private async begin(): Promise<Job> {
    const script = this.site ? "" : await executorScript("serveThread");
    if (this.isClosed) throw closedError();
    const job = new Job((this.site ??= this.createSite(script)));
    this.jobs.add(job);
    return job;
  }

  private createSite(script: string): Site {
    const { resources, totals, options } = this;
    const store = new Store(resources);
    const workers = new Workers(script, resources, store.space.memory);
    return { resources, store, workers, totals, sharedIds: new Set(), onProgress: options.onProgress };
  }

  private end(job: Job): void {
    job.end();
    this.jobs.delete(job);
  }
}

/** Nothing starts until the first action, and an idle engine does not keep the process alive. */
export function threads(options: ThreadsOptions = {}): Engine {
  return new Engine(new ThreadsDriver(options));
}

let shared: Engine | undefined;

/** The engine of callers that name none. Once closed, it is replaced. */
export function defaultEngine(): Engine {
  if (!shared || (shared.driver as ThreadsDriver).isClosed) shared = threads();
  return shared;
}
