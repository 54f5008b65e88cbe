// When a group's key is made of indices, their loops can go outermost. Groups then come one by one, in ascending order.
import type { Comprehension, Expression, Qualifier } from "../language/syntax.js";
import { asCounter } from "./guards.js";
import type { Scope } from "./scope.js";
import * as tree from "./tree.js";

/** The loops over keys, and for each key the loops over its elements, in their first order. */
export interface KeysFirst {
  readonly outer: readonly Qualifier[];
  readonly inner: Comprehension;
}

/** The comprehension is simplified. Only ranges with a fixed start may lead up to the keys, so no work is added. */
export function keysFirst(node: Comprehension, keys: readonly string[], around: Scope): KeysFirst | undefined {
  const scope = around.after(node.qualifiers);
  const counters = node.qualifiers.map((qualifier) => asCounter(qualifier, scope));
  const positions = keys.map((key) => counters.findIndex((loop) => loop?.counter === key));
  const leading = counters.slice(0, Math.max(...positions) + 1);
  if (positions.includes(-1) || new Set(keys).size < keys.length) return undefined;
  if (leading.some((loop) => loop?.from.kind !== "literal")) return undefined;

  const reaches: Qualifier[] = [];
  const loops: Qualifier[] = [];
  const inner: (Qualifier | undefined)[] = [...node.qualifiers];
  let unsettled = tree.boundNames(node.qualifiers);
  for (const position of positions) {
    const { counter, from, to } = counters[position]!;
    if (!tree.mentions(to, unsettled)) {
      loops.push(node.qualifiers[position]);
      inner[position] = undefined;
      unsettled = unsettled.filter((bound) => bound !== counter);
      continue;
    }
    // Its end depends on a loop that is now inside it, as a ragged row's does, so it runs to the furthest end.
    const reach = tree.name(scope.context.fresh("reach"), to.at);
    const ends = tree.comprehension(to, node.qualifiers.slice(0, position));
    const furthest: Expression = { kind: "reduce", monoid: "max", of: ends, at: to.at };
    reaches.push(tree.bind(reach, furthest));
    loops.push(tree.counting(counter, from, reach));
    inner[position] = tree.guard(tree.binary("<", tree.name(counter, to.at), to));
  }
  scope.context.fired("keys-first", `the groups by (${keys.join(", ")}) are reduced one at a time`);
  return { outer: [...reaches, ...loops], inner: { ...node, qualifiers: inner.flatMap((kept) => kept ?? []) } };
}
