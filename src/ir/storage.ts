/** What its TypeScript type says about a value that a comprehension is given. */
export type TypedStorage =
  | { readonly kind: "scalar"; readonly type: "number" | "boolean" | "string" }
  /** Arrays or typed arrays, read as `a[i][j]`. Rows may be ragged. */
  | { readonly kind: "nested"; readonly rank: number; readonly cell: "number" | "boolean" | "other" }
  /** A `Vector` or a `DenseMatrix`. */
  | { readonly kind: "dense"; readonly rank: 1 | 2 }
  /** A Float64Array in row-major order, with the names of the variables that hold its extents. */
  | { readonly kind: "flat"; readonly extents: readonly string[] }
  | { readonly kind: "sparse" }
  | { readonly kind: "tiled"; readonly rank: 1 | 2 }
  | { readonly kind: "dataset"; readonly recordType: string }
  /** Any other iterable, which gives its items. */
  | { readonly kind: "items"; readonly itemType: string }
  | { readonly kind: "function" }
  | { readonly kind: "monoid" }
  /** A record, or a type that does not settle it: a source is then sparsified at run time. */
  | { readonly kind: "other" };
