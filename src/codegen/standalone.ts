// The copy of the runtime that standalone modules import in place of the package.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { importsOf, namesThisPackage } from "../frontend/project.js";
import { diagnose } from "../ir/catalogue.js";
import type { Diagnostic, Span } from "../ir/diagnostic.js";
import { render, type OutputFile } from "./render.js";

export const RUNTIME_STEM = "tilewright.runtime";

/** The copy holds only what loop nests need. The tags and results of comprehensions are the library's. */
export function checkStandalone(source: string, comprehensions: readonly { readonly span: Span }[]): Diagnostic[] {
  const imports = importsOf(source).filter(({ specifier }) => namesThisPackage(specifier));
  return [...imports, ...comprehensions].slice(0, 1).map(({ span }) => diagnose("TW304", span));
}

export function emitRuntime(outDir: string): Promise<OutputFile> {
  const root = path.dirname(createRequire(import.meta.url).resolve("tilewright/package.json"));
  const read = (name: string): string => fs.readFileSync(path.join(root, name), "utf8");
  const bundle = JSON.parse(read("dist/standalone-runtime.json")) as { types: string; code: string };
  const licence = read("LICENSE").trim().split(/\r?\n/);
  return render("runtime.ts.hbs", { ...bundle, licence }, path.join(outDir, `${RUNTIME_STEM}.ts`));
}
