// The logical plan: an immutable graph of operations. Each constructor works out what is known of its result.
import type { Axis, Matrix } from "../matrix.js";
import type { Blocks } from "./blocks.js";
import type { Step } from "./operators/cell-program.js";
import type { BlockMapping } from "./operators/map-block.js";
import type { Window } from "./operators/rearrange.js";
import type { Temporaries } from "./physical-plan.js";
import type { ProductOptions } from "./products/plan.js";

export interface Facts {
  readonly rows: number;
  readonly columns: number;
  readonly sparse: boolean;
  /** How many values are stored: an estimate. */
  readonly entries: number;
}

export interface Conversion {
  readonly label: string;
  /** What tells it from another with the same label. */
  readonly parameters: readonly unknown[];
  apply(blocks: Blocks): Blocks;
}

export type Operation =
  /** `temporaries` serve the first computation of a cached matrix. */
  | { readonly kind: "source"; readonly blocks: Blocks; readonly label: string; readonly temporaries?: Temporaries }
  /** A matrix of one row or one column is repeated to the shape in the facts. */
  | { readonly kind: "inCore"; readonly matrix: Matrix; readonly transposed: boolean }
  | { readonly kind: "transpose" }
  | { readonly kind: "cells"; readonly steps: readonly Step[] }
  | { readonly kind: "product"; readonly transposed: readonly [boolean, boolean]; readonly options: ProductOptions }
  | { readonly kind: "slice"; readonly window: Window }
  | { readonly kind: "bind"; readonly axis: Axis }
  | { readonly kind: "mapBlock"; readonly mapping: BlockMapping }
  /** Keeps every value. */
  | { readonly kind: "convert"; readonly conversion: Conversion };

export type Expression = Facts & Operation & { readonly inputs: readonly Expression[] };
export type Node<Kind extends Operation["kind"]> = Expression & { readonly kind: Kind };

export const factsOf = ({ rows, columns, sparse, entries }: Facts): Facts => ({ rows, columns, sparse, entries });
export const density = ({ rows, columns, entries }: Facts): number => Math.min(1, entries / (rows * columns || 1));

export function factsFor(rows: number, columns: number, sparse: boolean, entries: number): Facts {
  return { rows, columns, sparse, entries: sparse ? Math.min(Math.ceil(entries), rows * columns) : rows * columns };
}

export function flipped(facts: Facts, flip: boolean = true): Facts {
  return flip ? { ...factsOf(facts), rows: facts.columns, columns: facts.rows } : facts;
}

export function source(blocks: Blocks, label: string, temporaries?: Temporaries): Node<"source"> {
  return { ...factsOf(blocks.grid), kind: "source", blocks, label, temporaries, inputs: [] };
}

export function transpose(input: Expression): Expression {
  if (input.kind === "inCore") return { ...input, ...flipped(input), transposed: !input.transposed };
  return { ...flipped(input), kind: "transpose", inputs: [input] };
}

/** Takes the nonzeros to be scattered evenly. */
export function productFacts(left: Facts, right: Facts): Facts {
  const filled = -Math.expm1(-density(left) * density(right) * left.columns);
  return factsFor(left.rows, right.columns, left.sparse && right.sparse, filled * left.rows * right.columns);
}

export function product(
  left: Expression,
  right: Expression,
  transposed: readonly [boolean, boolean] = [false, false],
  options: ProductOptions = {},
): Expression {
  const facts = productFacts(flipped(left, transposed[0]), flipped(right, transposed[1]));
  return { ...facts, kind: "product", transposed, options, inputs: [left, right] };
}

export function slice(input: Expression, window: Window): Expression {
  const [rows, columns] = [window.rowEnd - window.rowStart, window.columnEnd - window.columnStart];
  const facts = factsFor(rows, columns, input.sparse, density(input) * rows * columns);
  return { ...facts, kind: "slice", window, inputs: [input] };
}

export function bind(axis: Axis, inputs: readonly Expression[]): Expression {
  const total = (fact: "rows" | "columns" | "entries"): number => inputs.reduce((sum, input) => sum + input[fact], 0);
  const [rows, columns] = axis === "row" ? [total("rows"), inputs[0].columns] : [inputs[0].rows, total("columns")];
  const sparse = inputs.some((input) => input.sparse);
  return { ...factsFor(rows, columns, sparse, total("entries")), kind: "bind", axis, inputs };
}

export function convert(input: Expression, conversion: Conversion, sparse: boolean = input.sparse): Expression {
  const facts = factsFor(input.rows, input.columns, sparse, input.entries);
  return { ...facts, kind: "convert", conversion, inputs: [input] };
}
