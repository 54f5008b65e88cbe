// The library's way to matrix files. Readers and writers need Node, so they load on first use and stay out of bundles.
import type * as Distributed from "./distributed.js";
import type * as Read from "./read.js";
import type * as Write from "./write.js";

const load = <Module>(file: string): Promise<Module> => import(/* webpackIgnore: true */ /* @vite-ignore */ file);

/** Reads a file in any of the formats of docs/formats.md, whichever its content shows it to be. */
export const readMatrix: typeof Read.readMatrix = async (...given) =>
  (await load<typeof Read>("./read.js")).readMatrix(...given);

/** Writes .npy, .npz, .mtx, .csv or .tsv, each also with .gz, whole or not at all. */
export const writeMatrix: typeof Write.writeMatrix = async (...given) =>
  (await load<typeof Write>("./write.js")).writeMatrix(...given);

/** Reads a file onto an engine's executors, in the row layout. It may be larger than memory. */
export const readDistributed: typeof Distributed.readDistributed = async (...given) =>
  (await load<typeof Distributed>("./distributed.js")).readDistributed(...given);
