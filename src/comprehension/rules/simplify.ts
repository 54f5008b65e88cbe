// The rules for a normalised comprehension that does not group, in order.
import type { Comprehension } from "../language/syntax.js";
import { splitGuards } from "./desugar.js";
import { fuseIndices } from "./fuse-indices.js";
import { guardsIntoBounds, hoistGuards } from "./guards.js";
import { inlineLets, sinkReads } from "./inline-lets.js";
import { nameReductions } from "./name-reductions.js";
import { openArrays } from "./open-arrays.js";
import type { Scope } from "./scope.js";

export function simplify(node: Comprehension, scope: Scope): Comprehension {
  let current = openArrays(node, scope);
  for (let fused: Comprehension | undefined = current; fused; fused = fuseIndices(current, scope))
    current = splitGuards(inlineLets(fused, scope));
  return sinkReads(nameReductions(guardsIntoBounds(hoistGuards(current), scope), scope.context));
}
