// Finds where source written for plain `strict` needs a `!` to pass `noUncheckedIndexedAccess` too.
import { ts } from "ts-morph";
import type { References } from "./references.js";
import { descendants, targetsOf } from "./syntax.js";
import { isNullable } from "./types.js";

const TOLERANT_OPERATORS = new Set(["===", "!==", "==", "!=", ","]);
const SHORT_CIRCUITS = new Set(["&&", "||", "??"]);

export function findAssertions(references: References): number[] {
  const { file, options } = references.source;
  if (options.noUncheckedIndexedAccess) return [];
  const nodes = descendants(file, (node) => !ts.isTypeNode(node));
  const isPlainStore = (node: ts.Node): boolean => ts.isBinaryExpression(node) && node.operatorToken.getText() === "=";
  const stored = new Set(nodes.filter(isPlainStore).flatMap(targetsOf));
  return nodes
    .filter(
      (node) => !stored.has(node) && isUnchecked(references, node) && !toleratesUndefined(references.checker, node),
    )
    .map(({ end }) => end);
}

/** Whether the option adds `undefined` to the type of this node. */
function isUnchecked(references: References, node: ts.Node): boolean {
  const { checker } = references;
  if (ts.isIdentifier(node)) return isDestructured(references, node);
  if (!ts.isElementAccessExpression(node) && !ts.isPropertyAccessExpression(node)) return false;
  const owner = checker.getApparentType(checker.getNonNullableType(checker.getTypeAtLocation(node.expression)));
  if (checker.getIndexInfosOfType(owner).length === 0) return false;
  const key = ts.isPropertyAccessExpression(node) ? undefined : checker.getTypeAtLocation(node.argumentExpression);
  const name = ts.isPropertyAccessExpression(node) ? node.name.text : key?.isLiteral() ? String(key.value) : undefined;
  if (name !== undefined && (name.startsWith("#") || owner.getProperty(name))) return false;
  const type = checker.getTypeAtLocation(node);
  return !isNullable(type) && !(type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown));
}

/** Whether this is a use of `x` from `const [x] = array`. */
function isDestructured(references: References, node: ts.Identifier): boolean {
  const { parent } = node;
  if (("name" in parent && parent.name === node) || ts.isExportSpecifier(parent)) return false;
  const element = references.symbolOf(node)?.valueDeclaration;
  if (!element || !ts.isBindingElement(element) || !ts.isArrayBindingPattern(element.parent)) return false;
  if (element.initializer || element.dotDotDotToken) return false;
  const { checker } = references;
  const source = element.parent.parent;
  const whole = checker.getTypeAtLocation(
    ts.isVariableDeclaration(source) && source.initializer ? source.initializer : source,
  );
  return !checker.isTupleType(whole) && !(whole.flags & ts.TypeFlags.Any);
}

function toleratesUndefined(checker: ts.TypeChecker, node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isParenthesizedExpression(parent)) return toleratesUndefined(checker, parent);
  if (ts.isNonNullExpression(parent) || ts.isAssertionExpression(parent) || ts.isTemplateSpan(parent)) return true;
  if (ts.isTypeOfExpression(parent) || ts.isDeleteExpression(parent) || ts.isExpressionStatement(parent)) return true;
  if (ts.isIfStatement(parent) || ts.isWhileStatement(parent) || ts.isSwitchStatement(parent)) return true;
  if (ts.isPrefixUnaryExpression(parent)) return parent.operator === ts.SyntaxKind.ExclamationToken;
  if (ts.isConditionalExpression(parent)) return parent.condition === node || toleratesUndefined(checker, parent);
  if (ts.isOptionalChain(parent) && parent.expression === node)
    return "questionDotToken" in parent && parent.questionDotToken !== undefined;
  if (ts.isBinaryExpression(parent)) {
    const operator = parent.operatorToken.getText();
    if (TOLERANT_OPERATORS.has(operator)) return true;
    if (SHORT_CIRCUITS.has(operator))
      return (parent.left === node && operator !== "&&") || toleratesUndefined(checker, parent);
    if (operator !== "=") return parent.left === node && (operator === "??=" || operator === "||=");
  }
  const wanted = checker.getContextualType(node as ts.Expression);
  return wanted !== undefined && isNullable(wanted) && !ts.isCallOrNewExpression(parent);
}
