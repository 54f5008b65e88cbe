// A comprehension over flat arrays, as a function of plain loops.
import type { Comprehension, Monoid } from "../language/syntax.js";
import type { Context, Host, TileFunction } from "../query.js";
import { Scope } from "../rules/scope.js";
import { fillCells } from "./cells.js";

export interface TileRequest {
  readonly name: string;
  /** In order, such as `a: Float64Array`. They declare the hosts, their extents, the integers and the output. */
  readonly parameters: readonly string[];
  /** What the body's host numbers mean: "flat" arrays, scalars, functions and monoids. */
  readonly hosts: readonly Host[];
  /** Integer parameters that the body uses as free names, such as a tile's origin. Extents need no mention. */
  readonly integers?: readonly string[];
  /** Normalised, with a head of `(key, value)`. Keys outside the output's extents are dropped. */
  readonly body: Comprehension;
  readonly output: { readonly cells: string; readonly extents: readonly string[] };
  /** Folds each value into the cell that is there, instead of replacing it. The body must not group. */
  readonly accumulate?: Monoid;
}

/** A body that groups needs an output of zeros. */
export function tileFunction(request: TileRequest, context: Context): TileFunction {
  const { name, parameters, hosts, integers = [], body, output, accumulate } = request;
  const scope = Scope.of(hosts, context, [...integers, ...output.extents]);
  const loops = fillCells(body, { ...output, accumulate }, scope);
  return { name, text: `function ${name}(${parameters.join(", ")}): void {\n${loops}\n}` };
}
