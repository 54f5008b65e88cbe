// The syntax tree of a comprehension. The interpreter and every rewrite rule work on it.

/** Offsets into the template's text, in which each `${...}` counts as one character. A rule's new nodes reuse a span. */
export interface Place {
  readonly start: number;
  readonly end: number;
}

type Placed<Node> = Node & { readonly at: Place };

export type Pattern = Placed<
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "wildcard" }
  | { readonly kind: "tuple"; readonly items: readonly Pattern[] }
>;

export type UnaryOperator = "-" | "+" | "!" | "~";
// prettier-ignore
export type BinaryOperator =
  | "+" | "-" | "*" | "/" | "%" | "**" | "&" | "|" | "^" | "<<" | ">>" | ">>>"
  | "==" | "!=" | "<" | "<=" | ">" | ">=" | "&&" | "||";

export type BuiltInMonoid = "+" | "*" | "min" | "max" | "&&" | "||";
export type Monoid = BuiltInMonoid | { readonly host: number };

export type Expression = Placed<
  | { readonly kind: "literal"; readonly value: number | string | boolean }
  | { readonly kind: "name"; readonly name: string }
  /** A value from `${...}`, by its position among the hosts. */
  | { readonly kind: "host"; readonly host: number }
  | { readonly kind: "tuple"; readonly items: readonly Expression[] }
  | { readonly kind: "unary"; readonly operator: UnaryOperator; readonly operand: Expression }
  | {
      readonly kind: "binary";
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | {
      readonly kind: "conditional";
      readonly test: Expression;
      readonly then: Expression;
      readonly otherwise: Expression;
    }
  /** `Math.name(...)`. Constants such as `Math.PI` are read as literals. */
  | { readonly kind: "math"; readonly name: string; readonly values: readonly Expression[] }
  /** `${f}(...)`. */
  | { readonly kind: "call"; readonly host: number; readonly values: readonly Expression[] }
  /** `.length` of a group or a string, or a field of a record. */
  | { readonly kind: "field"; readonly of: Expression; readonly name: string }
  /** `N[i, j]`, which drops the element if there is no such cell. */
  | { readonly kind: "index"; readonly of: Expression; readonly subscripts: readonly Expression[] }
  | { readonly kind: "range"; readonly from: Expression; readonly to: Expression; readonly inclusive: boolean }
  | { readonly kind: "reduce"; readonly monoid: Monoid; readonly of: Expression }
  | { readonly kind: "comprehension"; readonly head: Expression; readonly qualifiers: readonly Qualifier[] }
  /** Made by rules only: a cell of a dense host that is known to be there. */
  | { readonly kind: "cell"; readonly host: number; readonly subscripts: readonly Expression[] }
  /** Made by rules only: a dense host's length along an axis. */
  | { readonly kind: "extent"; readonly host: number; readonly axis: number }
>;

export type Qualifier = Placed<
  | { readonly kind: "generator"; readonly pattern: Pattern; readonly source: Expression }
  | { readonly kind: "let"; readonly pattern: Pattern; readonly value: Expression }
  | { readonly kind: "guard"; readonly test: Expression }
  /** `group by p`, or with `key`, `group by p : key`. */
  | { readonly kind: "group"; readonly pattern: Pattern; readonly key?: Expression }
>;

export type Comprehension = Extract<Expression, { kind: "comprehension" }>;
