// The rates that hand-written microkernels reach with their operands in the L1 cache.
import { WORKLOADS, type Case, type Microkernel } from "../workloads.js";
import { measure, nodeSubject } from "./measure.js";
import { once } from "./once.js";
import { buildLibrary } from "./tools.js";
import type { Figures } from "./suite.js";

export type Flavour = "wasm" | "native" | "native with FMA";

/** In billions of updates a second, summed over as many independent processes as there are threads. */
export const ceiling = once(async (flavour: Flavour, kernel: Microkernel, threads: number): Promise<number> => {
  const contraction = `-ffp-contract=${flavour === "native" ? "off" : "fast"}`;
  const command =
    flavour === "wasm"
      ? nodeSubject("wasm-ceiling", { kernel }, ["--no-liftoff"])
      : nodeSubject("native-ceiling", { kernel, library: buildLibrary("ceilings", contraction) });
  const { updates, seconds } = await measure<{ updates: number }>(command, { least: 5, most: 20, copies: threads });
  return (threads * updates) / seconds / 1e9;
});

/** The back end's own kind of ceiling. JavaScript has no vectors, and is held to wasm's. */
export function flavourOf(backend: string): Flavour {
  return backend === "native" ? "native" : "wasm";
}

/** Columns that set a rate beside its ceiling. None for a case without one. */
export async function shareOfCeiling(flavour: Flavour, name: Case, rate: number, threads: number): Promise<Figures> {
  const kernel = WORKLOADS[name].ceiling;
  return kernel ? { "% of ceiling": (100 * rate) / (await ceiling(flavour, kernel, threads)) } : {};
}
