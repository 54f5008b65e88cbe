// Module hooks that run TypeScript straight from memory and from the user's folders, so that verify writes no file.
import { existsSync, readFileSync } from "node:fs";
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";

/** JavaScript by file URL, for the modules that are compiled already. */
export type Modules = Readonly<Record<string, string>>;

let modules: Modules = {};

export const initialize: InitializeHook<Modules> = (given) => {
  modules = given;
};

export const resolve: ResolveHook = (specifier, context, next) => {
  // Generated code gets this runtime, whether or not the user's project has installed one.
  if (/^tilewright(\/|$)/.test(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  if (!/^(\.\.?(\/|$)|file:)/.test(specifier)) return next(specifier, context);
  const asked = new URL(specifier, context.parentURL);
  // The query names the side, source or generated, so that the two share no state in the modules they import.
  const side = asked.search || new URL(context.parentURL ?? asked).search;
  if (side === "") return next(specifier, context);
  asked.search = "";
  const { href } = asked;
  const found = [href.replace(/\.(m?)js$/, ".$1ts"), href, `${href}.ts`, `${href}.js`, `${href}/index.ts`].find(
    (url) => url in modules || (/\.m?[jt]s$/.test(url) && existsSync(new URL(url))),
  );
  return found ? { url: found + side, shortCircuit: true } : next(specifier, context);
};

export const load: LoadHook = async (url, context, next) => {
  const [file] = url.split("?");
  if (file in modules) return { format: "module", source: modules[file], shortCircuit: true };
  if (!/^file:.*\.m?ts$/.test(file)) return next(url, context);
  const { transpile } = await import("../frontend/transpile.js");
  const path = fileURLToPath(file);
  return { format: "module", source: transpile(readFileSync(path, "utf8"), path), shortCircuit: true };
};
