import type { Expression } from "../language/syntax.js";
import type { Context, Host } from "../query.js";
import { mapChildren, renameApart } from "./tree.js";

/** Puts the sparsifier of a user's storage wherever the storage is traversed. `choose` names its variables. */
export function inlineSparsifiers(
  body: Expression,
  hosts: readonly Host[],
  choose: (bound: string) => string,
  context: Context,
): Expression {
  const open = (source: Expression): Expression => {
    if (source.kind !== "host") return source;
    const { storage, name } = hosts[source.host];
    if (storage.kind !== "custom") return source;
    context.fired("inline-sparsifier", `${name} is read through its sparsifier`);
    return open(visit(renameApart(storage.sparsifier, choose)));
  };
  const visit = (expression: Expression): Expression => {
    const node = mapChildren(expression, visit);
    if (node.kind === "index" || node.kind === "reduce") return { ...node, of: open(node.of) };
    if (node.kind !== "comprehension") return node;
    const qualifiers = node.qualifiers.map((q) => (q.kind === "generator" ? { ...q, source: open(q.source) } : q));
    return { ...node, qualifiers };
  };
  return open(visit(body));
}
