// Prints a type so that it means the same at a given place, where the names that it was written with may be unknown.
import { ts } from "ts-morph";
import { packageNameOf } from "../package.js";
import { isLibraryFile } from "../program.js";

export interface TypeScope {
  readonly checker: ts.TypeChecker;
  readonly at: ts.Node;
  /** Imports a type of `tilewright` and returns its local name, or undefined if it is not exported. */
  readonly importType: (symbol: ts.Symbol) => string | undefined;
}

/** What a name stands for, through imports and exports. */
export const targetOf = (checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : checker.getExportSymbolOfSymbol(symbol);

const DEEPEST = 8;
/** What cannot be spelt is `any`, so that the code which uses it still compiles. */
const UNSPELT = "any";

export function printType(scope: TypeScope, type: ts.Type, depth = 0): string {
  const { checker } = scope;
  const print = (inner: ts.Type): string => printType(scope, inner, depth + 1);
  const operand = (inner: ts.Type): string => print(inner).replace(/^(readonly .*|.*(?:[|&]|=>).*)$/s, "($1)");
  if (depth > DEEPEST) return UNSPELT;
  if (type.flags & ts.TypeFlags.Boolean) return "boolean";
  if (type.flags & ts.TypeFlags.EnumLike) return nameOf(scope, type.symbol) ?? widenedEnum(type);
  if (type.flags & ts.TypeFlags.Instantiable) {
    const name = type.isTypeParameter() ? nameOf(scope, (type as ts.Type).symbol) : undefined;
    const constraint = checker.getBaseConstraintOfType(type);
    return (
      name ??
      (constraint && constraint !== type && !(constraint.flags & ts.TypeFlags.Unknown) ? print(constraint) : UNSPELT)
    );
  }
  const applied = (name: string, values: readonly ts.Type[] = []): string =>
    values.length > 0 ? `${name}<${values.map(print).join(", ")}>` : name;
  const alias = type.aliasSymbol && nameOf(scope, type.aliasSymbol);
  if (alias) return applied(alias, type.aliasTypeArguments);
  if (type.isUnionOrIntersection()) return type.types.map(operand).join(type.isUnion() ? " | " : " & ");
  if (type.flags & ts.TypeFlags.UniqueESSymbol) return "symbol";
  if (!(type.flags & ts.TypeFlags.Object))
    return checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);

  const { objectFlags, target } = type as ts.TypeReference;
  const values = objectFlags & ts.ObjectFlags.Reference ? checker.getTypeArguments(type as ts.TypeReference) : [];
  if (checker.isArrayType(type)) return `${type.symbol.name === "Array" ? "" : "readonly "}${operand(values[0])}[]`;
  if (checker.isTupleType(type)) {
    const { elementFlags, readonly } = target as ts.TupleType;
    const items = elementFlags.map((flags, at) => {
      if (flags & ts.ElementFlags.Variable) return `...${operand(values[at])}[]`;
      return flags & ts.ElementFlags.Optional ? `${operand(values[at])}?` : print(values[at]);
    });
    return `${readonly ? "readonly " : ""}[${items.join(", ")}]`;
  }
  const isNamed = (target ?? type).objectFlags & ts.ObjectFlags.ClassOrInterface;
  const name = isNamed ? nameOf(scope, type.symbol) : undefined;
  // The buffer of a typed array is left out, as older versions of TypeScript demand.
  if (name && type.getProperty("BYTES_PER_ELEMENT")) return name;
  if (name)
    return applied(name, values.slice(target?.outerTypeParameters?.length, target?.typeParameters?.length ?? 0));
  if (isNamed && type.symbol.flags & ts.SymbolFlags.Class) return UNSPELT;
  const value =
    packageNameOf(type.symbol) && checker.resolveName(type.symbol.name, scope.at, ts.SymbolFlags.Value, true);
  if (value && targetOf(checker, value) === type.symbol) return `typeof ${type.symbol.name}`;
  return printMembers(scope, type, print);
}

const widenedEnum = (type: ts.Type): string =>
  (type.isUnion() ? type.types : [type]).every(({ flags }) => flags & ts.TypeFlags.NumberLike) ? "number" : UNSPELT;

/** The package may export a class through an alias of the same name. */
export const isSame = (found: ts.Symbol, symbol: ts.Symbol): boolean =>
  found === symbol ||
  ((symbol.flags & ts.SymbolFlags.Class) !== 0 &&
    packageNameOf(symbol) !== undefined &&
    packageNameOf(found) === symbol.name);

function nameOf({ checker, at, importType }: TypeScope, symbol: ts.Symbol): string | undefined {
  const found = checker.resolveName(symbol.name, at, ts.SymbolFlags.Type, false);
  if (found && isSame(targetOf(checker, found), symbol)) return symbol.name;
  if (packageNameOf(symbol)) return importType(symbol);
  const isGlobal = checker.resolveName(symbol.name, undefined, ts.SymbolFlags.Type, false) === symbol;
  const isValue = symbol.valueDeclaration && isLibraryFile(symbol.valueDeclaration.getSourceFile());
  return isGlobal && isValue ? `globalThis.${symbol.name}` : undefined;
}

function printMembers({ checker }: TypeScope, type: ts.Type, print: (type: ts.Type) => string): string {
  const properties = type.getProperties();
  const calls = type.getCallSignatures();
  if (calls.length === 1 && properties.length === 0) {
    const parameters = calls[0].parameters.map((parameter, at) => {
      const declaration = parameter.valueDeclaration;
      const written = declaration && ts.isParameter(declaration) ? declaration : undefined;
      const name = written && ts.isIdentifier(written.name) ? parameter.name : `value${at}`;
      const mark = written && checker.isOptionalParameter(written) ? "?" : "";
      return `${written?.dotDotDotToken ? `...${name}` : name + mark}: ${print(checker.getTypeOfSymbol(parameter))}`;
    });
    return `(${parameters.join(", ")}) => ${print(calls[0].getReturnType())}`;
  }
  const isSpecial = calls.length + type.getConstructSignatures().length > 0;
  if (isSpecial || properties.some(({ name }) => name.startsWith("__@"))) return UNSPELT;
  const members = [
    ...checker.getIndexInfosOfType(type).map((index) => `[key: ${print(index.keyType)}]: ${print(index.type)}`),
    ...properties.map((property) => {
      const mark = property.flags & ts.SymbolFlags.Optional ? "?" : "";
      return `${JSON.stringify(property.name)}${mark}: ${print(checker.getTypeOfSymbol(property))}`;
    }),
  ];
  return members.length > 0 ? `{ ${members.join("; ")} }` : "object";
}
