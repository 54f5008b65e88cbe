// Keeps the sign of a counter that starts at -0.
import { apply } from "../ir/formula.js";
import type { Expression, Formula, NestNode } from "../ir/nest.js";
import { binary, indicesIn, nodesIn, numberIn, rewrite, select } from "./terms.js";
import type { Translation } from "./translation.js";

/** A counter that starts at `-radius` is -0 when the radius is 0, but the nest's counters are integers. */
export function keepSignOfZero(
  t: Translation,
  nodes: NestNode[],
  counter: string,
  start: Expression,
  first: Formula,
): NestNode[] {
  const isValue = nodesIn(nodes).some((node) => node.kind === "assign" && indicesIn(node.value).includes(counter));
  if (!isValue || !mayBeNegativeZero(start)) return nodes;
  const exact = (term: Expression): Expression =>
    term.kind === "index" && term.name === counter ? select(binary("==", term, start), start, term) : term;
  if (t.varies(first) || typeof first === "number") return rewrite(nodes, { term: exact });
  t.guard(apply("not", apply("==", first, 0)), `${counter} may start at -0`);
  return nodes;
}

export function mayBeNegativeZero(expression: Expression): boolean {
  if (expression.kind === "constant") return Object.is(expression.value, -0);
  if (!("operands" in expression)) return false;
  const [a, b] = expression.operands;
  if (expression.kind === "binary") {
    const { operator } = expression;
    if (operator === "+") return mayBeNegativeZero(a) && mayBeNegativeZero(b);
    if (operator === "-") return mayBeNegativeZero(a);
    const isScaled = [a, b].some((one) => (numberIn(one) ?? 0) > 0);
    if (operator === "*" || operator === "/") return !isScaled || mayBeNegativeZero(a) || mayBeNegativeZero(b);
    return operator === "%";
  }
  if (expression.kind === "math" && !["min", "max", "floor", "abs"].includes(expression.name)) return true;
  if (expression.kind === "math" && expression.name === "max" && [a, b].some((one) => Object.is(numberIn(one), 0)))
    return false;
  return expression.kind === "unary" || expression.operands.some(mayBeNegativeZero);
}
