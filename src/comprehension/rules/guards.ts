// Guards are tested as early as they can be, and those that limit a counter become its bounds.
import type { Comprehension, Expression, Qualifier } from "../language/syntax.js";
import { print } from "../language/print.js";
import { difference, fromLinear, solve } from "./linear.js";
import { isNumeric, type Scope } from "./scope.js";
import { boundNames, counting, descendants, mentions, sameTree } from "./tree.js";

const LONGEST_WINDOW = 32;

type Equality = Extract<Qualifier, { kind: "guard" }> & { readonly test: Extract<Expression, { kind: "binary" }> };

export interface Counter {
  readonly counter: string;
  readonly from: Expression;
  readonly to: Expression;
}

export function isEquality(qualifier: Qualifier): qualifier is Equality {
  return qualifier.kind === "guard" && qualifier.test.kind === "binary" && qualifier.test.operator === "==";
}

/** A generator of integers, `counter <- from until to`. */
export function asCounter(qualifier: Qualifier, scope: Scope): Counter | undefined {
  if (qualifier.kind !== "generator") return undefined;
  const { pattern, source } = qualifier;
  if (pattern.kind !== "name" || source.kind !== "range" || source.inclusive) return undefined;
  return scope.isInteger(source.from) ? { counter: pattern.name, from: source.from, to: source.to } : undefined;
}

/**
 * Whether it may be evaluated ahead of the user's guards. The guards that keep a row's subscripts in range use no
 * other names than those do, so they stay ahead of its length.
 */
export function cannotFail(node: Expression): boolean {
  return descendants(node).every(
    (inner) =>
      !["call", "reduce", "comprehension"].includes(inner.kind) && (inner.kind !== "field" || inner.of.kind === "cell"),
  );
}

export function hoistGuards(node: Comprehension): Comprehension {
  const qualifiers: Qualifier[] = [];
  for (const qualifier of node.qualifiers) {
    let position = qualifiers.length;
    if (qualifier.kind === "guard" && cannotFail(qualifier.test)) {
      const { test } = qualifier;
      if (qualifiers.some((earlier) => earlier.kind === "guard" && sameTree(earlier.test, test))) continue;
      position = qualifiers.findLastIndex((earlier) => mentions(test, boundNames([earlier]))) + 1;
      while (qualifiers[position]?.kind === "guard") position++;
    }
    qualifiers.splice(position, 0, qualifier);
  }
  return { ...node, qualifiers };
}

/** The least or greatest of two bounds, without the parts that cannot be it. */
function tighten(pick: "min" | "max", bound: Expression, limit: Expression, scope: Scope): Expression {
  const covers = (one: Expression, other: Expression): boolean => {
    if (!scope.isInteger(one) || !scope.isInteger(other)) return sameTree(one, other);
    const { terms, constant } = difference(one, other);
    return terms.length === 0 && (pick === "min" ? constant <= 0 : constant >= 0);
  };
  const parts = bound.kind === "math" && bound.name === pick ? bound.values : [bound];
  if (parts.some((part) => covers(part, limit))) return bound;
  const values = [...parts.filter((part) => !covers(limit, part)), limit];
  return values.length === 1 ? limit : { kind: "math", name: pick, values, at: bound.at };
}

/** The guard as a lower or an upper bound of the counter. */
function asBound(test: Expression, counter: string, scope: Scope): { from?: Expression; to?: Expression } | undefined {
  if (test.kind !== "binary" || !["<", "<=", ">", ">="].includes(test.operator)) return undefined;
  const [low, high] = test.operator.startsWith("<") ? [test.left, test.right] : [test.right, test.left];
  const isStrict = test.operator.length === 1;
  const solved = solve(counter, low, high, scope);
  if (solved?.sign === 1) return { to: fromLinear(solved.value, test.at, isStrict ? 0 : 1) };
  if (solved) return { from: fromLinear(solved.value, test.at, isStrict ? 1 : 0) };
  const isEnd = isStrict && low.kind === "name" && low.name === counter && !mentions(high, [counter]);
  return isEnd && isNumeric(scope.shapeOf(high)) ? { to: high } : undefined;
}

/** A few fixed steps. The nest compiler's analysis copes with tests inside these, but not with sliding bounds. */
const isWindow = ({ from, to }: Counter): boolean =>
  from.kind === "literal" && to.kind === "literal" && Number(to.value) - Number(from.value) <= LONGEST_WINDOW;

/** Expects hoisted guards. A guard on data stays a guard, since a bound from data keeps a nest from compiling. */
export function guardsIntoBounds(node: Comprehension, outer: Scope): Comprehension {
  const scope = outer.after(node.qualifiers);
  const data = boundNames(node.qualifiers.filter((qualifier) => !asCounter(qualifier, scope)));
  const qualifiers: Qualifier[] = [];
  for (const qualifier of node.qualifiers) {
    const position = qualifiers.findLastIndex(({ kind }) => kind !== "guard");
    const loop = position < 0 ? undefined : asCounter(qualifiers[position], scope);
    const test = qualifier.kind === "guard" && cannotFail(qualifier.test) ? qualifier.test : undefined;
    const bound = loop && test && !mentions(test, data) ? asBound(test, loop.counter, scope) : undefined;
    if (!loop || !test || !bound || (isWindow(loop) && (bound.from ?? bound.to)?.kind !== "literal")) {
      qualifiers.push(qualifier);
      continue;
    }
    const from = bound.from ? tighten("max", loop.from, bound.from, scope) : loop.from;
    const to = bound.to ? tighten("min", loop.to, bound.to, scope) : loop.to;
    qualifiers[position] = counting(loop.counter, from, to);
    if (from !== loop.from || to !== loop.to)
      scope.context.fired(
        "guard-into-bound",
        `${print(test, (host) => scope.hosts[host].name)} limits ${loop.counter}`,
      );
  }
  return { ...node, qualifiers };
}
