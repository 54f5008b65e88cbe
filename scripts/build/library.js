// Node takes most of a millisecond to load a module, and the library has hundreds. So what `tilewright/runtime/v1` and
// `tilewright` load at once goes into a bundle each. Each of those modules leaves a stub that re-exports it, and so the
// command line and code that loads later share one instance of it.
import { dirname, join, relative, resolve, sep } from "node:path";
import { rollup } from "rollup";

/** In this order, since the library imports the runtime. */
const ENTRIES = { runtime: "src/runtime/v1.js", library: "src/index.js" };

/** These import by their own place, in a way that bundlers cannot follow. */
const UNBUNDLED = ["src/io/matrix/lazy.js"];

/**
 * @param {string} compiled The folder of tsc's output.
 * @returns {Promise<Map<string, string>>} The text of each bundle and stub, by its path in dist/.
 */
export async function libraryFiles(compiled) {
  /** @param {string} id */
  const pathOf = (id) => relative(compiled, id).replaceAll(sep, "/");
  const entries = Object.values(ENTRIES).map((path) => join(compiled, path));

  const build = await rollup({
    treeshake: false,
    makeAbsoluteExternalsRelative: false,
    onwarn(warning) {
      // Imports of types alone leave some modules empty.
      if (warning.code !== "EMPTY_BUNDLE") throw new Error(warning.message);
    },
    plugins: [
      {
        name: "keep every module's path",
        async buildStart() {
          for (const id of entries) await this.load({ id });
        },
        resolveId(specifier, importer) {
          if (specifier === "tilewright/runtime/v1") return entries[0];
          return importer && !specifier.startsWith(".") ? false : null;
        },
        resolveDynamicImport(specifier, importer) {
          if (typeof specifier !== "string" || !specifier.startsWith(".")) return false;
          return { id: `../${pathOf(resolve(dirname(importer), specifier))}`, external: true };
        },
        moduleParsed({ id }) {
          this.emitFile({ type: "chunk", id, fileName: pathOf(id), preserveSignature: "strict" });
        },
      },
    ],
  });

  /** @type {import("rollup").GetManualChunk} */
  function bundleOf(id, { getModuleInfo }) {
    if (entries.includes(id) || UNBUNDLED.includes(pathOf(id))) return undefined;
    const importers = new Set([id]);
    for (const module of importers) for (const importer of getModuleInfo(module).importers) importers.add(importer);
    return Object.keys(ENTRIES)[entries.findIndex((entry) => importers.has(entry))];
  }

  const { output } = await build.generate({
    manualChunks: bundleOf,
    chunkFileNames: "bundles/[name].js",
    hoistTransitiveImports: false,
    minifyInternalExports: false,
  });
  return new Map(output.map(({ fileName, code }) => [fileName, code]));
}
