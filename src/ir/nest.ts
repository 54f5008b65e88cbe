// A loop nest, free of TypeScript's syntax. Names match /^[A-Za-z][A-Za-z0-9_]*$/, are not reserved words, and are
// unique in the nest, except that loops which do not enclose each other may share a counter. Passes start theirs with _.
import type { Formula } from "../runtime/formula.js";
import type { ArrayShape, Element, Plan } from "../runtime/plan.js";
import type { Span } from "./diagnostic.js";

export type { ArrayShape, Element, Formula };

/** A subscript that depends on the data. In a finished nest only loads have them, and only where the array has a length parameter. */
export interface DataSubscript {
  readonly data: Expression;
  /** The source evaluates the load only where this boolean holds, so elsewhere the subscript may be out of bounds. */
  readonly when?: Expression;
}

export type Subscript = Formula | DataSubscript;

export interface Access {
  readonly array: string;
  readonly subscripts: readonly Subscript[];
}

export type Arithmetic = "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>" | ">>>";
export type Comparison = "<" | "<=" | "==" | "!=";

/**
 * A number or a boolean, with JavaScript's meaning and no side effect; every operand is always evaluated.
 * A boolean counts as 0 or 1 wherever a number is wanted. Cells of `bool` arrays load as booleans.
 */
export type Expression =
  | { readonly kind: "constant"; readonly value: number | boolean }
  /** A counter or an integer parameter, as a number. */
  | { readonly kind: "index"; readonly name: string }
  | { readonly kind: "load"; readonly access: Access }
  /** `truthy` is `Boolean(x)` of a number; `not` takes a boolean. */
  | { readonly kind: "unary"; readonly operator: "-" | "not" | "truthy"; readonly operands: readonly [Expression] }
  /** `and` and `or` take booleans. */
  | {
      readonly kind: "binary";
      readonly operator: Arithmetic | Comparison | "and" | "or";
      readonly operands: readonly [Expression, Expression];
    }
  | { readonly kind: "select"; readonly operands: readonly [condition: Expression, Expression, Expression] }
  /** `Math[name]`. `min` and `max` have exactly two operands. */
  | { readonly kind: "math"; readonly name: string; readonly operands: readonly Expression[] }
  /** What a number reads back as after a store into such a cell. Made by passes, never by the frontend. */
  | { readonly kind: "stored"; readonly element: Element; readonly operands: readonly [Expression] };

/** Runs from `first` by `step` while not past `last`. Bounds are affine in parameters and enclosing counters. */
export interface Loop {
  readonly kind: "loop";
  readonly counter: string;
  readonly first: Formula;
  readonly last: Formula;
  readonly step: number;
  /** It runs only from `from` to below `below`, or else for `from` alone. Data outside `first` to `last` is a fault. */
  readonly data?: { readonly from: Expression; readonly below?: Expression };
  readonly body: readonly NestNode[];
}

/** A branch on an affine condition. One on data is an assignment to a local `bool` scalar, and selects. */
export interface Branch {
  readonly kind: "branch";
  readonly condition: Formula;
  readonly consequent: readonly NestNode[];
  readonly alternative: readonly NestNode[];
}

/** The store converts as JavaScript does for the target's element. */
export interface Assignment {
  readonly kind: "assign";
  readonly target: Access;
  readonly value: Expression;
}

/** The source would throw here unless this row exists, as it does for `a[i].length`. */
export interface RowUse {
  readonly kind: "row";
  readonly array: string;
  readonly subscripts: readonly Formula[];
}

export type NestNode = Loop | Branch | Assignment | RowUse;

/** A run of loops and assignments. It may have several loops at the top. */
export interface Nest {
  readonly name: string;
  readonly span: Span;
  readonly parameters: readonly string[];
  readonly guards: Plan["guards"];
  /** Scalars too, as arrays of rank 0: a temporary is `local`, a value that comes from outside an `argument`. */
  readonly arrays: readonly ArrayShape[];
  readonly body: readonly NestNode[];
}
