// This package's own types, wherever the module that imports them lies.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { ts } from "ts-morph";

const ROOT = fileURLToPath(new URL("..", import.meta.url)).replaceAll(path.sep, "/");
const EXTENSION = import.meta.url.endsWith(".ts") ? ts.Extension.Ts : ts.Extension.Dts;
const ENTRIES = new Map([
  ["tilewright", "index"],
  ["tilewright/runtime/v1", "runtime/v1"],
  ["tilewright/spark", "spark"],
]);

export const isPackageFile = (fileName: string): boolean => fileName.startsWith(ROOT);

export function resolvePackage(specifier: string): ts.ResolvedModuleFull | undefined {
  const entry = ENTRIES.get(specifier);
  return entry ? { resolvedFileName: `${ROOT}${entry}${EXTENSION}`, extension: EXTENSION } : undefined;
}

/** The name under which this package declares a symbol, if it does. */
export function packageNameOf(symbol: ts.Symbol | undefined): string | undefined {
  return symbol?.declarations?.some((one) => isPackageFile(one.getSourceFile().fileName)) ? symbol.name : undefined;
}
