// This package's own types, wherever the module that imports them lies.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { ts } from "ts-morph";

const ROOT = fileURLToPath(new URL("..", import.meta.url)).replaceAll(path.sep, "/");
const EXTENSION = import.meta.url.endsWith(".ts") ? ts.Extension.Ts : ts.Extension.Dts;

/** As TypeScript's option `paths` takes them. */
export const PACKAGE_PATHS: Record<string, string[]> = {
  tilewright: [`${ROOT}index${EXTENSION}`],
  "tilewright/runtime/v1": [`${ROOT}runtime/v1${EXTENSION}`],
  "tilewright/spark": [`${ROOT}spark${EXTENSION}`],
};

export const isPackageFile = (fileName: string): boolean => fileName.startsWith(ROOT);

export function resolvePackage(specifier: string): ts.ResolvedModuleFull | undefined {
  if (!Object.hasOwn(PACKAGE_PATHS, specifier)) return undefined;
  return { resolvedFileName: PACKAGE_PATHS[specifier][0], extension: EXTENSION };
}

/** The name under which this package declares a symbol, if it does. */
export function packageNameOf(symbol: ts.Symbol | undefined): string | undefined {
  return symbol?.declarations?.some((one) => isPackageFile(one.getSourceFile().fileName)) ? symbol.name : undefined;
}
