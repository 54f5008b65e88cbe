// Output whose source has been deleted or renamed. A build never deletes a file, so it names them.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { note, printable } from "../report.js";
import { isModuleName } from "../source.js";
import { sourceNamedIn } from "./ownership.js";

/** `current` are the files of this build, which need not be on disk yet. */
export function noteOrphans(outDir: string, current: readonly string[]): void {
  if (!existsSync(outDir) || !statSync(outDir).isDirectory()) return;
  const outputs = new Map<string, string[]>();
  for (const entry of readdirSync(outDir, { withFileTypes: true })) {
    const path = relative(".", join(outDir, entry.name));
    if (!entry.isFile() || !isModuleName(path) || current.includes(path)) continue;
    const named = sourceNamedIn(readFileSync(path, "utf8"));
    if (named === undefined) continue;
    const source = relative(".", resolve(outDir, named));
    if (!existsSync(source)) outputs.set(source, [...(outputs.get(source) ?? []), path]);
  }
  for (const [source, paths] of outputs) {
    note(printable(`${source} is gone, but its output is not; delete ${paths.sort().join(" and ")}`));
  }
}
