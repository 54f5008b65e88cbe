// What an engine must do. It schedules, moves and stores blocks of bytes, and never looks inside one.

/** Some records, encoded. Whoever is handed a block owns it, and may write to it or transfer its buffer. */
export type Block = Uint8Array;

/** Bytes that many tasks read. They are sent to each executor once. */
export interface Shared {
  readonly id: string;
  readonly bytes: Uint8Array;
}

/** Nodes with one id hold the same records, so an engine may reuse what it has stored under that id. */
interface Partitioned {
  readonly id: string;
  readonly partitions: number;
}

/** Data that the driver holds. Each call of `blocks` makes them anew. */
export interface Source extends Partitioned {
  readonly kind: "source";
  blocks(partition: number): Iterable<Block>;
}

/** One task for each partition. */
export interface Stage extends Partitioned {
  readonly kind: "stage";
  readonly label: string;
  /** Task p reads partition `p - offset` of each input that has one. An input that is a stage is always cached. */
  readonly inputs: readonly { readonly from: PlanNode; readonly offset: number }[];
  readonly code: Uint8Array;
  readonly shared: readonly Shared[];
  /** Its blocks stay on the executors until it is released. Lost ones are computed again from `inputs`. */
  readonly cached: boolean;
}

/** Partition b holds the blocks that the tasks of `from` emit to bucket b, in order of task and then of emission. */
export interface Shuffle extends Partitioned {
  readonly kind: "shuffle";
  readonly from: Stage;
}

/** The blocks of the stage with this id, after a durable `store`. */
export interface Checkpoint extends Partitioned {
  readonly kind: "checkpoint";
}

export type PlanNode = Source | Stage | Shuffle | Checkpoint;

/** Totals since the engine started. Bytes are those of the blocks, before any compression. */
export interface Metrics {
  readonly tasks: number;
  readonly shuffledBytes: number;
  /** From the driver to executors: sources. */
  readonly sentBytes: number;
  /** From the driver to executors: each shared value, counted once. */
  readonly broadcastBytes: number;
  /** From executors to the driver. */
  readonly collectedBytes: number;
  readonly spilledBytes: number;
}

/** The tasks of the job that is running. */
export interface JobProgress {
  readonly label: string;
  readonly done: number;
  readonly total: number;
}

export interface EngineDriver {
  readonly name: string;
  /** How many tasks run at once. */
  readonly parallelism: number;
  /** The bytes that one task may hold. */
  readonly taskMemory: number;
  /** The blocks of these partitions, in order. It holds few at a time, and stops the job if the reader leaves early. */
  stream(stage: Stage, partitions: readonly number[]): AsyncIterable<Block>;
  /** Computes a cached stage now. If `durable`, its blocks outlive any executor, and its inputs may be released. */
  store(stage: Stage, durable: boolean): Promise<void>;
  /** Frees a source, stage, shuffle or shared value. An unknown id is ignored. */
  release(id: string): void;
  metrics(): Metrics;
  close(): Promise<void>;
}

/** What an executor gives `runTask`. */
export interface Task {
  readonly code: Uint8Array;
  readonly partition: number;
  /** Each input is read at most once, in any order, and perhaps interleaved with others or only in part. */
  input(index: number): Iterable<Block>;
  /** Asked once for each id, until `forgetShared`. */
  shared(id: string): Uint8Array;
  /** The bucket is 0 unless the stage feeds a shuffle. */
  emit(bucket: number, block: Block): void;
  /** Past this, grouping spills to files in `spillFolder()`. */
  readonly memoryBytes: number;
  spillFolder(): string;
  /** Called before each block that grouping writes or reads back. It may throw, to stop the task. */
  readonly betweenBlocks?: () => void;
}
