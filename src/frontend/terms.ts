// Building and walking expressions and nodes of the IR.
import { affineSubscripts, childrenOf, isData } from "../ir/expression.js";
import { operandsOf } from "../ir/formula.js";
import { boundLoads } from "../ir/irregular.js";
import type { Access, Arithmetic, Comparison, Expression, Formula, NestNode, Subscript } from "../ir/nest.js";

export const constant = (value: number | boolean): Expression => ({ kind: "constant", value });
export const index = (name: string): Expression => ({ kind: "index", name });
export const load = (array: string, subscripts: readonly Subscript[] = []): Expression => ({
  kind: "load",
  access: { array, subscripts },
});
export const math = (name: string, ...operands: Expression[]): Expression => ({ kind: "math", name, operands });
export const select = (condition: Expression, a: Expression, b: Expression): Expression => ({
  kind: "select",
  operands: [condition, a, b],
});

const FOLDS: Readonly<Record<string, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
};

export function numberIn(expression: Expression): number | undefined {
  return expression.kind === "constant" && typeof expression.value === "number" ? expression.value : undefined;
}

export function binary(operator: Arithmetic | Comparison | "and" | "or", a: Expression, b: Expression): Expression {
  const [x, y] = [numberIn(a), numberIn(b)];
  if (x !== undefined && y !== undefined && operator in FOLDS) return constant(FOLDS[operator](x, y));
  return { kind: "binary", operator, operands: [a, b] };
}

export function unary(operator: "-" | "not" | "truthy", operand: Expression): Expression {
  if (operand.kind === "constant") {
    return constant(operator === "-" ? -operand.value : Boolean(operand.value) === (operator === "truthy"));
  }
  if (operator === "not" && operand.kind === "unary" && operand.operator === "not") return operand.operands[0];
  return { kind: "unary", operator, operands: [operand] };
}

/** The expression and all that it is made of, stopping soon after `limit` of them. */
export function subterms(expression: Expression, limit = Infinity): Expression[] {
  const found = [expression];
  for (let at = 0; at < found.length && found.length <= limit; at++) found.push(...childrenOf(found[at]));
  return found;
}

/** Rebuilds an expression from its leaves up. */
export function mapTerms(expression: Expression, change: (term: Expression) => Expression): Expression {
  const map = (term: Expression): Expression => mapTerms(term, change);
  if (expression.kind === "load") {
    const subscripts = expression.access.subscripts.map((one) =>
      isData(one) ? { data: map(one.data), ...(one.when && { when: map(one.when) }) } : one,
    );
    return change(load(expression.access.array, subscripts));
  }
  if (!("operands" in expression)) return change(expression);
  return change({ ...expression, operands: expression.operands.map(map) } as Expression);
}

/** Every node of a body, outer ones first. */
export function nodesIn(body: readonly NestNode[]): NestNode[] {
  return body.flatMap((node) => {
    if (node.kind === "loop") return [node, ...nodesIn(node.body)];
    return node.kind === "branch" ? [node, ...nodesIn(node.consequent), ...nodesIn(node.alternative)] : [node];
  });
}

/** Rebuilds a body from its leaves up, dropping loops and branches that come out empty. */
export function mapNodes(body: readonly NestNode[], change: (node: NestNode) => NestNode[]): NestNode[] {
  return body.flatMap((node) => {
    if (node.kind === "loop") {
      const inner = mapNodes(node.body, change);
      return inner.length > 0 ? change({ ...node, body: inner }) : [];
    }
    if (node.kind !== "branch") return change(node);
    const [consequent, alternative] = [mapNodes(node.consequent, change), mapNodes(node.alternative, change)];
    return consequent.length + alternative.length > 0 ? change({ ...node, consequent, alternative }) : [];
  });
}

export interface Rewrite {
  /** Applied to bounds, conditions and subscripts, after `access`. */
  readonly formula?: (formula: Formula) => Formula;
  readonly access?: (access: Access) => Access;
  readonly term?: (term: Expression) => Expression;
}

export function rewrite(body: readonly NestNode[], changes: Rewrite): NestNode[] {
  const { formula = (same) => same, access = (same) => same, term = (same) => same } = changes;
  const place = (before: Access): Access => {
    const { array, subscripts } = access(before);
    return { array, subscripts: subscripts.map((one) => (isData(one) ? one : formula(one))) };
  };
  const value = (one: Expression): Expression =>
    term(one.kind === "load" ? { ...one, access: place(one.access) } : one);
  return mapNodes(body, (node) => {
    if (node.kind === "loop") {
      const { from, below } = node.data ?? {};
      const data = from && { data: { from: mapTerms(from, value), below: below && mapTerms(below, value) } };
      return [{ ...node, first: formula(node.first), last: formula(node.last), ...data }];
    }
    if (node.kind === "branch") return [{ ...node, condition: formula(node.condition) }];
    if (node.kind === "row") return [{ ...node, subscripts: node.subscripts.map(formula) }];
    const subscripts = node.target.subscripts.map((one) =>
      isData(one) ? { ...one, data: mapTerms(one.data, value) } : one,
    );
    return [{ ...node, target: place({ ...node.target, subscripts }), value: mapTerms(node.value, value) }];
  });
}

export const loadsIn = (expression: Expression): Access[] =>
  subterms(expression).flatMap((term) => (term.kind === "load" ? [term.access] : []));

export const indicesIn = (expression: Expression): string[] =>
  subterms(expression).flatMap((term) => (term.kind === "index" ? [term.name] : []));

/** The accesses of this node itself, without those of its body. */
export function accessesOf(node: NestNode): Access[] {
  if (node.kind === "assign") return [node.target, ...loadsIn(node.value)];
  if (node.kind === "loop") return boundLoads(node);
  return node.kind === "row" ? [node] : [];
}

export const accessesTo = (body: readonly NestNode[], array: string): Access[] =>
  nodesIn(body)
    .flatMap(accessesOf)
    .filter((access) => access.array === array);

export function formulasOf(node: NestNode): Formula[] {
  if (node.kind === "branch") return [node.condition];
  return [...(node.kind === "loop" ? [node.first, node.last] : []), ...accessesOf(node).flatMap(affineSubscripts)];
}

export function depthOf(body: readonly NestNode[]): number {
  const depths = body.map((node) => {
    if (node.kind === "loop") return 1 + depthOf(node.body);
    return node.kind === "branch" ? depthOf([...node.consequent, ...node.alternative]) : 0;
  });
  return Math.max(0, ...depths);
}

/** An expression with the value of `formula`. Adding 0 turns the -0 that a product can give into 0. */
export function toExpression(formula: Formula): Expression {
  return typeof formula === "object" ? binary("+", spell(formula), constant(0)) : spell(formula);
}

function spell(formula: Formula): Expression {
  if (typeof formula === "number") return constant(formula);
  if (typeof formula === "string") return index(formula);
  const operator = formula[0];
  const operands = operandsOf(formula).map(spell);
  const [a, b, c] = operands;
  switch (operator) {
    case "div":
      return math("floor", binary("/", a, b));
    case "mod":
      return binary("%", binary("+", binary("%", a, b), b), b);
    case "min":
    case "max":
      return operands.reduce((all, one) => math(operator, all, one));
    case "not":
      return unary("not", a);
    case "?":
      return select(a, b, c);
    default:
      return operands.reduce((all, one) => binary(operator, all, one));
  }
}

const SPELLING: Readonly<Record<string, string>> = {
  "==": "===",
  "!=": "!==",
  and: "&&",
  or: "||",
  not: "!",
  truthy: "!!",
};

/** An expression without loads, as TypeScript. */
export function printExpression(expression: Expression, printName: (name: string) => string): string {
  if (expression.kind === "index") return printName(expression.name);
  if (expression.kind === "constant") return Object.is(expression.value, -0) ? "(-0)" : `(${expression.value})`;
  const parts = childrenOf(expression).map((part) => printExpression(part, printName));
  if (expression.kind === "math") return `Math.${expression.name}(${parts.join(", ")})`;
  if (!("operator" in expression)) return `(${parts[0]} ? ${parts[1]} : ${parts[2]})`;
  const operator = SPELLING[expression.operator] ?? expression.operator;
  return parts.length === 1 ? `(${operator}${parts[0]})` : `(${parts[0]} ${operator} ${parts[1]})`;
}
