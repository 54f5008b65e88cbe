// `group by p : e` and `N[i, j]` in terms of the other qualifiers.
import type { Comprehension, Expression, Pattern, Qualifier } from "../language/syntax.js";
import type { Context } from "../query.js";
import { binary, bind, guard, mapChildren, mapQualifier, name, patternNames } from "./tree.js";

/** `group by p : e` is `let p = e, group by p`. */
export function desugarGroupKeys(node: Comprehension, context: Context): Comprehension {
  const qualifiers = node.qualifiers.flatMap((qualifier): Qualifier[] => {
    if (qualifier.kind !== "group" || !qualifier.key) return [qualifier];
    const { pattern, key, at } = qualifier;
    context.fired("desugar-group-key", `the key ${patternNames(pattern).join(", ")} is bound by a let`);
    return [bind(pattern, key), { kind: "group", pattern, at }];
  });
  return { ...node, qualifiers };
}

/** `N[i, j]` is `v`, after `((k1, k2), v) <- N, k1 == i, k2 == j`. */
export function desugarIndexing(node: Comprehension, context: Context): Comprehension {
  const qualifiers: Qualifier[] = [];
  const lift = (expression: Expression): Expression => {
    if (expression.kind === "comprehension") return expression;
    const inner = mapChildren(expression, lift);
    if (inner.kind !== "index") return inner;
    const { at, subscripts } = inner;
    const keys = subscripts.map(() => name(context.fresh("key"), at));
    const cell = context.fresh("cell");
    const key: Pattern = keys.length === 1 ? keys[0] : { kind: "tuple", items: keys, at };
    qualifiers.push(
      { kind: "generator", pattern: { kind: "tuple", items: [key, name(cell, at)], at }, source: inner.of, at },
      ...keys.map((each, axis) => guard(binary("==", each, subscripts[axis]))),
    );
    context.fired("desugar-indexing", `${cell} comes from a generator and equalities on its key`);
    return name(cell, at);
  };
  for (const qualifier of node.qualifiers) qualifiers.push(mapQualifier(qualifier, lift));
  const head = lift(node.head);
  return { ...node, head, qualifiers };
}

/** `a && b` is two guards, and an equality of tuples is one for each part. */
export function splitGuards(node: Comprehension): Comprehension {
  const split = (test: Expression): Expression[] => {
    if (test.kind !== "binary") return [test];
    const { operator, left, right } = test;
    if (operator === "&&") return [left, right].flatMap(split);
    if (operator !== "==" || left.kind !== "tuple" || right.kind !== "tuple") return [test];
    if (left.items.length !== right.items.length) return [test];
    return left.items.flatMap((item, position) => split(binary("==", item, right.items[position])));
  };
  return { ...node, qualifiers: node.qualifiers.flatMap((q) => (q.kind === "guard" ? split(q.test).map(guard) : [q])) };
}
