// When it only matters which heads occur, and not how often, a loop that the head does not need can go.
import type { Comprehension, Expression, Qualifier } from "../language/syntax.js";
import { asCounter } from "./guards.js";
import { dropUnusedLets } from "./inline-lets.js";
import type { Scope } from "./scope.js";
import * as tree from "./tree.js";

function withoutLoop(node: Comprehension, position: number, scope: Scope): Qualifier[] | undefined {
  const loop = asCounter(node.qualifiers[position], scope);
  if (!loop || tree.mentions(node.head, [loop.counter])) return undefined;
  const uses = (expression: Expression): boolean => tree.mentions(expression, [loop.counter]);
  const rest = node.qualifiers.slice(position + 1);
  const users = rest.filter((qualifier) => uses(tree.operandOf(qualifier)));
  if (users.length === 0) return node.qualifiers.with(position, tree.guard(tree.binary("<", loop.from, loop.to)));

  // Ranges with one start, such as the rows of a ragged array, together cover what the longest does.
  const inner = users.length === 1 ? asCounter(users[0], scope) : undefined;
  if (!inner || uses(inner.from)) return undefined;
  const { at } = inner.to;
  const reach = tree.name(scope.context.fresh("reach"), at);
  const ends = tree.comprehension(inner.to, [node.qualifiers[position]]);
  const longest = [tree.bind(reach, { kind: "reduce", monoid: "max", of: ends, at })];
  // A nest takes no bound from data, so the reach is a guard wherever another bound is left.
  const others = inner.to.kind === "math" && inner.to.name === "min" ? inner.to.values : [];
  const limit = others.findLast((end) => !uses(end) && scope.isInteger(end));
  longest.push(tree.counting(inner.counter, inner.from, limit ?? reach));
  if (limit) longest.push(tree.guard(tree.binary("<", tree.name(inner.counter, at), reach)));
  return node.qualifiers
    .toSpliced(position, 1)
    .flatMap((qualifier) => (qualifier === users[0] ? longest : [qualifier]));
}

/** A simplified comprehension with the same set of heads and fewer loops, if there is one. */
export function distinctHeads(node: Comprehension, outer: Scope): Comprehension | undefined {
  const lean = dropUnusedLets(node);
  const scope = outer.after(lean.qualifiers);
  for (let position = lean.qualifiers.length - 1; position >= 0; position--) {
    const qualifiers = withoutLoop(lean, position, scope);
    if (qualifiers) return distinctHeads({ ...lean, qualifiers }, outer) ?? { ...lean, qualifiers };
  }
  return undefined;
}
