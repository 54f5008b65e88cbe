// Recognises expressions that make a new rectangular array with one value in every cell.
import { ts } from "ts-morph";
import type { Element } from "../ir/nest.js";
import { constantOf } from "./constants.js";
import type { References } from "./references.js";
import { descendants, methodCall, unwrap } from "./syntax.js";
import { TYPED_ARRAYS } from "./types.js";

/** A length: the value of an expression, or the length of the array that it names. */
export interface Extent {
  readonly node: ts.Expression;
  readonly isArray: boolean;
}

export interface Allocation {
  readonly element: Element;
  readonly extents: readonly Extent[];
  readonly fill: number;
  /** The constructor of the innermost arrays, if they are typed. */
  readonly typed?: string;
}

export function allocationOf(references: References, node: ts.Expression): Allocation | undefined {
  const bare = unwrap(node);
  if (ts.isNewExpression(bare)) return typedArray(references, bare);
  const call = methodCall(bare);
  if (!call) return undefined;
  const { receiver, name, operands } = call;
  if (name === "fill" && operands.length === 1) {
    const cell = cellOf(references, operands[0]);
    const typed = ts.isNewExpression(receiver) ? typedArray(references, receiver) : undefined;
    if (cell && typed) return { ...typed, fill: storedAs(receiver as ts.NewExpression, cell.fill) };
    return around(sparseLength(references, receiver) ?? denseLength(references, receiver), cell);
  }
  if (name === "from" && operands.length === 2 && references.isGlobal(receiver, "Array")) {
    return around(lengthOfSource(references, operands[0]), resultOf(references, operands[1]));
  }
  if (name !== "map" || operands.length !== 1) return undefined;
  const isPlainArray = references.checker.isArrayType(references.checker.getTypeAtLocation(receiver));
  const mapped = isPlainArray && ts.isIdentifier(receiver) ? { node: receiver, isArray: true } : undefined;
  return around(denseLength(references, receiver) ?? mapped, resultOf(references, operands[0]));
}

function around(extent: Extent | undefined, inner: Allocation | undefined): Allocation | undefined {
  return extent && inner && { ...inner, extents: [extent, ...inner.extents] };
}

function cellOf(references: References, node: ts.Expression): Allocation | undefined {
  const value = constantOf(references, node);
  if (value === undefined) return undefined;
  return { element: typeof value === "boolean" ? "bool" : "f64", extents: [], fill: Number(value) };
}

function typedArray(
  references: References,
  { expression, arguments: operands }: ts.NewExpression,
): Allocation | undefined {
  const name = expression.getText();
  const element = TYPED_ARRAYS.get(name);
  if (!element || operands?.length !== 1 || !references.isGlobal(expression, name)) return undefined;
  return isNumber(references, operands[0])
    ? { element, extents: [{ node: operands[0], isArray: false }], fill: 0, typed: name }
    : undefined;
}

function storedAs(allocation: ts.NewExpression, value: number): number {
  const constructor = Reflect.get(globalThis, allocation.expression.getText()) as Float64ArrayConstructor;
  return constructor.of(value)[0];
}

function isNumber({ checker }: References, node: ts.Expression): boolean {
  return (checker.getTypeAtLocation(node).flags & ts.TypeFlags.NumberLike) !== 0;
}

/** The length of `new Array(n)`. */
export function sparseLength(references: References, node: ts.Expression): Extent | undefined {
  const bare = unwrap(node);
  if (!ts.isNewExpression(bare) && !ts.isCallExpression(bare)) return undefined;
  if (!references.isGlobal(bare.expression, "Array") || bare.arguments?.length !== 1) return undefined;
  return isNumber(references, bare.arguments[0]) ? { node: bare.arguments[0], isArray: false } : undefined;
}

/** The length of `Array(n).fill(x)`, `[...Array(n)]` or `Array.from({ length: n })`. */
function denseLength(references: References, node: ts.Expression): Extent | undefined {
  if (ts.isArrayLiteralExpression(node) && node.elements.length === 1 && ts.isSpreadElement(node.elements[0])) {
    return sparseLength(references, node.elements[0].expression);
  }
  const call = methodCall(node);
  if (call?.operands.length !== 1) return undefined;
  const [operand] = call.operands;
  if (call.name === "from" && references.isGlobal(call.receiver, "Array")) return lengthOfSource(references, operand);
  const isInert = ts.isIdentifier(operand) || /^(null|\[\]|-?\d+|true|false)$/.test(operand.getText());
  return call.name === "fill" && isInert ? sparseLength(references, call.receiver) : undefined;
}

function lengthOfSource(references: References, node: ts.Expression): Extent | undefined {
  if (!ts.isObjectLiteralExpression(node)) return sparseLength(references, node);
  const [property, ...others] = node.properties;
  if (others.length > 0 || property?.name?.getText() !== "length") return undefined;
  if (ts.isShorthandPropertyAssignment(property)) return { node: property.name, isArray: false };
  return ts.isPropertyAssignment(property) ? { node: property.initializer, isArray: false } : undefined;
}

/** What a callback makes, if it ignores its arguments. */
function resultOf(references: References, callback: ts.Expression): Allocation | undefined {
  if (!ts.isArrowFunction(callback) || callback.modifiers) return undefined;
  const [only, ...others] = ts.isBlock(callback.body) ? callback.body.statements : [];
  const returned = only && others.length === 0 && ts.isReturnStatement(only) ? only.expression : undefined;
  const body = ts.isBlock(callback.body) ? returned : callback.body;
  if (!body || callback.parameters.some(({ name, initializer }) => initializer || !ts.isIdentifier(name)))
    return undefined;
  const parameters = callback.parameters.map(({ name }) => name.getText());
  if (descendants(body).some((node) => ts.isIdentifier(node) && parameters.includes(node.text))) return undefined;
  return cellOf(references, body) ?? allocationOf(references, body);
}
