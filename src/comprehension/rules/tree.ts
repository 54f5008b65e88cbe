// Making, walking and renaming syntax trees.
import type { BinaryOperator, Comprehension, Expression, Pattern, Place, Qualifier } from "../language/syntax.js";

export type Generator = Extract<Qualifier, { kind: "generator" }>;
export type Rewrite = (expression: Expression) => Expression;

export const name = (text: string, at: Place): Expression & Pattern => ({ kind: "name", name: text, at });
export const literal = (value: number | string | boolean, at: Place): Expression => ({ kind: "literal", value, at });
export const tuple = (items: readonly Expression[], at: Place): Expression => ({ kind: "tuple", items, at });
export const guard = (test: Expression): Qualifier => ({ kind: "guard", test, at: test.at });
export const bind = (pattern: Pattern, value: Expression): Qualifier => ({ kind: "let", pattern, value, at: value.at });

export function binary(operator: BinaryOperator, left: Expression, right: Expression): Expression {
  return { kind: "binary", operator, left, right, at: left.at };
}

export function comprehension(head: Expression, qualifiers: readonly Qualifier[]): Comprehension {
  return { kind: "comprehension", head, qualifiers, at: head.at };
}

/** `counter <- from until to`. */
export function counting(counter: string, from: Expression, to: Expression): Generator {
  const { at } = to;
  return {
    kind: "generator",
    pattern: name(counter, at),
    source: { kind: "range", from, to, inclusive: false, at },
    at,
  };
}

/** A key of these parts: the part itself if there is only one. */
export function keyOf(parts: readonly Expression[], at: Place): Expression {
  return parts.length === 1 ? parts[0] : tuple(parts, at);
}

export function patternNames(pattern: Pattern): string[] {
  if (pattern.kind === "tuple") return pattern.items.flatMap(patternNames);
  return pattern.kind === "name" ? [pattern.name] : [];
}

/** The value that a pattern matched, less its wildcards. */
export function patternValue(pattern: Pattern): Expression {
  if (pattern.kind === "name") return pattern;
  return pattern.kind === "tuple" ? tuple(pattern.items.map(patternValue), pattern.at) : literal(0, pattern.at);
}

/** The names that qualifiers introduce. A group-by without a key introduces none. */
export function boundNames(qualifiers: readonly Qualifier[]): string[] {
  return qualifiers.flatMap((qualifier) =>
    qualifier.kind === "guard" || (qualifier.kind === "group" && !qualifier.key) ? [] : patternNames(qualifier.pattern),
  );
}

/** What a qualifier evaluates. */
export function operandOf(qualifier: Qualifier): Expression {
  if (qualifier.kind === "generator") return qualifier.source;
  if (qualifier.kind === "let") return qualifier.value;
  return qualifier.kind === "guard" ? qualifier.test : (qualifier.key ?? patternValue(qualifier.pattern));
}

export function mapQualifier(qualifier: Qualifier, rewrite: Rewrite): Qualifier {
  if (qualifier.kind === "generator") return { ...qualifier, source: rewrite(qualifier.source) };
  if (qualifier.kind === "let") return { ...qualifier, value: rewrite(qualifier.value) };
  if (qualifier.kind === "guard") return { ...qualifier, test: rewrite(qualifier.test) };
  return qualifier.key ? { ...qualifier, key: rewrite(qualifier.key) } : qualifier;
}

/** Rewrites the expressions directly inside one, without regard to scope. */
export function mapChildren(node: Expression, rewrite: Rewrite): Expression {
  const each = (items: readonly Expression[]): Expression[] => items.map((item) => rewrite(item));
  switch (node.kind) {
    case "tuple":
      return { ...node, items: each(node.items) };
    case "unary":
      return { ...node, operand: rewrite(node.operand) };
    case "binary":
      return { ...node, left: rewrite(node.left), right: rewrite(node.right) };
    case "conditional":
      return { ...node, test: rewrite(node.test), then: rewrite(node.then), otherwise: rewrite(node.otherwise) };
    case "math":
    case "call":
      return { ...node, values: each(node.values) };
    case "field":
    case "reduce":
      return { ...node, of: rewrite(node.of) };
    case "index":
      return { ...node, of: rewrite(node.of), subscripts: each(node.subscripts) };
    case "cell":
      return { ...node, subscripts: each(node.subscripts) };
    case "range":
      return { ...node, from: rewrite(node.from), to: rewrite(node.to) };
    case "comprehension":
      return { ...node, qualifiers: node.qualifiers.map((q) => mapQualifier(q, rewrite)), head: rewrite(node.head) };
    default:
      return node;
  }
}

export function childrenOf(node: Expression): Expression[] {
  const children: Expression[] = [];
  mapChildren(node, (child) => (children.push(child), child));
  return children;
}

/** The expression and all that is inside it. */
export function descendants(node: Expression): Expression[] {
  return [node, ...childrenOf(node).flatMap(descendants)];
}

/** Rewrites each comprehension, innermost first. */
export function mapComprehensions(node: Expression, rewrite: (inner: Comprehension) => Expression): Expression {
  const mapped = mapChildren(node, (child) => mapComprehensions(child, rewrite));
  return mapped.kind === "comprehension" ? rewrite(mapped) : mapped;
}

export function freeNames(node: Expression): Set<string> {
  if (node.kind === "name") return new Set([node.name]);
  if (node.kind !== "comprehension") return new Set(childrenOf(node).flatMap((child) => [...freeNames(child)]));
  const free = freeNames(node.head);
  for (const qualifier of node.qualifiers.toReversed()) {
    for (const bound of boundNames([qualifier])) free.delete(bound);
    for (const used of freeNames(operandOf(qualifier))) free.add(used);
  }
  return free;
}

export function mentions(node: Expression, names: readonly string[]): boolean {
  const free = freeNames(node);
  return names.some((each) => free.has(each));
}

/** The positions of the hosts that an expression uses, monoids and functions included. */
export function hostsIn(node: Expression): Set<number> {
  return new Set(
    descendants(node).flatMap((inner) => {
      if (inner.kind === "reduce") return typeof inner.monoid === "object" ? [inner.monoid.host] : [];
      return "host" in inner ? [inner.host] : [];
    }),
  );
}

/** Replaces names by expressions. No name may be bound twice: see `renameApart`. */
export function substitute(node: Expression, values: ReadonlyMap<string, Expression>): Expression {
  if (node.kind === "name") return values.get(node.name) ?? node;
  return mapChildren(node, (child) => substitute(child, values));
}

/** Gives each binding the name that `choose` returns for it. */
export function renameApart(
  node: Expression,
  choose: (bound: string) => string,
  outer: ReadonlyMap<string, string> = new Map(),
): Expression {
  if (node.kind === "name") return { ...node, name: outer.get(node.name) ?? node.name };
  if (node.kind !== "comprehension") return mapChildren(node, (child) => renameApart(child, choose, outer));
  const names = new Map(outer);
  const rename = (pattern: Pattern): Pattern => {
    if (pattern.kind === "tuple") return { ...pattern, items: pattern.items.map(rename) };
    return pattern.kind === "name" ? { ...pattern, name: names.get(pattern.name) ?? pattern.name } : pattern;
  };
  const qualifiers = node.qualifiers.map((qualifier) => {
    const mapped = mapQualifier(qualifier, (operand) => renameApart(operand, choose, names));
    for (const bound of boundNames([qualifier])) names.set(bound, choose(bound));
    return mapped.kind === "guard" ? mapped : { ...mapped, pattern: rename(mapped.pattern) };
  });
  return { ...node, qualifiers, head: renameApart(node.head, choose, names) };
}

/** Equal but for places. */
export function sameTree(left: Expression, right: Expression): boolean {
  const text = (node: Expression): string =>
    JSON.stringify(node, (key, value: unknown) => {
      if (key === "at") return undefined;
      return typeof value === "number" ? [Object.is(value, -0) ? "-0" : String(value)] : value;
    });
  return text(left) === text(right);
}
