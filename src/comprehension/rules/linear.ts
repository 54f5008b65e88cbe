// Integer expressions as sums of terms, so that a relation can be solved for a counter.
import type { Expression, Place, Qualifier } from "../language/syntax.js";
import { IS_INTEGER, type Scope } from "./scope.js";
import { binary, guard, literal, mentions, sameTree } from "./tree.js";

interface Term {
  readonly atom: Expression;
  readonly times: number;
}

export interface Linear {
  readonly terms: readonly Term[];
  readonly constant: number;
}

/** `left + times * right`. */
function combine(left: Linear, times: number, right: Linear): Linear {
  const terms = [...left.terms];
  for (const term of right.terms) {
    const at = terms.findIndex(({ atom }) => sameTree(atom, term.atom));
    if (at < 0) terms.push({ atom: term.atom, times: times * term.times });
    else terms[at] = { atom: term.atom, times: terms[at].times + times * term.times };
  }
  return { terms: terms.filter((term) => term.times !== 0), constant: left.constant + times * right.constant };
}

const ZERO: Linear = { terms: [], constant: 0 };

/** The expression must be an integer. What is not a sum or a multiple is a term. */
export function linear(node: Expression): Linear {
  if (node.kind === "literal") return { terms: [], constant: Number(node.value) };
  if (node.kind === "unary" && node.operator === "-") return combine(ZERO, -1, linear(node.operand));
  if (node.kind === "binary" && ["+", "-", "*"].includes(node.operator)) {
    const [left, right] = [linear(node.left), linear(node.right)];
    if (node.operator !== "*") return combine(left, node.operator === "+" ? 1 : -1, right);
    if (left.terms.length === 0) return combine(ZERO, left.constant, right);
    if (right.terms.length === 0) return combine(ZERO, right.constant, left);
  }
  return { terms: [{ atom: node, times: 1 }], constant: 0 };
}

export const difference = (left: Expression, right: Expression): Linear => combine(linear(left), -1, linear(right));

/** Never starts with a negation, which would turn 0 into -0. */
export function fromLinear({ terms, constant }: Linear, at: Place, plus = 0): Expression {
  const size = ({ atom, times }: Term): Expression =>
    Math.abs(times) === 1 ? atom : binary("*", literal(Math.abs(times), at), atom);
  const add = (sum: Expression, term: Term): Expression => binary(term.times > 0 ? "+" : "-", sum, size(term));
  const offset = constant + plus;
  const first = terms.find(({ times }) => times > 0);
  if (!first) return terms.reduce(add, literal(offset, at));
  const sum = terms.filter((term) => term !== first).reduce(add, size(first));
  return offset === 0 ? sum : binary(offset > 0 ? "+" : "-", sum, literal(Math.abs(offset), at));
}

/** Writes `left - right` as `sign * (counter - value)`. */
export function solve(
  counter: string,
  left: Expression,
  right: Expression,
  scope: Scope,
): { sign: number; value: Linear } | undefined {
  if (!scope.isInteger(left) || !scope.isInteger(right)) return undefined;
  const { terms, constant } = difference(left, right);
  const own = terms.filter(({ atom }) => mentions(atom, [counter]));
  if (own.length !== 1 || own[0].atom.kind !== "name" || Math.abs(own[0].times) !== 1) return undefined;
  const sign = own[0].times;
  return { sign, value: combine(ZERO, -sign, { terms: terms.filter((term) => term !== own[0]), constant }) };
}

/** Guards that hold when the value is one of `from until to`, which starts at an integer. */
export function withinRange(value: Expression, from: Expression, to: Expression, scope: Scope): Qualifier[] {
  const whole: Expression[] = [{ kind: "math", name: IS_INTEGER, values: [value], at: value.at }];
  return [...(scope.isInteger(value) ? [] : whole), binary(">=", value, from), binary("<", value, to)].map(guard);
}
