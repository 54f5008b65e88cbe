// As much of a value's type as checking needs.
import type { Storage } from "../query.js";

export type Shape =
  | { readonly kind: "unknown" | "scalar" | "function" | "monoid" }
  | { readonly kind: "tuple"; readonly items: readonly Shape[] }
  | { readonly kind: "list"; readonly item: Shape; readonly isGroup?: true }
  | { readonly kind: "array"; readonly rank: number; readonly cell: Shape };

export const UNKNOWN: Shape = { kind: "unknown" };
export const SCALAR: Shape = { kind: "scalar" };

export const keyShape = (rank: number): Shape =>
  rank === 1 ? SCALAR : { kind: "tuple", items: new Array<Shape>(rank).fill(SCALAR) };

export function shapeOfStorage(storage: Storage): Shape {
  switch (storage.kind) {
    case "scalar":
      return SCALAR;
    case "nested":
      return storage.cell === "other" ? UNKNOWN : { kind: "array", rank: storage.rank, cell: SCALAR };
    case "dense":
    case "tiled":
      return { kind: "array", rank: storage.rank, cell: SCALAR };
    case "flat":
      return { kind: "array", rank: storage.extents.length, cell: SCALAR };
    case "sparse":
      return { kind: "array", rank: 2, cell: SCALAR };
    case "dataset":
    case "items":
      return { kind: "list", item: UNKNOWN };
    case "function":
    case "monoid":
      return { kind: storage.kind };
    case "custom":
    case "other":
      return UNKNOWN;
  }
}

/** What a generator takes from a source of this shape. */
export function itemShape(source: Shape): Shape {
  if (source.kind === "array") return { kind: "tuple", items: [keyShape(source.rank), source.cell] };
  return source.kind === "list" ? source.item : UNKNOWN;
}

/** The outline of a pattern that matches, such as `((_, _), _)`. */
export function outline(shape: Shape, depth = 0): string {
  return shape.kind === "tuple" && depth < 3
    ? `(${shape.items.map((item) => outline(item, depth + 1)).join(", ")})`
    : "_";
}

export function describe(shape: Shape): string {
  if (shape.kind === "tuple") return `a tuple of ${shape.items.length}`;
  if (shape.kind === "list") return shape.isGroup ? "a group" : "a list";
  return shape.kind === "array" ? "an array" : `a ${shape.kind}`;
}
