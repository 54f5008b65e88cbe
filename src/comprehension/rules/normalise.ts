// The rules that hold for every storage, in order.
import { KEYWORDS } from "../../ir/keywords.js";
import type { Expression } from "../language/syntax.js";
import type { Context, Query } from "../query.js";
import { desugarGroupKeys, desugarIndexing, splitGuards } from "./desugar.js";
import { inlineSparsifiers } from "./inline-sparsifiers.js";
import { mapComprehensions, renameApart } from "./tree.js";
import { unnest } from "./unnest.js";

/** Words that a comprehension may bind, but generated code may not. */
const RESERVED = [...KEYWORDS, "Array", "Float64Array", "Number", "Uint8Array"];

/**
 * The query's body with no name bound twice, no `group by p : e`, no indexing, no `&&` at the top of a guard, no user's
 * storage, and no generator over a comprehension that does not group.
 */
export function normalise({ body, hosts, builder }: Query, context: Context): Expression {
  const taken = new Set([...RESERVED, builder.tag, ...hosts.map((host) => host.name)]);
  if ("sizes" in builder) for (const size of builder.sizes) taken.add(size);
  const choose = (bound: string): string => {
    const chosen = taken.has(bound) ? context.fresh(RESERVED.includes(bound) ? `${bound}_` : bound) : bound;
    taken.add(chosen);
    return chosen;
  };
  const inlined = inlineSparsifiers(renameApart(body, choose), hosts, choose, context);
  return mapComprehensions(inlined, (node) =>
    unnest(desugarIndexing(splitGuards(desugarGroupKeys(node, context)), context), context),
  );
}
