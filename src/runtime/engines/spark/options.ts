import type { JobProgress } from "../../dataset/driver.js";

export interface SparkOptions {
  /** Any master that Spark takes. `local[*]` by default. */
  readonly master?: string;
  /** Spark properties. They win over Tilewright's own. */
  readonly conf?: Readonly<Record<string, string | number | boolean>>;
  /** A path or Hadoop URL that every executor reaches. By default checkpoints go to the driver's disk. */
  readonly checkpointFolder?: string;
  /** Where this machine keeps temporary files. The system's folder by default. */
  readonly spillFolder?: string;
  /** The bytes that one task may hold in Node before it spills. 512 MiB by default. */
  readonly taskMemory?: number;
  /** The command that runs Node on executors: this Node under a local master, and else `node`. */
  readonly node?: string;
  /** Spark's log is added to this file. By default it is a new one in the cache folder. */
  readonly logFile?: string;
  /** Called as each stage starts, and as each of its tasks ends. */
  readonly onProgress?: (progress: JobProgress) => void;
  /** How long Spark may take to start and reach its master. 120 by default. */
  readonly startTimeoutSeconds?: number;
  /** How long to wait while there is no executor. 120 by default. */
  readonly executorTimeoutSeconds?: number;
}

export type Choices = SparkOptions &
  Required<Pick<SparkOptions, "master" | "taskMemory" | "startTimeoutSeconds" | "executorTimeoutSeconds">>;

const MASTER = /^(local(\[(\*|[1-9]\d*)(, *\d+)?\])?|local-cluster\[ *\d+ *, *\d+ *, *\d+ *\]|yarn|[a-z\d]+:\/\/.+)$/;

export function withDefaults(options: SparkOptions): Choices {
  const {
    master = "local[*]",
    taskMemory = 2 ** 29,
    startTimeoutSeconds = 120,
    executorTimeoutSeconds = 120,
  } = options;
  if (!MASTER.test(master)) {
    throw new Error(
      `"${master}" is not a Spark master; give one such as local[4], spark://host:7077, yarn or k8s://URL`,
    );
  }
  const numbers = { taskMemory, startTimeoutSeconds, executorTimeoutSeconds };
  for (const [name, value] of Object.entries(numbers)) {
    if (!(Number.isFinite(value) && value > 0)) throw new RangeError(`${name} must be a number above 0, not ${value}`);
  }
  return { ...options, ...numbers, master, taskMemory: Math.ceil(taskMemory) };
}
