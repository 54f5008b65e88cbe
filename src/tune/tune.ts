// Shares the budget among a module's exports, and holds each to its share.
import { forkQuietly } from "../verify/channel.js";
import type { Export } from "../verify/exports.js";
import { now } from "./calls.js";
import type { Job, Message, NestReport } from "./child.js";

export interface TuneOptions {
  /** Seconds, for all exports together. */
  readonly budget: number;
  readonly size?: number;
}

export interface ExportReport {
  readonly name: string;
  readonly nests: readonly NestReport[];
  /** Why some or all of its nests are not tuned. */
  readonly failure?: string;
}

const OUT_OF_TIME = "the budget ran out before each of its nests was timed; raise --budget, or give a smaller --size";

export async function tuneExports(exports: readonly Export[], { budget, size }: TuneOptions): Promise<ExportReport[]> {
  const end = now() + budget;
  const reports: ExportReport[] = [];
  for (const [at, each] of exports.entries()) {
    const { name, obstacle } = each.signature;
    const deadline = now() + (end - now()) / (exports.length - at);
    const done = reports.flatMap(({ nests }) => nests.map(({ key }) => key.fingerprint));
    reports.push(
      obstacle ? { name, nests: [], failure: obstacle } : await supervise({ ...each, size, deadline, done }),
    );
  }
  return reports;
}

function supervise(job: Job): Promise<ExportReport> {
  const child = forkQuietly(new URL("./child.js", import.meta.url));
  const latest = new Map<string, NestReport>();
  let nestCount = Infinity;
  return new Promise((settle) => {
    const finish = (failure: string | undefined, keepsResults = failure === undefined): void => {
      clearTimeout(timer);
      child.removeAllListeners("message").kill("SIGKILL");
      settle({ name: job.signature.name, nests: keepsResults ? [...latest.values()] : [], failure });
    };
    const milliseconds = Math.max(0, 1000 * (job.deadline - now()));
    const timer = setTimeout(() => finish(latest.size < nestCount ? OUT_OF_TIME : undefined, true), milliseconds);
    child.on("message", (message: Message) => {
      if ("report" in message) latest.set(message.report.key.fingerprint, message.report);
      else if ("nestCount" in message) nestCount = message.nestCount;
      else finish(message.failure);
    });
    child.on("error", (error) => finish(error.message));
    child.on("close", (code, signal) => finish(`its process ended (${signal ?? `exit code ${code}`})`));
    child.send(job);
  });
}
