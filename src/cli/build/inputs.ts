// From names and globs to the modules that are built.
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { convertPathToPattern, globSync, isDynamicPattern } from "tinyglobby";
import { FileError } from "../../system/errors.js";
import { isModuleName } from "../source.js";
import { isGenerated } from "./ownership.js";
import type { BuildSettings } from "./settings.js";

const within = (root: string, name: string): string => (isAbsolute(name) ? name : join(root, name));

/** A file may have a name such as [id].ts. */
const isGlob = (root: string, name: string): boolean => isDynamicPattern(name) && !existsSync(within(root, name));

const match = (root: string, pattern: string): string[] =>
  globSync(pattern, { cwd: root, absolute: true, ignore: ["**/node_modules/**"] })
    .sort()
    .map((path) => relative(".", path));

/** In the order given, each glob's matches sorted, and none twice. A named file need not exist. */
export function findInputs({ files, root, exclusions, outDir }: BuildSettings): string[] {
  const isInOutDir = (path: string): boolean => dirname(resolve(path)) === resolve(outDir);
  const expand = (name: string): string[] => {
    const path = within(root, name);
    // The shell may have expanded a glob over the last output.
    if (!isGlob(root, name)) return isInOutDir(path) && existsSync(path) && isGenerated(path) ? [] : [path];
    const found = match(root, name).filter((one) => isModuleName(one) && !isInOutDir(one) && !isGenerated(one));
    if (found.length > 0) return found;
    const help = "check the glob; it skips node_modules, the output folder, and generated and .d.ts files";
    throw new FileError({ path }, "no TypeScript module matches this glob", help);
  };
  const excluded = new Set(
    exclusions
      .flatMap(({ name, root }) => match(root, isGlob(root, name) ? name : convertPathToPattern(name)))
      .map((path) => resolve(path)),
  );
  const found = files.flatMap(expand);
  const inputs = [...new Map(found.map((path) => [resolve(path), path]))].filter(([full]) => !excluded.has(full));
  if (inputs.length === 0) throw new Error("there is nothing to build: each file is left out, or is generated");
  return inputs.map(([, path]) => path);
}
