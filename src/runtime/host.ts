// Node's modules, reached without a static import so that the runtime also loads in a browser.
import type * as Fs from "node:fs";
import type * as Os from "node:os";
import type * as Threads from "node:worker_threads";

interface Builtins {
  "node:fs": typeof Fs;
  "node:os": typeof Os;
  "node:worker_threads": typeof Threads;
}

const node = typeof process === "object" && process.versions?.node ? process : undefined;
const imported: Partial<Builtins> = {};

// Before Node 20.16 there is no synchronous way in, so calls run on one thread until these arrive.
if (node && !node.getBuiltinModule) {
  for (const name of ["node:fs", "node:os", "node:worker_threads"] as const) {
    import(/* webpackIgnore: true */ /* @vite-ignore */ name).then(
      (module) => (imported[name] = module),
      () => undefined,
    );
  }
}

export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  return (node?.getBuiltinModule?.(name) as Builtins[Name] | undefined) ?? imported[name];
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
