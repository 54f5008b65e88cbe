// Node's modules, reached without a static import so that the runtime also loads in a browser.
import type * as ChildProcess from "node:child_process";
import type * as Crypto from "node:crypto";
import type * as Fs from "node:fs";
import type * as Module from "node:module";
import type * as Os from "node:os";
import type * as Path from "node:path";
import type * as Util from "node:util";
import type * as V8 from "node:v8";
import type * as Threads from "node:worker_threads";
import type * as Zlib from "node:zlib";

interface Builtins {
  "node:child_process": typeof ChildProcess;
  "node:crypto": typeof Crypto;
  "node:fs": typeof Fs;
  "node:module": typeof Module;
  "node:os": typeof Os;
  "node:path": typeof Path;
  "node:util": typeof Util;
  "node:v8": typeof V8;
  "node:worker_threads": typeof Threads;
  "node:zlib": typeof Zlib;
}

const node = typeof process === "object" && process.versions?.node ? process : undefined;
export const inNode = node !== undefined;
let load: ((name: string) => unknown) | undefined = node?.getBuiltinModule;

// Before Node 20.16 there is no synchronous way in, so calls run on one thread, and not natively, until this arrives.
let arriving: Promise<unknown> | undefined;
if (node && !load) {
  const name = "node:module";
  arriving = import(/* webpackIgnore: true */ /* @vite-ignore */ `${name}`)
    .then((module: typeof Module) => (load = module.createRequire(node.execPath)))
    .catch(() => undefined)
    .finally(() => (arriving = undefined));
}

/** Defined while Node's modules are on their way, and settles once they have come. */
export const pendingBuiltins = (): Promise<unknown> | undefined => arriving;
export const TOO_EARLY = "before Node 20.16, its modules load once the caller yields; await startThreads() first";

export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return load?.(name) as Builtins[Name] | undefined;
}

export function required<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  const module = builtin(name);
  if (!module) throw new Error(`${name} is not available`);
  return module;
}

export function environment(name: string): string | undefined {
  return node?.env[name];
}

/** Writes at once, even from a worker thread or just before the process exits. */
export function writeErrorLine(line: string): void {
  const fs = builtin("node:fs");
  if (!fs) return console.error(line);
  for (;;) {
    try {
      fs.writeSync(2, `${line}\n`);
      return;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return;
    }
  }
}
