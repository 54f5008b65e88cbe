import { posix } from "node:path";
import { transformSync } from "esbuild";

type Files = readonly { readonly path: string; readonly text: string }[];

/** The exports of one of `files`. Modules that `import()` loads are never freed, and a fuzz run has tens of thousands. */
export function load(files: Files, name: string, runtime: unknown): Record<string, unknown> {
  const file = files.find(({ path }) => posix.parse(path).name === name)!;
  const { code } = transformSync(file.text, { loader: "ts", format: "cjs" });
  const module = { exports: {} };
  const require = (specifier: string): unknown =>
    specifier.startsWith(".") ? load(files, posix.parse(specifier).name, runtime) : runtime;
  new Function("module", "require", `"use strict";${code}`)(module, require);
  return module.exports;
}
