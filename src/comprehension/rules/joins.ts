// Equalities between a list's items and earlier values make a hash join.
import type { Comprehension, Expression } from "../language/syntax.js";
import { cannotFail, isEquality } from "./guards.js";
import { boundNames, keyOf, mentions } from "./tree.js";

export interface Join {
  /** In terms of the generator's pattern alone. */
  readonly key: Expression;
  /** In terms of what is bound before the generator. */
  readonly probe: Expression;
}

/** Whether the qualifier is a generator, inside another, over a list that is the same each time round. */
export function repeatsList({ qualifiers }: Comprehension, position: number): boolean {
  const [generator, earlier] = [qualifiers[position], qualifiers.slice(0, position)];
  if (generator.kind !== "generator" || generator.source.kind === "range") return false;
  return earlier.some(({ kind }) => kind === "generator") && !mentions(generator.source, boundNames(earlier));
}

/** For a generator that repeats a list. The equalities stay as guards, so the table only has to narrow the search. */
export function findJoin({ qualifiers }: Comprehension, position: number): Join | undefined {
  const [earlier, own, later] = [
    boundNames(qualifiers.slice(0, position)),
    boundNames([qualifiers[position]]),
    boundNames(qualifiers.slice(position + 1)),
  ];
  const pairs: Join[] = [];
  let isProtected = false;
  for (const qualifier of qualifiers.slice(position + 1)) {
    const found = pairs.length;
    if (isEquality(qualifier) && (!isProtected || cannotFail(qualifier.test))) {
      const { left, right } = qualifier.test;
      const [key, probe] = mentions(left, own) ? [left, right] : [right, left];
      const splits =
        mentions(key, own) && !mentions(key, [...earlier, ...later]) && !mentions(probe, [...own, ...later]);
      if (splits) pairs.push({ key, probe });
    }
    if (qualifier.kind === "guard" && pairs.length === found) isProtected = true;
  }
  if (pairs.length === 0) return undefined;
  const side = (which: keyof Join): Expression =>
    keyOf(
      pairs.map((pair) => pair[which]),
      qualifiers[position].at,
    );
  return { key: side("key"), probe: side("probe") };
}
