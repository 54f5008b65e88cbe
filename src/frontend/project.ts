// The repository around a module: its tsconfig, and the files that it imports.
import path from "node:path";
import { ts } from "ts-morph";
import type { Span } from "../ir/diagnostic.js";

export const isRelative = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier);

export const namesThisPackage = (specifier: string): boolean => /^tilewright(\/|$)/.test(specifier);

const findTsconfig = (folder: string): string | undefined =>
  ts.findConfigFile(path.resolve(folder).replaceAll(path.sep, "/"), ts.sys.fileExists);

/** The options of the nearest tsconfig.json, with what it extends. */
export function tsconfigOptions(folder: string): ts.CompilerOptions | undefined {
  const configPath = findTsconfig(folder);
  const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic: () => {} };
  return configPath ? ts.getParsedCommandLineOfConfigFile(configPath, {}, host)?.options : undefined;
}

/** How a module in `folder` ends the name of a TypeScript file beside it. `.js` is what Node needs after `tsc`. */
export function importExtension(folder: string): ".js" | ".ts" | "" {
  const options = tsconfigOptions(folder) ?? {};
  if (options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions) return ".ts";
  // Not every bundler or test runner looks for a .ts file under a .js name.
  const isBundled = options.moduleResolution === ts.ModuleResolutionKind.Bundler && options.noEmit;
  return isBundled || options.module === ts.ModuleKind.CommonJS ? "" : ".js";
}

/** Resolves a relative specifier, or one of the tsconfig's aliases. Packages are not loaded. */
export function resolveLocal(
  specifier: string,
  from: string,
  options: ts.CompilerOptions,
  host: ts.ModuleResolutionHost,
): ts.ResolvedModuleFull | undefined {
  if (isRelative(specifier)) return ts.resolveModuleName(specifier, from, options, host).resolvedModule;
  if (!options.paths && !options.baseUrl) return undefined;
  const { resolvedModule } = ts.resolveModuleName(specifier, from, options, host);
  return resolvedModule?.isExternalLibraryImport ? undefined : resolvedModule;
}

export function importsOf(text: string): { readonly specifier: string; readonly span: Span }[] {
  return ts.preProcessFile(text).importedFiles.map(({ fileName, pos }) => ({
    specifier: fileName,
    span: { start: pos, end: pos + fileName.length + 2 },
  }));
}

/** A module, the repository's files that it imports however indirectly, and its tsconfig. */
export function dependenciesOf(file: string): string[] {
  const folder = path.dirname(file);
  const options = { ...tsconfigOptions(folder), moduleResolution: ts.ModuleResolutionKind.Bundler };
  const found = new Set([path.resolve(file).replaceAll(path.sep, "/")]);
  for (const from of found) {
    for (const { specifier } of importsOf(ts.sys.readFile(from) ?? "")) {
      const resolved = resolveLocal(specifier, from, options, ts.sys);
      if (resolved) found.add(resolved.resolvedFileName);
    }
  }
  const tsconfig = findTsconfig(folder);
  return tsconfig ? [...found, tsconfig] : [...found];
}
