// Reads statements into the nest.
import { ts } from "ts-morph";
import { choose } from "./branches.js";
import { readCall } from "./calls.js";
import { assignVariable, contentOf, descend, isCell, retain, storeCell } from "./cells.js";
import { combine, readElement, readProperty, readTest, readValue } from "./expressions.js";
import { readGrowth, readRowDeclaration } from "./growth.js";
import { readLoop } from "./loops.js";
import { refuse } from "./refusal.js";
import { chainOf, descendants, executed, isAssignment, isBinary, isIncrement, isLoop, isVar } from "./syntax.js";
import { statementsOf, targetsIn, unlabelled, unwrap } from "./syntax.js";
import { constant } from "./terms.js";
import { scalar, type Translation, type Value, type Variable } from "./translation.js";
import { declare, literal, propertyOf, read, variableOf } from "./variables.js";

/** Reads statements up to their end, a `continue` or a `return`, and gives the value returned. */
export function readStatements(t: Translation, statements: readonly ts.Statement[]): Value | undefined {
  for (const [position, labelled] of statements.entries()) {
    t.spend();
    const statement = unlabelled(labelled);
    if (ts.isContinueStatement(statement) || ts.isReturnStatement(statement)) return readExit(t, statement);
    if ((ts.isBlock(statement) || ts.isIfStatement(statement)) && mayExit(statement)) {
      // What follows runs only on the paths that do not exit, so it is read as part of each.
      const rest = statements.slice(position + 1);
      return ts.isBlock(statement) ? readStatements(t, [...statement.statements, ...rest]) : readIf(t, statement, rest);
    }
    readStatement(t, statement);
  }
  return undefined;
}

export function mayExit(statement: ts.Statement): boolean {
  const reached = descendants(statement, (node) => !isLoop(node) && !ts.isExpression(node));
  return reached.some((node) => ts.isContinueStatement(node) || ts.isReturnStatement(node));
}

function readExit(t: Translation, statement: ts.ContinueStatement | ts.ReturnStatement): Value | undefined {
  const scope = ts.findAncestor(statement, (node) => isLoop(node) || ts.isFunctionLike(node));
  if (ts.isReturnStatement(statement)) {
    if (!scope || scope !== t.frame.helper) refuse("TW105", statement);
    return statement.expression && readValue(t, statement.expression);
  }
  const label = scope && ts.isLabeledStatement(scope.parent) ? scope.parent.label.text : undefined;
  const isRead = scope && (t.frame.helper || (scope.end <= t.region.end && scope.getStart() >= t.region.start));
  if (!isRead || (statement.label && statement.label.text !== label)) refuse("TW105", statement);
  return undefined;
}

function readStatement(t: Translation, statement: ts.Statement): void {
  if (ts.isExpressionStatement(statement)) readEffect(t, statement.expression);
  else if (ts.isVariableStatement(statement)) readDeclarations(t, statement.declarationList);
  else if (ts.isIfStatement(statement)) readIf(t, statement, []);
  else if (ts.isBlock(statement)) readStatements(t, statement.statements);
  else if (isLoop(statement)) readLoop(t, statement);
  else if (ts.isBreakStatement(statement) || ts.isThrowStatement(statement)) refuse("TW105", statement);
  else if (!ts.isEmptyStatement(statement)) refuse("TW110", statement.getFirstToken() ?? statement);
}

function readIf(t: Translation, statement: ts.IfStatement, rest: readonly ts.Statement[]): Value | undefined {
  const arm = (body: ts.Statement | undefined) => (): Value | undefined =>
    readStatements(t, [...statementsOf(body), ...rest]);
  const [yes, no] = [arm(statement.thenStatement), arm(statement.elseStatement)];
  const branch = (test: ts.Expression, arms: Parameters<typeof choose>[2]): Value | undefined =>
    choose(t, t.hold(scalar("boolean", readTest(t, test)), "holds").expression, arms, statement);
  const [first, ...others] = chainOf(statement.expression, ts.SyntaxKind.AmpersandAmpersandToken);
  const readsCell = (test: ts.Expression): boolean => executed(test).some(ts.isElementAccessExpression);
  if (statement.elseStatement || rest.length > 0 || readsCell(first) || !others.some(readsCell) || mayExit(statement)) {
    return branch(statement.expression, [yes, no]);
  }
  // In `if (i > 0 && a[i - 1] < x)`, the affine part must also keep the body's accesses in bounds.
  const nest = ([test, ...inner]: ts.Expression[]): Value | undefined =>
    test ? branch(test, [() => nest(inner), no]) : yes();
  return nest([first, ...others]);
}

export function readDeclarations(t: Translation, list: ts.VariableDeclarationList): void {
  if (list.flags & ts.NodeFlags.Using) refuse("TW110", list);
  for (const declaration of list.declarations) {
    const { name, initializer } = declaration;
    if (readRowDeclaration(t, declaration)) continue;
    if (initializer && ts.isArrayBindingPattern(name) && ts.isArrayLiteralExpression(initializer)) {
      const values = readTuple(t, initializer, name.elements.length);
      name.elements.forEach((element, position) => bind(t, plainElement(element).name, values[position]));
    } else if (initializer) {
      const value = unwrap(initializer);
      bind(t, name, isAssignment(value) ? readAssignment(t, value, true) : readValue(t, initializer));
    } else if (!isVar(declaration) && ts.isIdentifier(name)) {
      declareUnset(t, declaration, name);
    }
  }
}

/** Only the type checker's proof that it is assigned before it is read makes `undefined` unobservable. */
function declareUnset(t: Translation, declaration: ts.VariableDeclaration, name: ts.Identifier): void {
  const { checker, source } = t.references;
  const variable = declare(t, name);
  const assigned = new Set<ts.Node>(t.references.assignmentsOf(variable.symbol!));
  const mayBeUnset = (use: ts.Node): boolean =>
    ts.isNonNullExpression(use.parent) ||
    checker.isTypeAssignableTo(checker.getUndefinedType(), checker.getTypeAtLocation(use));
  const isProved = (source.options.strictNullChecks ?? source.options.strict) && !declaration.exclamationToken;
  if (!isProved || t.references.usesOf(variable.symbol!).some((use) => !assigned.has(use) && mayBeUnset(use))) {
    refuse("TW111", name, "it may be read before it has a value");
  }
  if (variable.cell) assignVariable(t, variable, literal(variable.cell.type === "boolean" ? false : NaN), name);
}

export function plainElement(element: ts.ArrayBindingElement): ts.BindingElement {
  return ts.isBindingElement(element) && !element.dotDotDotToken ? element : refuse("TW110", element.parent);
}

/** Gives a declared name, or the names of a pattern, a value. */
export function bind(t: Translation, name: ts.BindingName, value: Value): void {
  if (!ts.isIdentifier(name)) {
    name.elements.map(plainElement).forEach((element, position) => {
      const key = element.propertyName ?? element.name;
      if (ts.isArrayBindingPattern(name) && value.kind === "view") {
        bind(t, element.name, contentOf(t, descend(value, constant(position)), element));
      } else if (ts.isObjectBindingPattern(name) && ts.isIdentifier(key)) {
        bind(t, element.name, readProperty(t, value, key, element.name));
      } else refuse("TW110", element);
    });
  } else if (isVar(name.parent)) {
    assignVariable(t, variableOf(t, name), value, name);
  } else {
    const variable = declare(t, name, value);
    if (variable.cell) assignVariable(t, variable, value, name);
    else t.known.set(variable, retain(t, value, name.text, name));
  }
}

function readTuple(t: Translation, tuple: ts.ArrayLiteralExpression, length: number): Value[] {
  if (tuple.elements.length !== length) refuse("TW110", tuple);
  return tuple.elements.map((element) => retain(t, readValue(t, element), "moved", element));
}

/** An expression that is evaluated for its effect. */
export function readEffect(t: Translation, source: ts.Expression): void {
  const node = unwrap(source);
  if (readGrowth(t, node)) return;
  if (isBinary(node, ts.SyntaxKind.CommaToken)) {
    readEffect(t, node.left);
    readEffect(t, node.right);
  } else if (isIncrement(node)) {
    const place = placeOf(t, node.operand);
    place.set(
      combine(t, node.operator === ts.SyntaxKind.PlusPlusToken ? "+" : "-", place.get(), () => literal(1), node),
    );
  } else if (isAssignment(node)) {
    readAssignment(t, node, false);
  } else if (ts.isCallExpression(node)) {
    const unused = readCall(t, node, true);
    if (unused) retain(t, unused, "unused", node);
  } else {
    refuse("TW110", node);
  }
}

function readAssignment(t: Translation, node: ts.BinaryExpression, isUsed: boolean): Value {
  const [left, right] = [unwrap(node.left), unwrap(node.right)];
  if (ts.isArrayLiteralExpression(left)) {
    if (isUsed || !ts.isArrayLiteralExpression(right)) refuse("TW110", node);
    const values = readTuple(t, right, left.elements.length);
    left.elements.forEach((element, position) => placeOf(t, element).set(values[position]));
    return values[0];
  }
  const place = placeOf(t, left);
  const operator = node.operatorToken.getText().slice(0, -1);
  let value: Value;
  if (operator) value = combine(t, operator, place.get(), () => readValue(t, right), node);
  else value = isAssignment(right) ? readAssignment(t, right, true) : readValue(t, right);
  if (isUsed) value = t.hold(value, "assigned");
  place.set(value);
  return value;
}

interface Place {
  readonly get: () => Value;
  readonly set: (value: Value) => void;
}

function placeOf(t: Translation, source: ts.Expression): Place {
  const node = unwrap(source);
  if (ts.isElementAccessExpression(node)) {
    const view = readElement(t, node);
    if (!isCell(view)) refuse("TW109", node);
    return { get: () => contentOf(t, view, node), set: (value) => storeCell(t, view, value, node) };
  }
  const variable = assignedVariable(t, node);
  return { get: () => read(t, variable, node), set: (value) => assignVariable(t, variable, value, node) };
}

export function assignedVariable(t: Translation, node: ts.Node): Variable {
  if (ts.isIdentifier(node)) return variableOf(t, node);
  if (!ts.isPropertyAccessExpression(node)) refuse("TW110", node);
  const owner = readValue(t, node.expression);
  if (owner.kind !== "object") refuse(owner.kind === "view" ? "TW109" : "TW108", node);
  const member = t.references.checker.getSymbolAtLocation(node);
  if (!member || member.flags & ts.SymbolFlags.Accessor) refuse("TW106", node, "it is not a plain property");
  return propertyOf(t, owner, node.name, node);
}

/** The variables from outside a loop that these parts of it assign, each with the targets that name it. */
export function variablesAssignedIn(t: Translation, parts: readonly ts.Node[]): Map<Variable, ts.Node[]> {
  const found = new Map<Variable, ts.Node[]>();
  const inner = parts.filter(ts.isStatement);
  for (const target of parts.flatMap(targetsIn)) {
    if (ts.isElementAccessExpression(target)) continue;
    const root = executed(target).find((node) => ts.isIdentifier(node) || node.kind === ts.SyntaxKind.ThisKeyword);
    const declaration = root && ts.isIdentifier(root) ? t.references.symbolOf(root)?.valueDeclaration : undefined;
    const isInner =
      declaration && !isVar(declaration) && inner.some((part) => ts.findAncestor(declaration, (node) => node === part));
    if (isInner && root === target) continue;
    if (isInner || (root !== target && executed(target).some(ts.isElementAccessExpression))) refuse("TW108", target);
    const variable = assignedVariable(t, target);
    found.set(variable, [...(found.get(variable) ?? []), target]);
  }
  return found;
}
