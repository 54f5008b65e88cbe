// Builds the examples into the cache, as JavaScript, and times them.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile, type Backend } from "../../src/compile.js";
import { transpile } from "../../src/frontend/transpile.js";
import type { ExampleJob, ExampleReport } from "../subjects/example.js";
import type { Case } from "../workloads.js";
import { measure, nodeSubject, type Measured, type Rounds } from "./measure.js";
import { once } from "./once.js";
import { cachePath, ROOT } from "./paths.js";

export type Timing = Measured<ExampleReport>;
export type Options = Omit<ExampleJob, "module" | "name" | "n"> & Rounds;

export function examplePath(name: string): string {
  return join(ROOT, "examples", `${name}.ts`);
}

function writeScript(path: string, typescript: string): string {
  const script = path.replace(/\.ts$/, ".js");
  writeFileSync(script, transpile(typescript, path));
  return script;
}

export const buildModule = once(async (side: Backend | "source", name: string, typedRows: boolean): Promise<string> => {
  const written = readFileSync(examplePath(name), "utf8");
  const text = typedRows ? written.replaceAll("number[][]", "Float64Array[]") : written;
  const path = cachePath(typedRows ? `${side}-typed` : side, `${name}.ts`);
  if (side === "source") return writeScript(path, text);
  const { files, nests, diagnostics } = await compile(examplePath(name), {
    outDir: join(path, ".."),
    backend: side,
    text,
  });
  if (nests.length === 0) throw new Error(`it did not compile: ${JSON.stringify(diagnostics)}`);
  for (const file of files) writeScript(file.path, file.text);
  return path.replace(/\.ts$/, ".js");
});

/** Each side, size and set of options is measured once in a run, however many suites ask. */
const time = once(async (side: Backend | "source", name: Case, n: number, options: Options): Promise<Timing> => {
  const job: ExampleJob = { ...options, module: await buildModule(side, name, options.typedRows ?? false), name, n };
  return measure<ExampleReport>(nodeSubject("example", job, ["--expose-gc"]), options);
});

export function timeSource(name: Case, n: number, options: Options = {}): Promise<Timing> {
  return time("source", name, n, options);
}

/** Throws if a call does not take the optimised path, unless `requiredBackend` is set to undefined. */
export function timeGenerated(backend: Backend, name: Case, n: number, options: Options = {}): Promise<Timing> {
  return time(backend, name, n, { least: 2, requiredBackend: backend, ...options });
}
