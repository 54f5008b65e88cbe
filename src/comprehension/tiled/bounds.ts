// Reads guards as bounds on the variables of a space.
import type { BinaryOperator, Expression } from "../language/syntax.js";
import type { Linear } from "../rules/linear.js";
import * as tree from "../rules/tree.js";
import { nameOf, type Space } from "./space.js";
import { typeOf } from "./types.js";

/** A whole number: that of some code, or 0, plus a constant. */
export interface Limit {
  readonly code?: string;
  readonly plus: number;
}

/** The greatest of `from` is the first value, and the least of `to` is past the last. */
export interface Bounds {
  readonly from: Limit[];
  readonly to: Limit[];
}

const MIRRORED: Partial<Record<BinaryOperator, BinaryOperator>> = {
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
  "==": "==",
};

export const variablesOf = (sum: Linear): string[] => sum.terms.map(({ atom }) => nameOf(atom)!);

/** The bounds that a guard puts on one variable, if that is all that it does. */
export function asBounds(
  test: Expression,
  space: Space,
  code: (node: Expression) => string,
): [string, Bounds] | undefined {
  if (test.kind !== "binary" || !MIRRORED[test.operator]) return undefined;
  const isMirrored = tree.freeNames(test.left).size === 0;
  const [side, limit] = isMirrored ? [test.right, test.left] : [test.left, test.right];
  const sum = space.linear(side);
  const isFixed = tree.descendants(limit).every(({ kind }) => kind !== "name" && kind !== "call");
  if (sum?.terms.length !== 1 || !isFixed || typeOf(limit, space.hosts) !== "number") return undefined;
  const { times } = sum.terms[0];
  const whole = space.linear(limit)?.constant;
  if (times !== 1 && (times !== -1 || whole === undefined)) return undefined;
  const operator = isMirrored === (times === 1) ? MIRRORED[test.operator]! : test.operator;
  const rounded = (round: "ceil" | "floor", plus: number): Limit[] => [
    whole === undefined
      ? { code: `Math.${round}(${code(limit)})`, plus: plus - sum.constant }
      : { plus: times * (whole - sum.constant) + plus },
  ];
  const from = operator === ">" ? rounded("floor", 1) : operator.startsWith("<") ? [] : rounded("ceil", 0);
  const to = operator === "<" ? rounded("ceil", 0) : operator.startsWith(">") ? [] : rounded("floor", 1);
  return [variablesOf(sum)[0], { from, to }];
}

/** The range that guards with constant limits give a variable, if they bound it on both sides. */
export function constantRange(variable: string, space: Space): [number, number] | undefined {
  const all = space.guards.map((test) => asBounds(test, space, () => "")).filter((found) => found?.[0] === variable);
  const [from, to] = (["from", "to"] as const).map((end) =>
    all.flatMap((found) => found![1][end].flatMap(({ code, plus }) => (code ? [] : [plus]))),
  );
  return from.length > 0 && to.length > 0 ? [Math.max(...from), Math.min(...to)] : undefined;
}
