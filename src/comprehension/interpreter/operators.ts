// Scalar operators and the built-in monoids. Operands of other types go through JavaScript's own coercions.
import { isArray } from "../../runtime/lists/sources.js";
import type { BinaryOperator, BuiltInMonoid, UnaryOperator } from "../language/syntax.js";
import { List, type Monoid } from "../values.js";

/** Strict on scalars, and by value on tuples and lists. */
export function areEqual(left: unknown, right: unknown): boolean {
  if (left instanceof List && right instanceof List) return areEqual(left.toArray(), right.toArray());
  if (!isArray(left) || !isArray(right)) return left === right;
  return left.length === right.length && left.every((item, at) => areEqual(item, right[at]));
}

export const UNARY: Record<UnaryOperator, (operand: number) => unknown> = {
  "-": (a) => -a,
  "+": (a) => +a,
  "!": (a) => !a,
  "~": (a) => ~a,
};

export const BINARY: Record<Exclude<BinaryOperator, "&&" | "||">, (left: number, right: number) => unknown> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  "**": (a, b) => a ** b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
  ">>>": (a, b) => a >>> b,
  "==": areEqual,
  "!=": (a, b) => !areEqual(a, b),
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

export const MONOIDS: Record<BuiltInMonoid, Monoid<number> | Monoid<boolean>> = {
  "+": { zero: 0, combine: (a: number, b: number) => a + b },
  "*": { zero: 1, combine: (a: number, b: number) => a * b },
  min: { zero: Infinity, combine: Math.min },
  max: { zero: -Infinity, combine: Math.max },
  "&&": { zero: true, combine: (a: boolean, b: boolean) => a && b },
  "||": { zero: false, combine: (a: boolean, b: boolean) => a || b },
};
