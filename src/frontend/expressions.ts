// Reads TypeScript expressions as values.
import { ts } from "ts-morph";
import type { Arithmetic, Expression } from "../ir/nest.js";
import { choose } from "./branches.js";
import { readCall, readGetter } from "./calls.js";
import { assignVariable, contentOf, descend, lengthOf, ofType } from "./cells.js";
import { constantOf } from "./constants.js";
import { refuse } from "./refusal.js";
import { chainOf, isAssignment, isBinary, isIncrement, unwrap } from "./syntax.js";
import { binary, constant, math, numberIn, printExpression, select, unary } from "./terms.js";
import { scalar, type Scalar, type Translation, type Value, type View } from "./translation.js";
import { literal, propertyOf, read, variableOf } from "./variables.js";

const { SyntaxKind } = ts;
const ARITHMETIC: readonly Arithmetic[] = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", ">>>"];

export function readValue(t: Translation, source: ts.Expression): Value {
  t.spend();
  const node = unwrap(source);
  if (ts.isIdentifier(node)) return read(t, variableOf(t, node), node);
  if (ts.isElementAccessExpression(node)) return contentOf(t, readElement(t, node), node);
  if (ts.isBinaryExpression(node)) return readBinary(t, node);
  const fixed = constantOf(t.references, node);
  if (fixed !== undefined) return literal(fixed);
  if (ts.isPropertyAccessExpression(node)) return readProperty(t, readValue(t, node.expression), node.name, node);
  if (ts.isCallExpression(node))
    return readCall(t, node, false) ?? refuse("TW106", node, "it does not always return a value");
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) return readUnary(t, node);
  if (ts.isConditionalExpression(node)) {
    const arms = [() => readValue(t, node.whenTrue), () => readValue(t, node.whenFalse)] as const;
    return choose(t, readTest(t, node.condition), arms, node)!;
  }
  if (ts.isStringLiteralLike(node) && node.text.length === 1) return scalar("char", constant(node.text.charCodeAt(0)));
  if (node.kind === SyntaxKind.ThisKeyword) return readThis(t, node);
  if (ts.isNewExpression(node) || ts.isArrayLiteralExpression(node)) refuse("TW109", node);
  return refuse(ts.isStringLiteralLike(node) || ts.isObjectLiteralExpression(node) ? "TW108" : "TW110", node);
}

export const readNumber = (t: Translation, node: ts.Expression): Expression =>
  ofType(readValue(t, node), "number", node).expression;

export function readView(t: Translation, node: ts.Expression): View {
  const value = readValue(t, node);
  return value.kind === "view"
    ? value
    : refuse("TW108", node, "it is not an array of one kind of number or of booleans");
}

export function readElement(t: Translation, node: ts.ElementAccessExpression): View {
  return descend(readView(t, node.expression), readNumber(t, node.argumentExpression));
}

function readThis(t: Translation, node: ts.Node): Value {
  const binds = (one: ts.Node): boolean => (ts.isFunctionLike(one) && !ts.isArrowFunction(one)) || ts.isClassLike(one);
  if (t.frame.receiver) return t.frame.receiver;
  if (ts.findAncestor(node, binds) !== ts.findAncestor(t.site, binds)) refuse("TW106", node, "its `this` is not known");
  return { kind: "object", text: "this", nullable: false };
}

export function readProperty(t: Translation, owner: Value, name: ts.MemberName, node: ts.Node): Value {
  if (owner.kind === "view" && name.text === "length") return scalar("number", lengthOf(t, owner, node));
  if (owner.kind !== "object") refuse("TW108", node);
  return readGetter(t, owner, node) ?? read(t, propertyOf(t, owner, name, node), node);
}

/** An expression where only its truth matters. */
export function readTest(t: Translation, source: ts.Expression): Expression {
  const node = unwrap(source);
  for (const operator of [SyntaxKind.AmpersandAmpersandToken, SyntaxKind.BarBarToken] as const) {
    if (isBinary(node, operator)) return readChain(t, chainOf(node, operator), operator === SyntaxKind.BarBarToken);
  }
  return truthOf(readValue(t, node), node);
}

function truthOf(value: Value, node: ts.Node): Expression {
  if (value.kind !== "scalar" || value.type === "char")
    refuse("TW108", node, "only a number or a boolean can be tested");
  return value.type === "boolean" ? value.expression : unary("truthy", value.expression);
}

/** Groups to the right, so that each operand is read under all the conditions before it. */
function readChain(t: Translation, [first, ...rest]: readonly ts.Expression[], isOr: boolean): Expression {
  const test = readTest(t, first);
  if (rest.length === 0) return test;
  const decided = (): Value => literal(isOr);
  const undecided = (): Value => scalar("boolean", readChain(t, rest, isOr));
  const { expression } = choose(t, test, isOr ? [decided, undecided] : [undecided, decided], first) as Scalar;
  if (expression.kind !== "select" || expression.operands[0] !== test) return expression;
  return binary(isOr ? "or" : "and", test, expression.operands[isOr ? 2 : 1]);
}

function readUnary(t: Translation, node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression): Value {
  const { operator, operand } = node;
  if (isIncrement(node)) return readIncrement(t, node);
  if (operator === SyntaxKind.ExclamationToken) return scalar("boolean", unary("not", readTest(t, operand)));
  const inner = unwrap(operand);
  if (operator === SyntaxKind.TildeToken && ts.isPrefixUnaryExpression(inner) && inner.operator === operator) {
    return scalar("number", binary("|", toNumber(readValue(t, inner.operand), node), constant(0)));
  }
  const value = toNumber(readValue(t, operand), node);
  if (operator === SyntaxKind.TildeToken) return scalar("number", binary("^", value, constant(-1)));
  return scalar("number", operator === SyntaxKind.MinusToken ? unary("-", value) : value);
}

export function toNumber(value: Value, node: ts.Node): Expression {
  if (value.kind === "scalar" && value.type === "boolean") return select(value.expression, constant(1), constant(0));
  return ofType(value, "number", node).expression;
}

/** `out[at++]`. While the variable's value is known, no other part of the expression loads it, so order is kept. */
function readIncrement(t: Translation, node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression): Value {
  const target = unwrap(node.operand);
  if (!ts.isIdentifier(target)) refuse("TW110", node, "an assignment must be a statement of its own");
  const variable = variableOf(t, target);
  const before = ofType(t.valueOf(variable) ?? refuse("TW111", node, "it does not step evenly"), "number", node);
  const step = constant(node.operator === SyntaxKind.PlusPlusToken ? 1 : -1);
  const after = scalar("number", binary("+", before.expression, step));
  assignVariable(t, variable, after, node);
  return ts.isPrefixUnaryExpression(node) ? after : before;
}

function readBinary(t: Translation, node: ts.BinaryExpression): Value {
  if (isAssignment(node as ts.Node)) refuse("TW110", node, "an assignment must be a statement of its own");
  const operator = node.operatorToken.getText();
  const isBoolean = (part: ts.Expression): boolean =>
    (t.references.checker.getTypeAtLocation(part).flags & ts.TypeFlags.BooleanLike) !== 0;
  if (operator === "&&" || operator === "||") {
    const isLogical = chainOf(node, node.operatorToken.kind).every(isBoolean);
    if (isLogical) return scalar("boolean", readTest(t, node));
  }
  return combine(t, operator, readValue(t, node.left), () => readValue(t, node.right), node);
}

/** Applies a binary operator. The right operand is read only where the source evaluates it. */
export function combine(t: Translation, operator: string, left: Value, readRight: () => Value, node: ts.Node): Value {
  if (operator === "??") return withDefault(t, left, readRight, node);
  if (operator === "&&" || operator === "||") {
    const held = t.hold(left, "operand");
    const same = (): Value => held;
    return choose(t, truthOf(held, node), operator === "&&" ? [readRight, same] : [same, readRight], node)!;
  }
  const right = readRight();
  const arithmetic = ARITHMETIC.find((one) => one === operator);
  if (arithmetic) return scalar("number", binary(arithmetic, toNumber(left, node), toNumber(right, node)));
  if (operator === "**") return scalar("number", math("pow", toNumber(left, node), toNumber(right, node)));
  if (left.kind !== "scalar") refuse("TW108", node);
  return scalar("boolean", compare(operator, left.expression, ofType(right, left.type, node).expression, node));
}

/** A cell that is missing fails a guard, so only an option from outside can take its default. */
function withDefault(t: Translation, left: Value, readRight: () => Value, node: ts.Node): Value {
  if (left.kind !== "scalar" || left.expression.kind !== "index") return left;
  const { name } = left.expression;
  const option = t.invariants.get(name);
  if (!option || option.numeric === option.text) return left;
  const fallback = numberIn(ofType(readRight(), "number", node).expression);
  if (fallback === undefined) refuse("TW111", node, "its default is not a constant");
  const text = `(${option.text} ?? ${printExpression(constant(fallback), String)})`;
  return scalar("number", t.invariant(name, { text, numeric: text }));
}

function compare(operator: string, a: Expression, b: Expression, node: ts.Node): Expression {
  if (operator === "<" || operator === "<=") return binary(operator, a, b);
  if (operator === ">" || operator === ">=") return binary(operator === ">" ? "<" : "<=", b, a);
  if (operator === "==" || operator === "===") return binary("==", a, b);
  return operator === "!=" || operator === "!==" ? binary("!=", a, b) : refuse("TW110", node);
}
