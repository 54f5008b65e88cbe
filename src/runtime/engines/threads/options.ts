// The options of the threads engine, checked and with their defaults.
import type { JobProgress } from "../../dataset/driver.js";
import { builtin, environment } from "../../host.js";
import { threadCount } from "../../settings.js";

export interface ThreadsOptions {
  /** How many tasks run at once. By default `TILEWRIGHT_THREADS`, or else one for each core. */
  readonly threads?: number;
  /** In bytes. Past it, data goes to disk. By default `TILEWRIGHT_MEMORY_LIMIT`, or else a quarter of the memory. */
  readonly memoryLimit?: number;
  /** Where data past the limit goes. By default the system's temporary folder. */
  readonly spillFolder?: string;
  /** Called when a job starts and after each of its tasks. */
  readonly onProgress?: (progress: JobProgress) => void;
}

export interface Resources {
  readonly threads: number;
  /** For shuffled and cached blocks. */
  readonly storeBytes: number;
  readonly taskBytes: number;
  spillFolder(): string;
}

const MOST_THREADS = 1024;
const LEAST_LIMIT = 2 ** 10;
/** Records on a worker's heap must stay well below V8's own limit. */
const MOST_TASK_BYTES = 2 ** 30;
const ASSUMED_MACHINE_BYTES = 2 ** 32;

export function resourcesOf(options: ThreadsOptions): Resources {
  const { threads = threadCount(), memoryLimit = defaultLimit(), spillFolder } = options;
  if (!Number.isInteger(threads) || threads < 1 || threads > MOST_THREADS) {
    throw new RangeError(`threads must be a whole number from 1 to ${MOST_THREADS}, not ${threads}`);
  }
  if (!Number.isFinite(memoryLimit) || memoryLimit < LEAST_LIMIT) {
    throw new RangeError(`memoryLimit must be a number of bytes from ${LEAST_LIMIT}, not ${memoryLimit}`);
  }
  if (spillFolder !== undefined && (typeof spillFolder !== "string" || spillFolder === "")) {
    throw new TypeError("spillFolder must be the path of a folder");
  }
  return {
    threads,
    storeBytes: Math.floor(memoryLimit / 2),
    taskBytes: Math.min(MOST_TASK_BYTES, Math.floor(memoryLimit / 2 / threads)),
    spillFolder: () => spillFolder ?? builtin("node:os")!.tmpdir(),
  };
}

function defaultLimit(): number {
  const text = environment("TILEWRIGHT_MEMORY_LIMIT");
  if (!text) {
    const os = builtin("node:os");
    return (os ? Math.min(os.totalmem(), process.constrainedMemory() || Infinity) : ASSUMED_MACHINE_BYTES) / 4;
  }
  const [, count, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([KMGT])i?)?B?$/i.exec(text.trim()) ?? [];
  const bytes = Number(count) * 1024 ** ["", "K", "M", "G", "T"].indexOf(unit.toUpperCase());
  if (bytes >= LEAST_LIMIT) return bytes;
  throw new RangeError(`TILEWRIGHT_MEMORY_LIMIT=${text} is not a size of 1K or more; write one such as 512M or 4G`);
}
