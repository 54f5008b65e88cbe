import { readFile } from "node:fs/promises";
import { relative, resolve } from "node:path";
import type { Command } from "commander";
import type { Backend } from "../compile.js";
import { writeOutputs } from "../io/output.js";
import { fail, plural } from "./report.js";
import { backendOption, readSource } from "./source.js";

interface BuildOptions {
  readonly outDir: string;
  readonly backend: Backend;
  readonly check?: boolean;
  readonly strict?: boolean;
  readonly fastMath?: boolean;
  readonly emitWat?: boolean;
}

interface GeneratedFile {
  readonly path: string;
  readonly text: string;
  readonly input: string;
}

export function addBuildCommand(program: Command): void {
  program
    .command("build")
    .description("compile the loop nests and comprehensions of TypeScript modules into drop-in modules")
    .argument("<files...>", "TypeScript modules")
    .requiredOption("--out-dir <dir>", "where NAME.ts and NAME.kernels.ts go")
    .addOption(backendOption())
    .option("--check", "write nothing, and exit 1 if the output is out of date")
    .option("--strict", "write nothing and exit 1 if a nest or comprehension stays as written")
    .option("--fast-math", "allow arithmetic that may change the last bits")
    .option("--emit-wat", "also write the kernels as WebAssembly text")
    .addHelpText("after", "\nExample:\n  tilewright build src/paths.ts --out-dir src/generated")
    .action(build);
}

async function build(named: string[], options: BuildOptions, command: Command): Promise<void> {
  const { outDir, backend, fastMath, emitWat } = options;
  if (emitWat && backend !== "wasm") command.error("error: --emit-wat needs --backend wasm");
  const inputs = [...new Map(named.map((path) => [resolve(path), path])).values()];
  const texts: string[] = [];
  for (const input of inputs) texts.push(await readSource(input));
  const [{ compile }, { printDiagnostics }] = await Promise.all([import("../compile.js"), import("./diagnostics.js")]);

  const files: GeneratedFile[] = [];
  let broken = 0;
  let warned = 0;
  for (const [at, input] of inputs.entries()) {
    const result = await compile(input, { outDir, backend, fastMath, emitWat, text: texts[at] });
    if (printDiagnostics(input, result)) broken++;
    if (result.diagnostics.some(({ severity }) => severity === "warning")) warned++;
    files.push(...result.files.map(({ path, text }) => ({ path: relative(".", path), text, input })));
  }
  if (broken > 0) return fail(`found errors in ${plural(broken, "file")}, so nothing was written`);
  if (options.strict && warned > 0) {
    return fail(`a nest or comprehension stays as written in ${plural(warned, "file")}, so --strict wrote nothing`);
  }
  const clash = describeClash(files);
  if (clash) return fail(clash, "rename one of them, or build them into different folders");
  if (options.check) return checkDrift(files);

  await writeOutputs(
    files.map(({ path, text }) => ({ path, content: text })),
    inputs,
  );
  for (const { path } of files) console.log(`wrote ${path}`);
}

/** Ignores case, as the file systems of macOS and Windows do. */
function describeClash(files: readonly GeneratedFile[]): string | undefined {
  const writers = new Map<string, string>();
  for (const { path, input } of files) {
    const other = writers.get(path.toLowerCase());
    if (other !== undefined) return `${other} and ${input} would both write ${path}`;
    writers.set(path.toLowerCase(), input);
  }
  return undefined;
}

async function checkDrift(files: readonly GeneratedFile[]): Promise<void> {
  const stale: string[] = [];
  // Git on Windows may check the files out with CRLF.
  const unix = (text: string): string => text.replaceAll("\r\n", "\n");
  for (const { path, text } of files) {
    const found = await readFile(path, "utf8").catch(() => undefined);
    if (found === undefined) stale.push(`${path} is missing`);
    else if (unix(found) !== unix(text)) stale.push(`${path} is out of date`);
  }
  if (stale.length > 0) fail(stale.join("\nerror: "), "run the same command without --check");
  else console.log(`${plural(files.length, "file")} up to date`);
}
