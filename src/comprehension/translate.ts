// Chooses a query's translation: on tiles if that applies, else on datasets if anything is distributed, else in core.
import { translateInCore } from "./in-core.js";
import { translateOnDatasets } from "./datasets/translate.js";
import type { Place } from "./language/syntax.js";
import { isDistributed } from "./make-query.js";
import type { LocalNames } from "./naming.js";
import type { Context, Query, Translation } from "./query.js";
import { translateOnTiles } from "./tiled/translate.js";

export type Target = "core" | "tiles" | "datasets";

export interface FiredRule {
  readonly rule: string;
  readonly detail: string;
}

export interface Translated extends Translation {
  readonly target: Target;
  readonly rules: readonly FiredRule[];
  readonly notes: readonly { readonly at: Place; readonly message: string; readonly help: string }[];
}

/** Throws `Untranslatable`. */
export function translate(query: Query, names: LocalNames): Translated {
  const notes: Translated["notes"][number][] = [];
  /** A translation that declines leaves no rules and takes no names, but its notes say why. */
  const attempt = (
    target: Target,
    run: (query: Query, context: Context) => Translation | undefined,
  ): Translated | undefined => {
    const own = names.copy();
    const rules: FiredRule[] = [];
    const translation = run(query, {
      fresh: (wish) => own.fresh(wish),
      runtime: (name, only) => own.runtime(name, only === "type"),
      fired: (rule, detail) => void rules.push({ rule, detail }),
      note: (at, message, help) => void notes.push({ at, message, help }),
    });
    return translation && { ...translation, target, rules, notes };
  };
  const { builder, hosts } = query;
  const isInCore =
    builder.kind !== "tiled" && builder.kind !== "dataset" && !hosts.some(({ storage }) => isDistributed(storage));
  if (isInCore) return attempt("core", translateInCore)!;
  return attempt("tiles", translateOnTiles) ?? attempt("datasets", translateOnDatasets)!;
}
