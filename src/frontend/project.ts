// The repository around a module: its tsconfig, and the files that it imports.
import path from "node:path";
import { ts } from "ts-morph";
import type { Span } from "../ir/diagnostic.js";

export const isRelative = (specifier: string): boolean => /^\.\.?(\/|$)/.test(specifier);

export const namesThisPackage = (specifier: string): boolean => /^tilewright(\/|$)/.test(specifier);

const findTsconfig = (folder: string): string | undefined =>
  ts.findConfigFile(path.resolve(folder).replaceAll(path.sep, "/"), ts.sys.fileExists);

/** The options of the nearest tsconfig.json, with what it extends. */
export function tsconfigOptions(folder: string, readFile = ts.sys.readFile): ts.CompilerOptions | undefined {
  const configPath = findTsconfig(folder);
  const host = { ...ts.sys, readFile, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic: () => {} };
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

/** The file that one of the tsconfig's aliases names, for a module at `from`. */
export function resolveAlias(specifier: string, from: string): string | undefined {
  const theirs = tsconfigOptions(path.dirname(from));
  const options = { ...theirs, moduleResolution: ts.ModuleResolutionKind.Bundler, resolveJsonModule: true };
  return resolveLocal(specifier, from, options, ts.sys)?.resolvedFileName;
}

export function importsOf(text: string): { readonly specifier: string; readonly span: Span }[] {
  return ts.preProcessFile(text).importedFiles.map(({ fileName, pos }) => ({
    specifier: fileName,
    span: { start: pos, end: pos + fileName.length + 2 },
  }));
}

/**
 * A module, the repository's files that it imports however indirectly, and its tsconfig with what that extends.
 * For an import that leads nowhere, these are the places where a new file would mend it.
 */
export function dependenciesOf(file: string): string[] {
  const others = new Set<string>();
  const readConfig = (name: string): string | undefined => {
    others.add(name);
    return ts.sys.readFile(name);
  };
  const theirs = tsconfigOptions(path.dirname(file), readConfig);
  const options = { ...theirs, moduleResolution: ts.ModuleResolutionKind.Bundler };
  const found = new Set([path.resolve(file).replaceAll(path.sep, "/")]);
  for (const from of found) {
    for (const { specifier } of importsOf(ts.sys.readFile(from) ?? "")) {
      const tried: string[] = [];
      const fileExists = (name: string): boolean => {
        if (!name.includes("/node_modules/")) tried.push(name);
        return ts.sys.fileExists(name);
      };
      const resolved = resolveLocal(specifier, from, options, { ...ts.sys, fileExists, directoryExists: undefined });
      if (resolved) found.add(resolved.resolvedFileName);
      else tried.forEach((name) => others.add(name));
    }
  }
  return [...found, ...others];
}
