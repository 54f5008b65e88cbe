import type { Dependence } from "./dependences.js";
import { NAME_PREFIX } from "./isl/write.js";
import type { Model } from "./model.js";

/** A line for each dependence, in isl's notation but with the source's names. */
export function describeDependences({ isl }: Model, dependences: readonly Dependence[]): string[] {
  return dependences.flatMap(({ kind, array, pairs }) =>
    isl
      .map_to_str(pairs)
      .replace(/^.*?\{ | \}$/g, "")
      .replace(new RegExp(`(?<![A-Za-z_]\\w*)(\\d*)${NAME_PREFIX}`, "g"), "$1")
      .split("; ")
      .map((piece) => `${kind === "flow" ? "value" : "reuse"} of ${array}: ${piece}`),
  );
}
