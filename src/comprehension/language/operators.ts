// How tightly operators bind: as in JavaScript, with ranges between shifts and comparisons.
import type { BinaryOperator } from "./syntax.js";

export type Infix = BinaryOperator | "until" | "to";

// prettier-ignore
const LEVELS: readonly (readonly Infix[])[] = [
  ["||"], ["&&"], ["|"], ["^"], ["&"], ["==", "!="], ["<", "<=", ">", ">="], ["until", "to"], ["<<", ">>", ">>>"],
  ["+", "-"], ["*", "/", "%"], ["**"],
];

/** From 1 up; a conditional is at 0. */
export const precedenceOf = (operator: Infix): number => LEVELS.findIndex((level) => level.includes(operator)) + 1;
export const UNARY_PRECEDENCE = LEVELS.length + 1;
