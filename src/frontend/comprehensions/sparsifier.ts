// A user's storage whose `sparsify()` is one comprehension over its own fields, which can take the storage's place.
import { ts } from "ts-morph";
import { descendants, unwrap } from "../syntax.js";
import { targetOf } from "./print-type.js";

export interface SparsifierSyntax {
  readonly template: ts.TaggedTemplateExpression;
  /** The class that declares the method, as the top level of the module knows it. */
  readonly owner: string;
  /** For each `${...}`, its text with a given variable in the place of `this`. */
  readonly values: readonly ((self: string) => string)[];
}

export function findSparsifier(
  checker: ts.TypeChecker,
  file: ts.SourceFile,
  type: ts.Type,
): SparsifierSyntax | undefined {
  const method = type.getProperty("sparsify")?.valueDeclaration;
  if (!method || !ts.isMethodDeclaration(method) || !ts.isClassDeclaration(method.parent)) return undefined;
  const [only, ...more] = method.body?.statements ?? [];
  const returned = only && more.length === 0 && ts.isReturnStatement(only) ? only.expression : undefined;
  const template = returned && unwrap(returned);
  const owner = method.parent.name;
  if (!template || !ts.isTaggedTemplateExpression(template) || !owner || method.modifiers) return undefined;

  const isVisible = (name: ts.Identifier): boolean => {
    const found = checker.resolveName(name.text, file, ts.SymbolFlags.Value, false);
    if (!found || found.declarations?.some(ts.isTypeOnlyImportDeclaration)) return false;
    const meant = checker.getSymbolAtLocation(name);
    return meant !== undefined && targetOf(checker, found) === targetOf(checker, meant);
  };
  const values = ts.isTemplateExpression(template.template)
    ? template.template.templateSpans.map(({ expression }) => expression)
    : [];
  if (!isVisible(owner) || !values.every((value) => canMove(value, isVisible))) return undefined;
  return { template, owner: owner.text, values: values.map((value) => (self) => moved(checker, value, self)) };
}

/** Whether it only reads, and only what the module's top level can reach: it is then evaluated once, beforehand. */
function canMove(value: ts.Expression, isVisible: (name: ts.Identifier) => boolean): boolean {
  const node = unwrap(value);
  const all = (...parts: ts.Expression[]): boolean => parts.every((part) => canMove(part, isVisible));
  if (descendants(value).some(ts.isTypeNode)) return false;
  if (ts.isIdentifier(node)) return isVisible(node);
  if (ts.isPropertyAccessExpression(node))
    return ts.isIdentifier(node.name) && !node.questionDotToken && all(node.expression);
  if (ts.isBinaryExpression(node)) return /^[-+*/%]$/.test(node.operatorToken.getText()) && all(node.left, node.right);
  return node.kind === ts.SyntaxKind.ThisKeyword || ts.isNumericLiteral(node);
}

function moved(checker: ts.TypeChecker, node: ts.Expression, self: string): string {
  const inner = (part: ts.Expression): string => moved(checker, part, self);
  if (node.kind === ts.SyntaxKind.ThisKeyword) return self;
  if (ts.isParenthesizedExpression(node)) return `(${inner(node.expression)})`;
  if (ts.isNonNullExpression(node)) return `${inner(node.expression)}!`;
  if (ts.isBinaryExpression(node)) return `${inner(node.left)} ${node.operatorToken.getText()} ${inner(node.right)}`;
  if (!ts.isPropertyAccessExpression(node)) return node.getText();
  const declaration = checker.getSymbolAtLocation(node.name)?.valueDeclaration;
  // TypeScript allows a private field in brackets.
  const isHidden =
    declaration && ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  return inner(node.expression) + (isHidden ? `[${JSON.stringify(node.name.text)}]` : `.${node.name.text}`);
}
