// The functions at the top of a module, in enough detail to write each again as an async function.
import { ts } from "ts-morph";
import type { Span } from "../ir/diagnostic.js";
import { isLibraryFile } from "./program.js";
import type { References } from "./references.js";
import type { FunctionCall, FunctionHeader, ModuleFunction, ModuleFunctions } from "./site.js";
import { descendants, spanOf } from "./syntax.js";

type Definition = (ts.FunctionDeclaration | ts.FunctionExpression | ts.ArrowFunction) & { readonly body: ts.Node };

interface Declared {
  /** What the symbol of its name, or of its export, is declared by. */
  readonly declaration: ts.FunctionDeclaration | ts.VariableDeclaration | ts.ExportAssignment;
  readonly definition: Definition;
}

export function findFunctions(references: References): ModuleFunctions {
  const { file, checker } = references.source;
  const declared = file.statements.flatMap(declaredBy);
  const positionOf = (symbol: ts.Symbol | undefined): number =>
    declared.findIndex(({ declaration }) => symbol?.declarations?.includes(declaration));
  const module = checker.getSymbolAtLocation(file);
  const exported = (module ? checker.getExportsOfModule(module) : []).map((symbol) => ({
    name: symbol.name,
    position: symbol.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration)
      ? -1
      : positionOf(symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol),
  }));
  const exportsUnseen = file.statements.some(
    (one) => ts.isExportDeclaration(one) && !one.exportClause && !checker.getSymbolAtLocation(one.moduleSpecifier!),
  );

  const describe = ({ declaration, definition }: Declared, position: number): ModuleFunction => {
    const name = ts.isExportAssignment(declaration) ? undefined : declaration.name?.getText();
    const overloads = ts.isFunctionDeclaration(declaration)
      ? file.statements.filter(ts.isFunctionDeclaration).filter((one) => !one.body && one.name?.text === name)
      : [];
    const enclosed = descendants(definition.body, (node) => !isEnclosure(node)).filter(isEnclosure);
    const calls = descendants(definition).flatMap((node): FunctionCall[] => {
      if (!ts.isCallExpression(node) || !ts.isIdentifier(node.expression)) return [];
      const callee = positionOf(references.symbolOf(node.expression));
      return callee < 0 ? [] : [describeCall(checker, node, callee, isAsync(declared[callee].definition))];
    });
    const promise = checker.resolveName("Promise", definition.body, ts.SymbolFlags.Type | ts.SymbolFlags.Alias, false);
    return {
      name: name ?? "default",
      exportedAs: exported.filter((one) => one.position === position).map((one) => one.name),
      overloads: overloads.map(headerOf),
      header: headerOf(definition),
      body: spanOf(definition.body),
      hasBlock: ts.isBlock(definition.body),
      isAsync: isAsync(definition),
      hidesPromise: !promise?.declarations?.some((one) => isLibraryFile(one.getSourceFile())),
      enclosed: enclosed.map(spanOf),
      calls,
      obstacle: obstacleTo(references, { declaration, definition }, overloads),
    };
  };
  return { functions: declared.map(describe), exports: exportsUnseen ? undefined : exported.map(({ name }) => name) };
}

function declaredBy(statement: ts.Statement): Declared[] {
  const holding = (declaration: Declared["declaration"], value: ts.Node | undefined): Declared[] =>
    value &&
    (ts.isArrowFunction(value) || ts.isFunctionExpression(value) || ts.isFunctionDeclaration(value)) &&
    value.body
      ? [{ declaration, definition: value as Definition }]
      : [];
  if (ts.isFunctionDeclaration(statement)) return holding(statement, statement);
  if (ts.isExportAssignment(statement)) return holding(statement, statement.expression);
  if (!ts.isVariableStatement(statement) || !(statement.declarationList.flags & ts.NodeFlags.Const)) return [];
  return statement.declarationList.declarations.flatMap((one) =>
    ts.isIdentifier(one.name) ? holding(one, one.initializer) : [],
  );
}

/** An `await` in one of these would not belong to the function around it. */
const isEnclosure = (node: ts.Node): boolean =>
  ts.isFunctionLike(node) || ts.isClassLike(node) || ts.isEnumDeclaration(node);

const isAsync = (definition: Definition): boolean =>
  (ts.getCombinedModifierFlags(definition) & ts.ModifierFlags.Async) !== 0;

function headerOf({ typeParameters, parameters, type }: ts.SignatureDeclaration): FunctionHeader {
  const spanOfList = ({ pos, end }: ts.TextRange): Span => ({ start: pos, end });
  return {
    typeParameters: typeParameters && spanOfList(typeParameters),
    parameters: spanOfList(parameters),
    returns: type && spanOf(type),
  };
}

function describeCall(
  checker: ts.TypeChecker,
  call: ts.CallExpression,
  callee: number,
  isAsyncCall: boolean,
): FunctionCall {
  const statement = ts.findAncestor(call, ts.isExpressionStatement);
  const opensStatement = statement?.getStart() === call.getStart() && "statements" in statement.parent;
  // The caller of an async function may count on what it does before its first `await`.
  const canWait = isAsyncCall
    ? ts.isAwaitExpression(call.parent)
    : !mayBeThenable(checker, checker.getTypeAtLocation(call));
  return {
    callee,
    span: spanOf(call),
    name: spanOf(call.expression),
    argumentsStart: call.arguments.pos,
    opensStatement,
    isAwaited: ts.isAwaitExpression(call.parent),
    canWait: canWait && !ts.isOptionalChain(call),
  };
}

const alternativesOf = (type: ts.Type): readonly ts.Type[] => (type.isUnion() ? type.types : [type]);

const isThenable = (type: ts.Type): boolean => alternativesOf(type).some((one) => one.getProperty("then"));

/** Whether `await` could give something other than the value itself. */
function mayBeThenable(checker: ts.TypeChecker, type: ts.Type): boolean {
  const bound = checker.getBaseConstraintOfType(type) ?? type;
  const open = ts.TypeFlags.Any | ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive | ts.TypeFlags.Instantiable;
  return isThenable(bound) || alternativesOf(bound).some(({ flags }) => flags & open);
}

/** Why the same body would mean something else in an async function with one more parameter. */
function obstacleTo(
  references: References,
  { declaration, definition }: Declared,
  overloads: readonly ts.FunctionDeclaration[],
): string | undefined {
  if (definition.asteriskToken) return "is a generator";
  if (ts.isVariableDeclaration(declaration) && declaration.type) return "takes its signature from a variable's type";
  const own = descendants(
    definition,
    (node) => node === definition || !ts.isFunctionLike(node) || ts.isArrowFunction(node),
  );
  const bound = [...own, ...overloads.flatMap(({ parameters }) => parameters.map(({ name }) => name))].find(
    isBoundByCall,
  );
  if (bound) return `uses \`${bound.getText()}\``;
  const innerName = ts.isFunctionExpression(definition) && definition.name && references.symbolOf(definition.name);
  if (innerName && references.usesOf(innerName).length > 0) return "names itself inside its own expression";
  const narrows = ({ type }: ts.SignatureDeclaration): boolean =>
    type !== undefined && (ts.isTypePredicateNode(type) || type.kind === ts.SyntaxKind.NeverKeyword);
  if ([definition, ...overloads].some(narrows)) return "has a return type that narrows its caller's types";
  const returned = references.checker.getSignatureFromDeclaration(definition)?.getReturnType();
  return returned && !isAsync(definition) && isThenable(returned) ? "returns a promise but is not async" : undefined;
}

function isBoundByCall(node: ts.Node): boolean {
  if (ts.isMetaProperty(node)) return node.keywordToken === ts.SyntaxKind.NewKeyword;
  if (!ts.isIdentifier(node)) return node.kind === ts.SyntaxKind.ThisKeyword;
  const isProperty = ts.isPropertyAccessExpression(node.parent) && node.parent.name === node;
  return !isProperty && (node.text === "this" || node.text === "arguments");
}
