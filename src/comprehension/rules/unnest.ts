import type { Comprehension, Qualifier } from "../language/syntax.js";
import type { Context } from "../query.js";
import { bind, patternNames } from "./tree.js";

/** `p <- [e | q]` is `q, let p = e`, unless `q` groups. */
export function unnest(node: Comprehension, context: Context): Comprehension {
  const qualifiers = node.qualifiers.flatMap((qualifier): Qualifier[] => {
    if (qualifier.kind !== "generator") return [qualifier];
    const { pattern, source } = qualifier;
    if (source.kind !== "comprehension" || source.qualifiers.some(({ kind }) => kind === "group")) return [qualifier];
    context.fired("unnest", `the comprehension that gives (${patternNames(pattern).join(", ")}) joins the outer one`);
    return [...source.qualifiers, bind(pattern, source.head)];
  });
  return { ...node, qualifiers };
}
