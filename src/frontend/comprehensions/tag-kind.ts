// Which of this package's builders a tag is. Its type says so, whatever name or route it came by.
import { ts } from "ts-morph";
import { packageNameOf } from "../package.js";

export interface TagKind {
  readonly kind: "vector" | "matrix" | "tiled" | "scalar" | "list" | "dataset" | "custom";
  /** How many sizes an array builder has. */
  readonly rank?: number;
}

export function tagKindOf(checker: ts.TypeChecker, tag: ts.Expression): TagKind | undefined {
  const type = checker.getTypeAtLocation(tag);
  const name = packageNameOf(type.getSymbol());
  if (name === "scalar" || name === "list" || name === "dataset") return { kind: name };
  if (name === "BuilderTag") return { kind: "custom" };
  if (name !== "TiledTag" && name !== "ArrayTag") return undefined;
  const [argument] = checker.getTypeArguments(type as ts.TypeReference);
  if (argument.isNumberLiteral()) return { kind: "tiled", rank: argument.value };
  const result = packageNameOf(argument.getSymbol());
  if (result === "Vector") return { kind: "vector", rank: 1 };
  return result === "DenseMatrix" ? { kind: "matrix", rank: 2 } : undefined;
}
