// Writing results: whole or not at all, and never over an input.
// The library saves matrices with this, so Node's modules are reached only when they are used.
import { required } from "../runtime/host.js";
import { explainSystemError, FileError } from "./errors.js";

export interface Output {
  readonly path: string;
  readonly content: string | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** The same for all names of one file, links included. */
function identity(path: string): string | undefined {
  const fs = required("node:fs");
  const stats = fs.existsSync(path) ? fs.statSync(path, { bigint: true }) : undefined;
  return stats && `${stats.dev}:${stats.ino}`;
}

/** Throws unless `path` can be written. Call it before long work, so that the work is not lost. */
export function checkOutput(path: string, inputs: readonly string[]): void {
  const fs = required("node:fs");
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    const input = stats && inputs.find((candidate) => identity(candidate) === identity(path));
    if (input !== undefined) {
      throw new FileError({ path }, `writing this would overwrite the input ${input}`, "choose another place for it");
    }
    if ((stats && !stats.isFile()) || /[/\\]$/.test(path)) {
      throw new FileError({ path }, "this is a folder or a device", "name an ordinary file for the output");
    }
    if (stats) fs.accessSync(path, fs.constants.W_OK);
    fs.accessSync(nearestFolder(path), fs.constants.W_OK);
  } catch (error) {
    throw explainSystemError(error, path, "write");
  }
}

/** The bytes that are free on the disk where `path` would be written. */
export function freeSpaceFor(path: string): number {
  const { bavail, bsize, blocks } = required("node:fs").statfsSync(nearestFolder(path));
  // Some network file systems report no size at all.
  return blocks > 0 ? bavail * bsize : Number.MAX_SAFE_INTEGER;
}

function nearestFolder(path: string): string {
  const fs = required("node:fs");
  const { dirname } = required("node:path");
  let folder = dirname(destination(path));
  while (!fs.existsSync(folder)) folder = dirname(folder);
  return folder;
}

/** A symbolic link is written through, not replaced. */
function destination(path: string): string {
  const fs = required("node:fs");
  return fs.existsSync(path) ? fs.realpathSync(path) : required("node:path").resolve(path);
}

/** Writes every output under a temporary name, and renames them only when all are whole. Makes missing folders. */
export async function writeOutputs(outputs: readonly Output[], inputs: readonly string[]): Promise<void> {
  const fs = required("node:fs");
  const { dirname, join } = required("node:path");
  const { randomUUID } = required("node:crypto");
  for (const { path } of outputs) checkOutput(path, inputs);
  const staged = outputs.map((output) => {
    const target = destination(output.path);
    return { ...output, target, temporary: join(dirname(target), `.tilewright-${randomUUID()}.tmp`) };
  });
  const cleanUp = (): void => {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    for (const { temporary } of staged) fs.rmSync(temporary, { force: true });
  };
  const stop = (signal: NodeJS.Signals): void => {
    cleanUp();
    process.kill(process.pid, signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  let current = "";
  try {
    for (const { path, content, target, temporary } of staged) {
      current = path;
      fs.mkdirSync(dirname(target), { recursive: true });
      const mode = fs.statSync(target, { throwIfNoEntry: false })?.mode;
      await fs.promises.writeFile(temporary, content, { flag: "wx", mode, flush: true });
    }
    for (const { path, target, temporary } of staged) {
      current = path;
      fs.renameSync(temporary, target);
    }
  } catch (error) {
    throw explainSystemError(error, current, "write");
  } finally {
    cleanUp();
  }
}
