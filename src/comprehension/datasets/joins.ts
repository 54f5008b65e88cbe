// Finds, among the qualifiers after a generator, the equalities that make it a join.
import type { Expression, Qualifier } from "../language/syntax.js";
import { boundNames, descendants, freeNames, keyOf, operandOf } from "../rules/tree.js";

export interface Keys {
  readonly leftKey: Expression;
  readonly rightKey: Expression;
}

export interface JoinSplit {
  /** Without them, the two sides form a cross product. */
  readonly keys?: Keys;
  /** Lets and guards that need one side only, and so run before the shuffle. */
  readonly onLeft: readonly Qualifier[];
  readonly onRight: readonly Qualifier[];
  readonly rest: readonly Qualifier[];
}

const PARTIAL: readonly Expression["kind"][] = ["call", "field", "cell", "index", "reduce", "comprehension"];

/** Whether it cannot throw, so that it may run before a guard that was written before it. */
export const isTotal = (expression: Expression): boolean =>
  descendants(expression).every(({ kind }) => !PARTIAL.includes(kind));

function usesOnly(expression: Expression, names: readonly string[]): boolean {
  const free = [...freeNames(expression)];
  return free.length > 0 && free.every((name) => names.includes(name));
}

function sidesOf(test: Expression, left: readonly string[], right: readonly string[]): Expression[] | undefined {
  if (test.kind !== "binary" || test.operator !== "==") return undefined;
  const orders = [
    [test.left, test.right],
    [test.right, test.left],
  ];
  return orders.find(([first, second]) => usesOnly(first, left) && usesOnly(second, right));
}

/** `after` holds no group-by. */
export function splitJoin(left: readonly string[], right: readonly string[], after: readonly Qualifier[]): JoinSplit {
  const [onLeft, onRight, rest]: Qualifier[][] = [[], [], []];
  const equalities: Expression[][] = [];
  let isGuarded = false;
  for (const qualifier of after) {
    const operand = operandOf(qualifier);
    const [lefts, rights] = [left.concat(boundNames(onLeft)), right.concat(boundNames(onRight))];
    const movable: boolean = qualifier.kind !== "generator" && (!isGuarded || isTotal(operand));
    const sides: Expression[] | false | undefined =
      movable && qualifier.kind === "guard" && sidesOf(operand, lefts, rights);
    if (sides) equalities.push(sides);
    else if (movable && usesOnly(operand, rights)) onRight.push(qualifier);
    else if (movable && usesOnly(operand, lefts)) onLeft.push(qualifier);
    else rest.push(qualifier);
    isGuarded ||= Boolean(sides) || rest.length > 0;
  }
  if (equalities.length === 0) return { onLeft, onRight, rest };
  const [leftKey, rightKey] = [0, 1].map((side) =>
    keyOf(
      equalities.map((sides) => sides[side]),
      equalities[0][side].at,
    ),
  );
  return { keys: { leftKey, rightKey }, onLeft, onRight, rest };
}
