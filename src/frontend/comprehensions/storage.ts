// What a host's type says about how it is stored. Where the type leaves room for doubt, it says nothing.
import { ts } from "ts-morph";
import type { TypedStorage } from "../../ir/storage.js";
import { packageNameOf } from "../package.js";
import { MAX_RANK, TYPED_ARRAYS } from "../types.js";
import { printType, type TypeScope } from "./print-type.js";

const OTHER: TypedStorage = { kind: "other" };

function membersOf(checker: ts.TypeChecker, type: ts.Type): readonly ts.Type[] {
  const bound = checker.getBaseConstraintOfType(type) ?? type;
  return bound.isUnion() ? bound.types : [bound];
}

/** The classes and interfaces of `tilewright` that a type is, or extends. */
function packageTypesOf(type: ts.Type): string[] {
  if (type.isIntersection()) return type.types.flatMap(packageTypesOf);
  const declared = (type as ts.TypeReference).target ?? type;
  const own = [type.aliasSymbol, type.getSymbol()].flatMap((symbol) => packageNameOf(symbol) ?? []);
  return [...own, ...(declared.getBaseTypes() ?? []).flatMap(packageTypesOf)];
}

/** The storage of each type that the host may have. */
export function storagesOf(scope: TypeScope, type: ts.Type): TypedStorage[] {
  const all = membersOf(scope.checker, type).flatMap((member) => storageOfMember(scope, member));
  return [...new Map(all.map((storage) => [JSON.stringify(storage), storage])).values()];
}

function scalarOf(type: ts.Type): "number" | "boolean" | "string" | undefined {
  if (type.isIntersection()) return type.types.map(scalarOf).find(Boolean);
  if (type.flags & ts.TypeFlags.NumberLike) return "number";
  if (type.flags & ts.TypeFlags.BooleanLike) return "boolean";
  return type.flags & ts.TypeFlags.StringLike ? "string" : undefined;
}

function storageOfMember(scope: TypeScope, type: ts.Type): TypedStorage | TypedStorage[] {
  const { checker } = scope;
  const scalar = scalarOf(type);
  if (scalar) return { kind: "scalar", type: scalar };
  const ours = packageTypesOf(type);
  const [argument] = typeArgumentsOf(checker, type);
  if (ours.includes("Dataset")) return { kind: "dataset", recordType: argument ? printType(scope, argument) : "any" };
  if (ours.includes("TiledArray") && type.getProperty("rank")) return tiledStorages(checker, type);
  if (ours.includes("DenseMatrix")) return { kind: "dense", rank: 2 };
  if (ours.includes("Vector")) return { kind: "dense", rank: 1 };
  if (ours.includes("SparseMatrix")) return { kind: "sparse" };
  if (type.getCallSignatures().length > 0) return { kind: "function" };
  if (type.getProperty("zero") && type.getProperty("combine")) return { kind: "monoid" };
  if (type.getProperty("sparsify")) return OTHER;
  if (isArray(checker, type)) return nestedStorage(checker, type, 0) ?? OTHER;
  const item = couldBeArray(checker, type) ? undefined : itemOf(checker, type);
  return item ? { kind: "items", itemType: printType(scope, item) } : OTHER;
}

function tiledStorages(checker: ts.TypeChecker, type: ts.Type): TypedStorage[] {
  const rank = checker.getTypeOfSymbol(type.getProperty("rank")!);
  const ranks = ([1, 2] as const).filter((one) => !rank.isNumberLiteral() || rank.value === one);
  return ranks.map((one) => ({ kind: "tiled", rank: one }));
}

const typeArgumentsOf = (checker: ts.TypeChecker, type: ts.Type): readonly ts.Type[] =>
  (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference
    ? checker.getTypeArguments(type as ts.TypeReference)
    : [];

const isArray = (checker: ts.TypeChecker, type: ts.Type): boolean =>
  checker.isArrayType(type) || checker.isTupleType(type) || TYPED_ARRAYS.has(type.getSymbol()?.name ?? "");

/** An array gives its indices too, so `Iterable<T>` does not say what a generator gets. */
function couldBeArray(checker: ts.TypeChecker, type: ts.Type): boolean {
  if (type.getNumberIndexType() || type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) return true;
  const isObject = type.flags & (ts.TypeFlags.Object | ts.TypeFlags.NonPrimitive | ts.TypeFlags.Intersection);
  const required = type.getProperties().filter(({ flags }) => !(flags & ts.SymbolFlags.Optional));
  return isObject !== 0 && required.every(({ name }) => name.startsWith("__@iterator") || name in []);
}

function nestedStorage(checker: ts.TypeChecker, type: ts.Type, rank: number): TypedStorage | undefined {
  const [first, ...others] = membersOf(checker, type).map((member): TypedStorage | undefined => {
    if (isArray(checker, member))
      return rank < MAX_RANK ? nestedStorage(checker, member.getNumberIndexType()!, rank + 1) : undefined;
    const scalar = scalarOf(member);
    if (scalar) return { kind: "nested", rank, cell: scalar === "string" ? "other" : scalar };
    return couldBeArray(checker, member) ? undefined : { kind: "nested", rank, cell: "other" };
  });
  if (first?.kind !== "nested" || others.some((one) => one?.kind !== "nested" || one.rank !== first.rank))
    return undefined;
  return others.every((one) => one?.kind === "nested" && one.cell === first.cell) ? first : { ...first, cell: "other" };
}

function itemOf(checker: ts.TypeChecker, type: ts.Type): ts.Type | undefined {
  const method = type.getProperties().find(({ name }) => name.startsWith("__@iterator@"));
  const iterator = method && checker.getTypeOfSymbol(method).getCallSignatures().at(0)?.getReturnType();
  return iterator && typeArgumentsOf(checker, iterator).at(0);
}
