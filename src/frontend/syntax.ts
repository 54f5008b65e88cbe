// Questions about the syntax tree that need no types.
import { ts } from "ts-morph";
import type { Span } from "../ir/diagnostic.js";

export const spanOf = (node: ts.Node): Span => ({ start: node.getStart(), end: node.end });

export const within = (node: ts.Node, span: Span): boolean => node.getStart() >= span.start && node.end <= span.end;

export const contains = (outer: ts.Node, inner: ts.Node): boolean => outer.pos <= inner.pos && inner.end <= outer.end;

type Wrapper =
  ts.ParenthesizedExpression | ts.NonNullExpression | ts.AsExpression | ts.SatisfiesExpression | ts.TypeAssertion;

function isWrapper(node: ts.Node): node is Wrapper {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node)
  );
}

/** The expression without the parentheses and type assertions around it. */
export function unwrap(node: ts.Expression): ts.Expression {
  return isWrapper(node) ? unwrap(node.expression) : node;
}

/** The expression with the parentheses and type assertions around it. */
export function wrapped(node: ts.Node): ts.Node {
  return isWrapper(node.parent) ? wrapped(node.parent) : node;
}

/** `root` and what it holds, in source order, without the insides of nodes that `enter` rejects. */
export function descendants(root: ts.Node, enter: (node: ts.Node) => boolean = () => true): ts.Node[] {
  const found: ts.Node[] = [];
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    found.push(node);
    if (!enter(node)) continue;
    for (const child of childrenOf(node).reverse()) pending.push(child);
  }
  return found;
}

export function childrenOf(node: ts.Node): ts.Node[] {
  const children: ts.Node[] = [];
  node.forEachChild((child) => void children.push(child));
  return children;
}

/** What runs when `root` does: its descendants outside nested functions. */
export const executed = (root: ts.Node): ts.Node[] => descendants(root, (node) => !ts.isFunctionLike(node));

export const isLoop = (node: ts.Node): node is ts.IterationStatement => ts.isIterationStatement(node, false);

export const unlabelled = (node: ts.Statement): ts.Statement =>
  ts.isLabeledStatement(node) ? unlabelled(node.statement) : node;

export const statementsOf = (node: ts.Statement | undefined): readonly ts.Statement[] =>
  !node ? [] : ts.isBlock(node) ? node.statements : [node];

/** The function, class or file whose activation holds the variables declared at `node`. */
export function ownerOf(node: ts.Node): ts.Node {
  const owns = (one: ts.Node): boolean => ts.isFunctionLike(one) || ts.isClassLike(one);
  return ts.findAncestor(node.parent, owns) ?? node.getSourceFile();
}

export function isAssignment(node: ts.Node): node is ts.BinaryExpression {
  if (!ts.isBinaryExpression(node)) return false;
  const { kind } = node.operatorToken;
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
}

export function isBinary(node: ts.Node, operator: ts.BinaryOperator): node is ts.BinaryExpression & { _is: true } {
  return ts.isBinaryExpression(node) && node.operatorToken.kind === operator;
}

export function isIncrement(
  node: ts.Node,
): node is (ts.PrefixUnaryExpression | ts.PostfixUnaryExpression) & { _is: true } {
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return false;
  return node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken;
}

/** The operands of a chain such as `a && b && c`. */
export function chainOf(node: ts.Expression, operator: ts.BinaryOperator): ts.Expression[] {
  const bare = unwrap(node);
  return isBinary(bare, operator) ? [...chainOf(bare.left, operator), ...chainOf(bare.right, operator)] : [bare];
}

export const isVar = (declaration: ts.Node): boolean =>
  ts.isVariableDeclaration(declaration) && !(ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.BlockScoped);

/** The names, properties and elements that this one node assigns. A `var` with a value counts as an assignment. */
export function targetsOf(node: ts.Node): ts.Node[] {
  if (isIncrement(node)) return [unwrap(node.operand)];
  if (isAssignment(node)) return patternTargets(node.left);
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    const { initializer } = node;
    if (!ts.isVariableDeclarationList(initializer)) return patternTargets(initializer);
    return initializer.declarations.filter(isVar).flatMap(({ name }) => boundNames(name));
  }
  return ts.isVariableDeclaration(node) && node.initializer && isVar(node) ? boundNames(node.name) : [];
}

export function boundNames(name: ts.BindingName): ts.Identifier[] {
  if (ts.isIdentifier(name)) return [name];
  return name.elements.flatMap((element) => (ts.isBindingElement(element) ? boundNames(element.name) : []));
}

function patternTargets(pattern: ts.Expression): ts.Node[] {
  const bare = unwrap(pattern);
  if (ts.isArrayLiteralExpression(bare)) return bare.elements.flatMap(patternTargets);
  if (ts.isSpreadElement(bare)) return patternTargets(bare.expression);
  if (isAssignment(bare)) return patternTargets(bare.left);
  if (!ts.isObjectLiteralExpression(bare)) return [bare];
  return bare.properties.flatMap((property) => {
    if (ts.isPropertyAssignment(property)) return patternTargets(property.initializer);
    return ts.isSpreadAssignment(property) ? patternTargets(property.expression) : [property.name];
  });
}

export const targetsIn = (root: ts.Node): ts.Node[] => executed(root).flatMap(targetsOf);

/** The receiver and arguments of `receiver.name(...)`. */
export function methodCall(
  node: ts.Expression,
): { receiver: ts.Expression; name: string; operands: readonly ts.Expression[] } | undefined {
  const bare = unwrap(node);
  if (!ts.isCallExpression(bare)) return undefined;
  const callee = unwrap(bare.expression);
  if (!ts.isPropertyAccessExpression(callee)) return undefined;
  return { receiver: unwrap(callee.expression), name: callee.name.text, operands: bare.arguments };
}
