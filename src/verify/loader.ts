// Module hooks that run TypeScript straight from memory and from the user's folders, so that verify writes no file.
import { existsSync, readFileSync } from "node:fs";
import { isBuiltin, type InitializeHook, type LoadHook, type ResolveHook } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";

/** JavaScript by file URL, for the modules that are compiled already. */
export type Modules = Readonly<Record<string, string>>;

const ENDINGS = ["", ".ts", ".js", "/index.ts", "/index.js"];

let modules: Modules = {};

export const initialize: InitializeHook<Modules> = (given) => {
  modules = given;
};

/** Where the tsconfig's `paths` or `baseUrl` lead a name. Declarations stand for the JavaScript beside them. */
async function aliased(specifier: string, parent: URL): Promise<URL | undefined> {
  const { resolveAlias } = await import("../frontend/project.js");
  const path = resolveAlias(specifier, fileURLToPath(parent));
  return path === undefined ? undefined : pathToFileURL(path.replace(/\.d\.(m?)ts$/, ".$1js"));
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  // Generated code gets this runtime, whether or not the user's project has installed one.
  if (/^tilewright(\/|$)/.test(specifier)) return next(specifier, { ...context, parentURL: import.meta.url });
  const parent = new URL(context.parentURL ?? import.meta.url);
  const named = /^(\.\.?(\/|$)|file:)/.test(specifier) ? new URL(specifier, parent) : undefined;
  // The query names the side, source or generated, so that the two share no state in the modules they import.
  const side = named?.search || parent.search;
  if (side === "" || isBuiltin(specifier)) return next(specifier, context);
  const asked = named ?? (await aliased(specifier, parent));
  if (!asked) return next(specifier, context);
  asked.search = "";
  const href = asked.href.replace(/\/$/, "");
  const found = [href.replace(/\.(m?)js$/, ".$1ts"), ...ENDINGS.map((ending) => href + ending)].find(
    (url) => url in modules || (/\.(m?[jt]s|json)$/.test(url) && existsSync(new URL(url))),
  );
  return found ? { url: found + side, shortCircuit: true } : next(specifier, context);
};

export const load: LoadHook = async (url, context, next) => {
  const [file] = url.split("?");
  if (file in modules) return { format: "module", source: modules[file], shortCircuit: true };
  // Bundlers import JSON without the attribute that Node asks for.
  if (file !== url && file.endsWith(".json")) return next(url, { ...context, importAttributes: { type: "json" } });
  if (!/^file:.*\.m?ts$/.test(file)) return next(url, context);
  const { transpile } = await import("../frontend/transpile.js");
  const path = fileURLToPath(file);
  return { format: "module", source: transpile(readFileSync(path, "utf8"), path), shortCircuit: true };
};
