// Compiles a module in memory, for a child process that calls its exports.
import { dirname, join, parse, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type Backend, compile } from "../compile.js";
import { readSignatures, type Signature } from "../frontend/signatures.js";
import { transpile } from "../frontend/transpile.js";
import type { Diagnostic, Span } from "../ir/diagnostic.js";
import type { Modules } from "./loader.js";
import type { Reach } from "./trials.js";

/** An export that reaches a compiled nest or comprehension, with all that it takes to load it. */
export interface Export {
  readonly modules: Modules;
  readonly sourceUrl: string;
  readonly generatedUrl: string;
  readonly signature: Signature;
  readonly reaches: Reach;
}

export interface CompiledExports {
  readonly source: string;
  readonly diagnostics: readonly Diagnostic[];
  readonly exports: readonly Export[];
}

export async function compileExports(path: string, text: string, backend: Backend): Promise<CompiledExports> {
  // The folder is never made: its modules are served from memory.
  const outDir = join(dirname(resolve(path)), ".tilewright-verify");
  const { files, diagnostics, source, nests, comprehensions } = await compile(path, { outDir, backend, text });
  if (files.length === 0) return { source, diagnostics, exports: [] };

  const urlOf = (file: string): string => pathToFileURL(file).href;
  const scripts = [{ path, text: source }, ...files].map((file) => [urlOf(file.path), transpile(file.text, file.path)]);
  const generated = files.find((file) => parse(file.path).name === parse(path).name) ?? files[0];
  const modules = Object.fromEntries(scripts) as Modules;
  const exports = readSignatures(path, source).flatMap((signature) => {
    const isReached = ({ span }: { span: Span }): boolean =>
      signature.spans.some(({ start, end }) => start <= span.start && span.end <= end);
    const reached = comprehensions.filter(isReached);
    const reaches = {
      nest: nests.some(isReached),
      comprehension: reached.length > 0,
      distributed: reached.some(({ target }) => target !== "core"),
    };
    const urls = { sourceUrl: urlOf(path), generatedUrl: urlOf(generated.path) };
    return reaches.nest || reaches.comprehension ? [{ modules, ...urls, signature, reaches }] : [];
  });
  return { source, diagnostics, exports };
}
