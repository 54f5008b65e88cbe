import { resolve } from "node:path";
import type { Command } from "commander";
import type { Backend } from "../compile.js";
import { checkOutput } from "../system/output.js";
import { tuningPath } from "../runtime/tuning-file.js";
import { readEntries, saveEntries } from "../tune/store.js";
import { formatTable } from "../tune/table.js";
import type { ExportReport, TuneOptions } from "../tune/tune.js";
import type { Export } from "../verify/exports.js";
import { startProgress } from "./progress.js";
import { EXIT, fail, plural } from "./report.js";
import { backendOption, readSource } from "./source.js";
import { integerBetween } from "./verify.js";

interface Options extends TuneOptions {
  readonly backend: Backend;
  readonly out?: string;
}

const PROGRESS_MILLISECONDS = 250;

export function addTuneCommand(program: Command): void {
  program
    .command("tune")
    .description("search r, tile sizes and threads on this machine, and save the best for the runtime")
    .argument("<file>", "a TypeScript module, which will be run")
    .addOption(backendOption())
    .option(
      "--size <n>",
      "the size of the inputs (default: where a call takes about 0.1 s)",
      integerBetween(1, 2 ** 27),
    )
    .option("--budget <seconds>", "the time for the whole search", integerBetween(1, 86_400), 30)
    .option("--out <path>", "the tuning file to add to (default: the one that the runtime reads)")
    .addHelpText("after", "\nExample:\n  tilewright tune src/paths.ts --budget 60")
    .action(tune);
}

async function tune(path: string, options: Options): Promise<void> {
  const text = await readSource(path);
  const usualPath = tuningPath();
  const out = options.out ?? usualPath;
  if (!out) return fail("there is no tuning file to save to", "give --out, or set TILEWRIGHT_TUNING to a path");
  // Before the search, so that its time is not lost.
  checkOutput(out, [path]);
  readEntries(out);

  const [{ compileExports }, { printDiagnostics }] = await Promise.all([
    import("../verify/exports.js"),
    import("./diagnostics.js"),
  ]);
  const compiled = await compileExports(path, text, options.backend);
  if (printDiagnostics(path, compiled)) return void (process.exitCode = EXIT.failed);
  const exports = compiled.exports.filter(({ reaches }) => reaches.nest && !reaches.distributed);
  if (exports.length === 0) {
    return fail(`${path}: nothing to tune`, "name a module that exports a function with a nest that compiles");
  }

  const reports = await searchWithProgress(path, exports, options);
  const nests = reports.flatMap((report) => report.nests);
  for (const nest of nests) console.log(`${formatTable(nest)}\n`);
  for (const { name, failure } of reports) if (failure !== undefined) fail(`${path}: ${name} is not tuned: ${failure}`);
  if (nests.length === 0) return;
  const entries = nests.map(({ key, rows }) => ({ ...key, ...rows.find(({ chosen }) => chosen)!.tuning }));
  await saveEntries(out, entries);
  console.log(`Saved ${plural(entries.length, "nest")} to ${out}`);
  if (usualPath === undefined || resolve(usualPath) !== resolve(out)) {
    console.error(`note: the runtime reads this file when TILEWRIGHT_TUNING is ${resolve(out)}`);
  }
}

async function searchWithProgress(path: string, exports: readonly Export[], options: Options): Promise<ExportReport[]> {
  const { tuneExports } = await import("../tune/tune.js");
  const progress = startProgress(`tuning ${path}`);
  const start = performance.now();
  const update = (): void => progress.update(Math.min(1, (performance.now() - start) / (1000 * options.budget)));
  const timer = setInterval(update, PROGRESS_MILLISECONDS);
  return tuneExports(exports, options).finally(() => {
    clearInterval(timer);
    progress.stop();
  });
}
