import { ts } from "ts-morph";
import type { References } from "./references.js";
import { unwrap } from "./syntax.js";
import { binary, constant, numberIn } from "./terms.js";

const MAX_DEPTH = 10;
const FOLDED = ["+", "-", "*", "/", "<<", ">>"] as const;

/** The value of an expression that is made of literals, standard constants and variables defined by such. */
export function constantOf(references: References, node: ts.Expression, depth = 0): number | boolean | undefined {
  const bare = unwrap(node);
  const numberOf = (part: ts.Expression): number | undefined => {
    const value = constantOf(references, part, depth + 1);
    return typeof value === "number" ? value : undefined;
  };
  if (depth > MAX_DEPTH) return undefined;
  if (ts.isNumericLiteral(bare)) return Number(bare.text);
  if (bare.kind === ts.SyntaxKind.TrueKeyword) return true;
  if (bare.kind === ts.SyntaxKind.FalseKeyword) return false;
  if (ts.isIdentifier(bare)) {
    if (references.isGlobal(bare, "Infinity") || references.isGlobal(bare, "NaN")) return Number(bare.text);
    const symbol = references.symbolOf(bare);
    const definition = symbol && references.definitionOf(symbol);
    return definition && constantOf(references, definition, depth + 1);
  }
  if (ts.isPropertyAccessExpression(bare)) {
    const owner = references.isGlobal(bare.expression, "Math")
      ? Math
      : references.isGlobal(bare.expression, "Number") && Number;
    const value: unknown = owner ? Reflect.get(owner, bare.name.text) : references.checker.getConstantValue(bare);
    return typeof value === "number" ? value : undefined;
  }
  if (ts.isPrefixUnaryExpression(bare) && bare.operator === ts.SyntaxKind.MinusToken) {
    const value = numberOf(bare.operand);
    return value === undefined ? undefined : -value;
  }
  if (!ts.isBinaryExpression(bare)) return undefined;
  const operator = FOLDED.find((one) => one === bare.operatorToken.getText());
  const a = operator && numberOf(bare.left);
  const b = a === undefined ? undefined : numberOf(bare.right);
  return operator && a !== undefined && b !== undefined
    ? numberIn(binary(operator, constant(a), constant(b)))
    : undefined;
}
