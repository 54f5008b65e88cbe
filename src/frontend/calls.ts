// Calls: standard functions become operators, and the file's own functions are inlined.
import { ts } from "ts-morph";
import { apply, difference } from "../ir/formula.js";
import type { Expression } from "../ir/nest.js";
import { toAffine } from "./affine.js";
import { contentOf, descend, isCell, lengthOf, ofType, storeCell } from "./cells.js";
import { readNumber, readTest, readValue, readView, toNumber } from "./expressions.js";
import { emitLoop } from "./loops.js";
import { refuse } from "./refusal.js";
import { bind, readStatements } from "./statements.js";
import { methodCall, unwrap } from "./syntax.js";
import { binary, constant, math } from "./terms.js";
import { scalar, type Holder, type Translation, type Value, type View } from "./translation.js";
import { isAccessible } from "./variables.js";

const MAX_INLINE_DEPTH = 12;

/** The value of a call, if it has one. Only a call that is a whole statement may store into arrays. */
export function readCall(t: Translation, node: ts.CallExpression, isStatement: boolean): Value | undefined {
  if (node.arguments.some(ts.isSpreadElement)) refuse("TW106", node, "it spreads its arguments");
  const callee = resolveAlias(t, unwrap(node.expression));
  const standard = readStandardCall(t, callee, node);
  if (standard) return standard;
  const method = methodCall(node);
  if (!method) return inline(t, functionOf(t, callee), node, node.arguments, isStatement);
  if (["Array", "Float64Array", "Float32Array"].some((name) => t.references.isGlobal(method.receiver, name))) {
    refuse("TW109", node);
  }
  const receiver = readValue(t, method.receiver);
  if (receiver.kind === "view") return readArrayMethod(t, receiver, method.name, node, isStatement);
  if (receiver.kind === "object")
    return inline(t, memberOf(t, receiver, callee), node, node.arguments, isStatement, receiver);
  const isFirstUnit = method.name === "charCodeAt" && method.operands.every((one) => one.getText() === "0");
  return isFirstUnit ? scalar("number", ofType(receiver, "char", node).expression) : refuse("TW106", node);
}

/** Follows `const min = Math.min`. */
function resolveAlias(t: Translation, callee: ts.Expression): ts.Expression {
  const symbol = ts.isIdentifier(callee) ? t.references.symbolOf(callee) : undefined;
  const definition = symbol && t.references.definitionOf(symbol);
  const isMath =
    definition && ts.isPropertyAccessExpression(definition) && t.references.isGlobal(definition.expression, "Math");
  return isMath ? definition : callee;
}

/** The name of the `Math` function that `callee` is, as `Math.min` or through `const { min } = Math`. */
function mathName(t: Translation, callee: ts.Expression): string | undefined {
  const { references } = t;
  if (ts.isPropertyAccessExpression(callee))
    return references.isGlobal(callee.expression, "Math") ? callee.name.text : undefined;
  const symbol = references.symbolOf(callee);
  const element = symbol?.valueDeclaration;
  if (!element || !ts.isBindingElement(element) || references.assignmentsOf(symbol).length > 0) return undefined;
  const { initializer } = element.parent.parent;
  const isFromMath =
    ts.isVariableDeclaration(element.parent.parent) && initializer && references.isGlobal(initializer, "Math");
  return isFromMath ? (element.propertyName ?? element.name).getText() : undefined;
}

function readStandardCall(t: Translation, callee: ts.Expression, node: ts.CallExpression): Value | undefined {
  const fromMath = mathName(t, callee);
  if (fromMath) return scalar("number", readMath(t, fromMath, node));
  const isOfNumber = ts.isPropertyAccessExpression(callee) && t.references.isGlobal(callee.expression, "Number");
  const name = isOfNumber ? callee.name.text : callee.getText();
  if (node.arguments.length !== 1 || !(isOfNumber || t.references.isGlobal(callee, name))) return undefined;
  const [operand] = node.arguments;
  if (name === "Number") return scalar("number", toNumber(readValue(t, operand), node));
  if (name === "Boolean") return scalar("boolean", readTest(t, operand));
  const x = readNumber(t, operand);
  const isFinite = binary("<", math("abs", x), constant(Infinity));
  if (name === "isNaN") return scalar("boolean", binary("!=", x, x));
  if (name === "isFinite") return scalar("boolean", isFinite);
  if (name === "isInteger") return scalar("boolean", binary("and", isFinite, binary("==", math("floor", x), x)));
  return refuse("TW106", node);
}

function readMath(t: Translation, name: string, node: ts.CallExpression): Expression {
  const implementation: unknown = Reflect.get(Math, name);
  if (name === "random" || typeof implementation !== "function") refuse("TW106", node, "it is not a pure function");
  const operands = node.arguments.map((operand) => readNumber(t, operand));
  if (operands.length > 0 && (name === "min" || name === "max"))
    return operands.reduce((all, one) => math(name, all, one));
  const fits = name === "hypot" ? operands.length > 0 : operands.length === implementation.length;
  return fits ? math(name, ...operands) : refuse("TW106", node, "it has the wrong number of arguments");
}

function readArrayMethod(
  t: Translation,
  view: View,
  name: string,
  node: ts.CallExpression,
  isStatement: boolean,
): Value | undefined {
  const operands = node.arguments;
  if ((name === "charCodeAt" || name === "charAt") && operands.length === 1) {
    const { expression } = ofType(contentOf(t, descend(view, readNumber(t, operands[0])), node), "char", node);
    return scalar(name === "charAt" ? "char" : "number", expression);
  }
  if (!isStatement || operands.length !== 1 || (name !== "fill" && name !== "set")) {
    refuse(
      ["push", "pop", "shift", "unshift", "splice", "slice", "map", "concat"].includes(name) ? "TW109" : "TW106",
      node,
    );
  }
  const source = name === "set" ? readView(t, operands[0]) : undefined;
  const filler = source ? undefined : t.hold(readValue(t, operands[0]), "filler");
  const count = toAffine(t, lengthOf(t, source ?? view, node))!;
  if (source)
    t.guard(apply("<=", count, toAffine(t, lengthOf(t, view, node))!), `${operands[0].getText()} does not fit`);
  emitLoop(t, t.counterName("cell"), { first: 0, last: difference(count, 1), step: 1 }, (at) => {
    const target = descend(view, at);
    if (!isCell(target)) refuse("TW109", node);
    storeCell(t, target, filler ?? contentOf(t, descend(source!, at), node), node);
  });
  return undefined;
}

function functionOf(t: Translation, callee: ts.Expression): ts.FunctionLikeDeclaration {
  const { references } = t;
  const symbol = ts.isIdentifier(callee) ? references.symbolOf(callee) : undefined;
  if (!symbol || references.assignmentsOf(symbol).length > 0) refuse("TW106", callee, "it can be reassigned");
  if (references.mayBeUninitialised(symbol, t.site))
    refuse("TW111", callee, "the nest can run before it is initialised");
  const definition = references.definitionOf(symbol);
  if (definition && (ts.isArrowFunction(definition) || ts.isFunctionExpression(definition))) return definition;
  const declaration = symbol.declarations?.filter(ts.isFunctionDeclaration).find(({ body }) => body);
  return declaration ?? refuse("TW106", callee, "its body is not in this file");
}

/** A method or getter of one of the file's classes. The call checks that no subclass has replaced it. */
function memberOf(t: Translation, receiver: Holder, callee: ts.Expression): ts.FunctionLikeDeclaration {
  const { references } = t;
  const symbol = references.checker.getSymbolAtLocation(callee);
  const member = symbol?.declarations?.find((one) => ts.isMethodDeclaration(one) || ts.isGetAccessor(one));
  if (!symbol || !member || !ts.isClassDeclaration(member.parent) || !member.parent.name || !isAccessible(t, symbol)) {
    refuse("TW106", callee, "it is not a method of a class in this file");
  }
  const owner = member.parent.name;
  if (!references.isVisible(references.symbolOf(owner)!, t.site.parent))
    refuse("TW106", callee, "its class is not in scope");
  const isStatic = ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static;
  const original = `${owner.text}${isStatic ? "" : ".prototype"}`;
  if (symbol.name.startsWith("#") || receiver.text === original) return member;
  const check = ts.isGetAccessor(member)
    ? `${receiver.text}${receiver.nullable ? "?." : "."}constructor === ${owner.text}`
    : `${receiver.text}${receiver.nullable ? "?." : "."}${symbol.name} === ${original}.${symbol.name}`;
  t.preconditions.add(check);
  return member;
}

/** The value of a property that has a getter, or undefined for a plain one. */
export function readGetter(t: Translation, receiver: Holder, node: ts.Node): Value | undefined {
  if (!ts.isPropertyAccessExpression(node)) return undefined;
  if (!((t.references.checker.getSymbolAtLocation(node)?.flags ?? 0) & ts.SymbolFlags.Accessor)) return undefined;
  return inline(t, memberOf(t, receiver, node), node, [], false, receiver) ?? refuse("TW106", node);
}

function inline(
  t: Translation,
  helper: ts.FunctionLikeDeclaration,
  node: ts.Node,
  operands: readonly ts.Expression[],
  isStatement: boolean,
  receiver?: Holder,
): Value | undefined {
  const { body, parameters } = helper;
  if (!body || helper.getSourceFile() !== t.references.source.file)
    refuse("TW106", node, "its body is not in this file");
  if (
    helper.asteriskToken ||
    ts.getCombinedModifierFlags(helper) & ts.ModifierFlags.Async ||
    (ts.canHaveDecorators(helper) && ts.getDecorators(helper))
  ) {
    refuse("TW106", node, "it is not a plain function");
  }
  if (t.frames.some((frame) => frame.helper === helper)) refuse("TW106", node, "it is recursive");
  if (t.frames.length > MAX_INLINE_DEPTH) refuse("TW112", node, "its helpers call each other too deeply");
  if (operands.length > parameters.length) refuse("TW106", node, "it has the wrong number of arguments");
  const values = operands.map((operand) => readValue(t, operand));
  t.frames.push({ variables: new Map(), helper, receiver, mayStore: isStatement && t.frame.mayStore });
  parameters.forEach(({ name, initializer, dotDotDotToken }, position) => {
    const value = values[position] ?? (initializer && readValue(t, initializer));
    if (!value || dotDotDotToken) refuse("TW106", node, "it has an optional or rest parameter");
    bind(t, name, value);
  });
  const result = ts.isBlock(body) ? readStatements(t, body.statements) : readValue(t, body);
  t.frames.pop();
  return result;
}
