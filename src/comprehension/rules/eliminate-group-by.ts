// A group-by on all the indices of its generators makes groups of one element, in the order in which they come.
import type { BuiltInMonoid, Comprehension, Expression, Qualifier } from "../language/syntax.js";
import { printPattern } from "../language/print.js";
import type { Grouping } from "./reductions.js";
import { denseRank, type Scope } from "./scope.js";
import { binary, bind, comprehension, descendants, literal, name, patternNames, patternValue } from "./tree.js";

export const ZEROS = { "+": 0, "*": 1, min: Infinity, max: -Infinity, "&&": true, "||": false };

function combination(monoid: BuiltInMonoid, left: Expression, right: Expression): Expression {
  if (monoid !== "min" && monoid !== "max") return binary(monoid, left, right);
  return { kind: "math", name: monoid, values: [left, right], at: right.at };
}

/** The names that tell a qualifier's elements apart, in ascending order; nothing if it has no such names. */
function indicesOf(qualifier: Qualifier, scope: Scope): string[] | undefined {
  if (qualifier.kind !== "generator") return qualifier.kind === "group" ? undefined : [];
  const { pattern, source } = qualifier;
  if (source.kind === "range") return pattern.kind === "name" ? [pattern.name] : undefined;
  if (source.kind !== "host" || pattern.kind !== "tuple") return undefined;
  const host = scope.hosts[source.host];
  if (host.storage.kind !== "sparse" && denseRank(host) === undefined) return undefined;
  const [key] = pattern.items;
  return descendants(patternValue(key)).some(({ kind }) => kind === "literal") ? undefined : patternNames(key);
}

export function eliminateGroupBy(grouping: Grouping, scope: Scope): Comprehension | undefined {
  const { before, key, reductions, after, head } = grouping;
  const indices = before.map((qualifier) => indicesOf(qualifier, scope));
  if (indices.includes(undefined) || indices.flat().join() !== patternNames(key).join()) return undefined;
  const lets: Qualifier[] = [];
  for (const { name: result, monoid, of } of reductions) {
    if (monoid === "list" || typeof monoid === "object") return undefined;
    // The zero still takes part: 0 + -0 is 0.
    const value = monoid === "count" ? of : combination(monoid, literal(ZEROS[monoid], of.at), of);
    lets.push(bind(name(result, of.at), value));
  }
  scope.context.fired("eliminate-group-by", `no two elements have the same ${printPattern(key)}`);
  return comprehension(head, [...before, ...lets, ...after]);
}
