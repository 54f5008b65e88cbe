// What a name or a property stands for inside a region.
import { ts } from "ts-morph";
import { allocationOf } from "./allocation.js";
import { constantOf } from "./constants.js";
import { refuse } from "./refusal.js";
import { contains, isBinary, isVar, targetsIn, unwrap, within, wrapped } from "./syntax.js";
import { binary, constant, load } from "./terms.js";
import { scalar, type Holder, type ScalarType, type Translation, type Value, type Variable } from "./translation.js";
import { isNullable, storageOf, type Storage } from "./types.js";

export function variableOf(t: Translation, name: ts.Identifier): Variable {
  const symbol = t.references.symbolOf(name);
  if (!symbol) refuse("TW108", name);
  let variable = t.frame.variables.get(symbol) ?? t.outerVariables.get(symbol);
  if (!variable) {
    variable = symbol.valueDeclaration && isInternalVar(t, symbol) ? declare(t, name) : outerVariable(t, name, symbol);
    if (!t.frame.variables.has(symbol)) t.outerVariables.set(symbol, variable);
  }
  return variable;
}

export function read(t: Translation, variable: Variable, node: ts.Node): Value {
  const value = t.valueOf(variable);
  if (value) return value;
  if (variable.initial?.kind === "view" && variable.initial.array.element === "char") refuse("TW108", node.parent);
  if (!variable.cell) refuse("TW111", node, "what it refers to changes from one iteration to the next");
  return scalar(variable.cell.type, load(variable.cell.name));
}

/** Makes the variable that a declaration inside the region or a helper introduces. */
export function declare(t: Translation, name: ts.Identifier, value?: Value): Variable {
  const symbol = t.references.symbolOf(name)!;
  const isAssigned = t.references.assignmentsOf(symbol).length > 0;
  const storage = value ? undefined : storageOf(t.references.checker, t.references.checker.getTypeAtLocation(name));
  const declared = storage?.rank === 0 ? scalarType(storage) : undefined;
  const type = value?.kind === "scalar" ? value.type : declared;
  const cell = type && isAssigned ? { name: t.newScalar(cellName(t, symbol), type), type } : undefined;
  const variable = { node: name, symbol, cell, predicate: isVar(symbol.valueDeclaration!) ? undefined : t.predicate };
  t.frame.variables.set(symbol, variable);
  return variable;
}

/** A `var` of a helper. Those of the region's own function outlive the region. */
function isInternalVar(t: Translation, symbol: ts.Symbol): boolean {
  const declaration = symbol.valueDeclaration!;
  return isVar(declaration) && t.frame.helper !== undefined && contains(t.frame.helper, declaration);
}

const scalarType = ({ element }: Storage): ScalarType => (element === "bool" ? "boolean" : "number");

/** Leaves a counter's own name for its loop. */
function cellName(t: Translation, symbol: ts.Symbol): string {
  const isUpdate = (node: ts.Node): boolean => ts.isForStatement(node.parent) && node.parent.incrementor === node;
  return t.references.assignmentsOf(symbol).some(({ parent }) => isUpdate(parent)) ? `${symbol.name}End` : symbol.name;
}

function outerVariable(t: Translation, node: ts.Identifier, symbol: ts.Symbol): Variable {
  const { references, region } = t;
  const declaration = symbol.valueDeclaration;
  const isHoisted =
    declaration !== undefined && declaration.getSourceFile() === references.source.file && within(declaration, region);
  if (!isHoisted && references.mayBeUninitialised(symbol, t.site))
    refuse("TW111", node, "the nest can run before it is initialised");
  const fixed = constantOf(references, node);
  if (fixed !== undefined) return { node, initial: literal(fixed) };
  if (!references.isVisible(symbol, t.site.parent)) refuse("TW111", node, "another variable hides it at the nest");

  const isAssigned = references.assignmentsOf(symbol).some((use) => within(use, region));
  const product = isAssigned ? undefined : productOf(t, symbol);
  if (product) return { node, initial: product };
  const isUnset =
    declaration && ts.isVariableDeclaration(declaration) && (!declaration.initializer || isVar(declaration));
  const isParameter = declaration && ts.isParameter(declaration);
  const declaredType = references.checker.getTypeOfSymbol(symbol);
  const type =
    declaredType.flags & ts.TypeFlags.Any || !isParameter ? references.checker.getTypeAtLocation(node) : declaredType;
  const narrowed = storageOf(references.checker, type) ? type : references.checker.getTypeAtLocation(node);
  const variable = describe(t, {
    node,
    symbol,
    name: isAssigned ? cellName(t, symbol) : symbol.name,
    text: isUnset && !ts.isForOfStatement(declaration.parent.parent) ? `${symbol.name}!` : symbol.name,
    type: narrowed,
    nullable: isNullable(declaredType),
    isAssigned,
  });
  const start = variable.cell && startingValue(t, symbol);
  return start ? { ...variable, initial: start } : variable;
}

export const literal = (value: number | boolean): Value =>
  scalar(typeof value === "number" ? "number" : "boolean", constant(value));

function startingValue(t: Translation, symbol: ts.Symbol): Value | undefined {
  if (!t.references.isUntouchedBefore(symbol, t.region)) return undefined;
  const { initializer } = symbol.valueDeclaration as ts.VariableDeclaration;
  const value = initializer && constantOf(t.references, initializer);
  return value === undefined ? undefined : literal(value);
}

/** Looks through `const plane = width * height`, since flat subscripts need to know its factors. */
function productOf(t: Translation, symbol: ts.Symbol): Value | undefined {
  const definition = t.references.definitionOf(symbol);
  if (!definition || !isBinary(definition, ts.SyntaxKind.AsteriskToken)) return undefined;
  const isSteady = (node: ts.Expression): boolean => {
    const bare = unwrap(node);
    if (ts.isBinaryExpression(bare))
      return OPERATORS.has(bare.operatorToken.kind) && isSteady(bare.left) && isSteady(bare.right);
    return ts.isNumericLiteral(bare) || (ts.isIdentifier(bare) && isSteadyNumber(t, bare, definition));
  };
  const isVarying = (node: ts.Expression): boolean => constantOf(t.references, node) === undefined;
  if (!isSteady(definition) || !isVarying(definition.left) || !isVarying(definition.right)) return undefined;
  const build = (node: ts.Expression): Value => {
    const bare = unwrap(node);
    if (ts.isIdentifier(bare)) return read(t, variableOf(t, bare), bare);
    if (!ts.isBinaryExpression(bare)) return literal(Number((bare as ts.NumericLiteral).text));
    const [a, b] = [build(bare.left), build(bare.right)];
    if (a.kind !== "scalar" || b.kind !== "scalar") refuse("TW108", bare);
    return scalar("number", binary(OPERATORS.get(bare.operatorToken.kind)!, a.expression, b.expression));
  };
  return build(definition);
}

const OPERATORS = new Map<ts.SyntaxKind, "+" | "-" | "*">([
  [ts.SyntaxKind.PlusToken, "+"],
  [ts.SyntaxKind.MinusToken, "-"],
  [ts.SyntaxKind.AsteriskToken, "*"],
]);

/** Whether a number has the same value at the region as it had at `earlier`. */
function isSteadyNumber(t: Translation, name: ts.Identifier, earlier: ts.Node): boolean {
  const { references } = t;
  const symbol = references.symbolOf(name);
  if (symbol?.valueDeclaration?.getSourceFile() !== references.source.file) return false;
  if (!references.isVisible(symbol, t.site.parent)) return false;
  if (!(references.checker.getTypeAtLocation(name).flags & ts.TypeFlags.NumberLike)) return false;
  return references.assignmentsOf(symbol).every(({ parent }) => {
    const loop = parent.parent;
    return ts.isForStatement(loop) && loop.incrementor === parent && contains(loop.statement, earlier);
  });
}

/** The variable that stands for a property of an object from outside. */
export function propertyOf(t: Translation, holder: Holder, name: ts.MemberName, node: ts.Node): Variable {
  const text = `${holder.text}${holder.nullable ? "?." : "."}${name.text}`;
  const existing = t.outerVariables.get(text);
  if (existing) return existing;
  const { checker } = t.references;
  const member = ts.isPropertyAccessExpression(node) ? checker.getSymbolAtLocation(name) : undefined;
  if (member && !isAccessible(t, member)) refuse("TW111", node, "it is private to its class");
  const isAssigned = t.region.statements
    .flatMap(targetsIn)
    .some((target) => ts.isPropertyAccessExpression(target) && target.name.text === name.text);
  const namesake = [...t.outerVariables.keys()].some((key) => typeof key === "string" && key.endsWith(`.${name.text}`));
  if (isAssigned && (namesake || holder.nullable))
    refuse("TW111", node, "another object in the nest may be the same one");
  const type = checker.getTypeAtLocation(node);
  const nullable = holder.nullable || isNullable(member ? checker.getTypeOfSymbol(member) : type);
  const variable = describe(t, { node, name: name.text, text, type, nullable, isAssigned });
  t.outerVariables.set(text, variable);
  return variable;
}

export function isAccessible(t: Translation, member: ts.Symbol): boolean {
  const declaration = member.valueDeclaration;
  if (!declaration) return true;
  const flags = ts.getCombinedModifierFlags(declaration);
  if (flags & ts.ModifierFlags.Protected) return ts.findAncestor(t.site, ts.isClassLike) !== undefined;
  if (!(flags & ts.ModifierFlags.Private) && !member.name.startsWith("#")) return true;
  const owner = ts.findAncestor(declaration, ts.isClassLike);
  return owner !== undefined && contains(owner, t.site);
}

interface Outer {
  readonly node: ts.Node;
  readonly symbol?: ts.Symbol;
  readonly name: string;
  readonly text: string;
  readonly type: ts.Type;
  readonly nullable: boolean;
  readonly isAssigned: boolean;
}

function describe(t: Translation, { node, symbol, name, text, type, nullable, isAssigned }: Outer): Variable {
  const base = { node, symbol, text };
  const declared = storageOf(t.references.checker, type);
  const storage = declared && !declared.element ? guessStorage(t, declared, node, symbol) : declared;
  if (!storage) return { ...base, initial: { kind: "object", text, nullable } };
  const { element = "f64", rank } = storage;
  if (rank > 0) {
    const lengths = Array.from({ length: rank }, () => null);
    const array = { name: t.names.fresh(name), text, nullable, element, rank, symbol, lengths, blame: node };
    t.arrays.push(array);
    return { ...base, initial: { kind: "view", array, subscripts: [] } };
  }
  const kind = scalarType(storage);
  if (isAssigned) return { ...base, cell: { name: t.newScalar(name, kind, text), type: kind } };
  if (kind === "boolean") return { ...base, initial: scalar(kind, load(t.newScalar(name, kind, text))) };
  return { ...base, initial: scalar(kind, t.invariant(name, { text, numeric: nullable ? `(${text} ?? NaN)` : text })) };
}

/** `new Array(n).fill(0)` has type `any[]`. The runtime checks that the cells are what is guessed here. */
function guessStorage(t: Translation, declared: Storage, node: ts.Node, symbol: ts.Symbol | undefined): Storage {
  const declaration = symbol?.valueDeclaration;
  const initializer = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  const allocation = initializer && allocationOf(t.references, initializer);
  if (allocation) return { element: allocation.element, rank: allocation.extents.length };
  const subscriptsAfter = (use: ts.Node): number => {
    const { parent } = wrapped(use);
    return ts.isElementAccessExpression(parent) && parent.expression === wrapped(use) ? 1 + subscriptsAfter(parent) : 0;
  };
  const uses = symbol ? t.references.usesOf(symbol) : [node];
  return { element: undefined, rank: Math.max(declared.rank, ...uses.map(subscriptsAfter)) };
}
