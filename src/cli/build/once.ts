// One build: compiles every input, then writes all of the output or none.
import { relative } from "node:path";
import type { OutputFile } from "../../codegen/render.js";
import { writeOutputs } from "../../system/output.js";
import { fail, plural } from "../report.js";
import { readSource } from "../source.js";
import { describeDrift, isStale, withUnixLines } from "./drift.js";
import { findInputs } from "./inputs.js";
import { noteOrphans } from "./orphans.js";
import { checkOverwrite } from "./ownership.js";
import type { BuildSettings } from "./settings.js";

interface GeneratedFile extends OutputFile {
  readonly input: string;
}

/**
 * Gives the output's paths, unless the build has failed.
 * `update` writes only what has changed, so that other watchers are not woken for nothing.
 */
export async function buildOnce(settings: BuildSettings, mode: "write" | "update" | "check"): Promise<string[] | void> {
  const { outDir, backend, fastMath, emitWat, standalone } = settings;
  const inputs = findInputs(settings);
  const texts: string[] = [];
  for (const input of inputs) texts.push(withUnixLines(await readSource(input)));
  const [{ compile }, { printDiagnostics }] = await Promise.all([
    import("../../compile.js"),
    import("../diagnostics.js"),
  ]);

  const files: GeneratedFile[] = [];
  let broken = 0;
  let warned = 0;
  for (const [at, input] of inputs.entries()) {
    const result = await compile(input, { outDir, backend, fastMath, emitWat, standalone, text: texts[at] });
    if (printDiagnostics(input, result)) broken++;
    if (result.diagnostics.some(({ severity }) => severity === "warning")) warned++;
    for (const { path: full, text } of result.files) {
      const path = relative(".", full);
      // Standalone modules share one runtime.
      if (!files.some((one) => one.path === path && one.text === text)) files.push({ path, text, input });
    }
  }
  if (broken > 0) return fail(`found errors in ${plural(broken, "file")}, so nothing was written`);
  if (settings.strict && warned > 0) {
    return fail(`a nest or comprehension stays as written in ${plural(warned, "file")}, so --strict wrote nothing`);
  }
  const clash = describeClash(files);
  if (clash) return fail(clash, "rename one of them, or build them into different folders");
  const paths = files.map(({ path }) => path);
  noteOrphans(outDir, paths);

  const due = mode === "write" ? files : files.filter(isStale);
  if (due.length === 0) console.log(`${plural(files.length, "file")} up to date`);
  else if (mode === "check")
    return fail(due.map(describeDrift).join("\nerror: "), "run the same command without --check");
  else await write(due, inputs);
  return paths;
}

async function write(due: readonly OutputFile[], inputs: readonly string[]): Promise<void> {
  for (const { path } of due) checkOverwrite(path, inputs);
  await writeOutputs(
    due.map(({ path, text }) => ({ path, content: text })),
    inputs,
  );
  for (const { path } of due) console.log(`wrote ${path}`);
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
