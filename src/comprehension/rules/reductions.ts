// A group-by as the reductions that the rest of its comprehension asks of each group.
import type { Comprehension, Expression, Monoid, Pattern, Qualifier } from "../language/syntax.js";
import type { Context } from "../query.js";
import * as tree from "./tree.js";

export interface Reduction {
  /** Stands for the result in `after` and `head`. */
  readonly name: string;
  /** `count` is a group's length. `list` keeps the group whole, under the variable's own name. */
  readonly monoid: Monoid | "count" | "list";
  /** What each element gives, in terms of the variables of `before`. It is 1 for `count`. */
  readonly of: Expression;
}

export interface Grouping {
  /** May hold earlier group-bys. */
  readonly before: readonly Qualifier[];
  readonly key: Pattern;
  readonly reductions: readonly Reduction[];
  /** These and the head use only the key and the reductions, of all that `before` binds. */
  readonly after: readonly Qualifier[];
  readonly head: Expression;
}

const STEMS = { "+": "sum", "*": "product", min: "least", max: "greatest", "&&": "all", "||": "some", count: "count" };

/** Splits a normalised comprehension at its last group-by, if it has one. */
export function analyseGroupBy(node: Comprehension, context: Context): Grouping | undefined {
  const position = node.qualifiers.findLastIndex(({ kind }) => kind === "group");
  const group = node.qualifiers.at(position);
  if (group?.kind !== "group") return undefined;
  const before = node.qualifiers.slice(0, position);
  const rest = node.qualifiers.slice(position + 1);
  const keys = tree.patternNames(group.pattern);
  const lifted = tree.boundNames(before).filter((bound) => !keys.includes(bound));
  const isLifted = (of: Expression): boolean => of.kind === "name" && lifted.includes(of.name);
  const reductions: Reduction[] = [];

  const reduce = (monoid: Reduction["monoid"], of: Expression): Expression => {
    let found = reductions.find(
      (known) => JSON.stringify(known.monoid) === JSON.stringify(monoid) && tree.sameTree(known.of, of),
    );
    if (!found) {
      const stem = typeof monoid === "object" || monoid === "list" ? "total" : STEMS[monoid];
      found = { name: monoid === "list" && of.kind === "name" ? of.name : context.fresh(stem), monoid, of };
      reductions.push(found);
    }
    return tree.name(found.name, of.at);
  };

  /** `g(v)`, if this is `[g(x) | x <- v]` and `g` is known before the groups are. */
  const mapped = (of: Expression): Expression | undefined => {
    if (of.kind !== "comprehension" || of.qualifiers.length !== 1) return undefined;
    const [only] = of.qualifiers;
    if (only.kind !== "generator" || only.pattern.kind !== "name" || !isLifted(only.source)) return undefined;
    if (tree.mentions(of.head, [...lifted, ...tree.boundNames(rest)])) return undefined;
    // A guard may be what makes a call safe.
    if (tree.descendants(of.head).some(({ kind }) => kind === "call") && rest.length > 0) return undefined;
    return tree.substitute(of.head, new Map([[only.pattern.name, only.source]]));
  };

  const visit = (inner: Expression): Expression => {
    if (isLifted(inner)) return reduce("list", inner);
    if (inner.kind === "field" && inner.name === "length" && isLifted(inner.of)) {
      return reduce("count", tree.literal(1, inner.at));
    }
    if (inner.kind === "reduce") {
      const element = isLifted(inner.of) ? inner.of : mapped(inner.of);
      if (element) return reduce(inner.monoid, element);
    }
    return tree.mapChildren(inner, visit);
  };

  const after = rest.map((qualifier) => tree.mapQualifier(qualifier, visit));
  return { before, key: group.pattern, after, head: visit(node.head), reductions };
}
