// The library's way to matrix files. Readers and writers need Node, so they load on first use and stay out of bundles.
import { inNode } from "../../runtime/host.js";
import type * as Distributed from "./distributed.js";
import type * as Read from "./read.js";
import type * as Write from "./write.js";

const isThisFile = (path = ""): boolean => /io[/\\]matrix[/\\]lazy\.[jt]s\b/.test(path);

async function load<Module>(file: string, caller: string): Promise<Module> {
  if (!inNode) throw new Error(`${caller} needs Node, since it works on files`);
  // Where tsx has made the package CommonJS, `import` would load a second copy, whose Matrix is another class.
  if (typeof module === "object" && isThisFile(module.filename)) return module.require(file) as Module;
  // From a bundle, `file` would be looked for beside that bundle, where it is missing or is one of the user's own.
  if (!isThisFile(import.meta.url)) {
    throw new Error(
      `${caller} does not work from inside a bundle. Leave "tilewright" out of it: ` +
        "pass --external:tilewright to esbuild, or list it in Vite's ssr.external.",
    );
  }
  return import(/* webpackIgnore: true */ /* @vite-ignore */ file);
}

/** Reads a file in any of the formats of docs/formats.md, whichever its content shows it to be. */
export const readMatrix: typeof Read.readMatrix = async (...given) =>
  (await load<typeof Read>("./read.js", "readMatrix")).readMatrix(...given);

/** Writes .npy, .npz, .mtx, .csv or .tsv, each also with .gz, whole or not at all. */
export const writeMatrix: typeof Write.writeMatrix = async (...given) =>
  (await load<typeof Write>("./write.js", "writeMatrix")).writeMatrix(...given);

/** Reads a file onto an engine's executors, in the row layout. It may be larger than memory. */
export const readDistributed: typeof Distributed.readDistributed = async (...given) =>
  (await load<typeof Distributed>("./distributed.js", "readDistributed")).readDistributed(...given);
