// Builds a module from its text, and loads both it and its source, in which the interpreter runs the tags.
import { posix } from "node:path";
import { transformSync } from "esbuild";
import { expect } from "vitest";
import { formatDiagnostic } from "../../src/cli/diagnostics.js";
import { compile, type CompileOptions } from "../../src/compile.js";
import * as library from "../../src/index.js";
import * as runtime from "../../src/runtime/v1.js";

const PATH = "subject.ts";

function load(files, name: string) {
  const { code } = transformSync(files.find(({ path }) => posix.parse(path).name === name).text, {
    loader: "ts",
    format: "cjs",
  });
  const module = { exports: {} };
  const require = (specifier: string) => {
    if (specifier.startsWith(".")) return load(files, posix.parse(specifier).name);
    return specifier === "tilewright" ? library : runtime;
  };
  new Function("module", "require", `"use strict";${code}`)(module, require);
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the exports are whatever the test's text declares
  return module.exports as Record<string, any>;
}

/** Compiles without loading. `messages` are the diagnostics as the command line prints them. */
export async function compileText(text: string, options: Partial<CompileOptions> = {}) {
  const output = await compile(PATH, { outDir: "out", text, ...options });
  const messages = output.diagnostics.map((one) => formatDiagnostic(PATH, text, one));
  return { ...output, messages, code: output.files[0]?.text ?? "" };
}

/**
 * `source` and `generated` are the two modules' exports, and `code` is the generated text. `comprehensions` has each
 * tag's `target`, `rules` and `plan`; `rules` names all that fired; `nests` are the compiled loops. A warning fails the
 * test, unless `allowWarnings` is set.
 */
export async function build(text: string, options: Partial<CompileOptions> & { allowWarnings?: boolean } = {}) {
  const output = await compileText(text, options);
  const tolerated = options.allowWarnings ? ["note", "warning"] : ["note"];
  expect(output.messages.filter((_, at) => !tolerated.includes(output.diagnostics[at].severity))).toEqual([]);
  return {
    ...output,
    source: load([{ path: PATH, text }], "subject"),
    generated: load(output.files, "subject"),
    rules: output.comprehensions.flatMap(({ rules }) => rules.map(({ rule }) => rule)),
    shuffles: output.comprehensions.flatMap(({ plan }) => plan).filter(({ shuffles }) => shuffles).length,
  };
}
