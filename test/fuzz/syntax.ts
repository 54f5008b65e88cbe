// The programs that the fuzzer writes, as plain data, so that they can be measured, shrunk and sent to a process.

export const TYPED_ARRAYS = {
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
};

/** What the innermost level of an array is. */
export type Row = "number" | "boolean" | "string" | keyof typeof TYPED_ARRAYS;
export type Type = "number" | "boolean";

export interface ArrayDeclaration {
  readonly name: string;
  readonly row: Row;
  readonly rank: number;
  /** For a flat array, the parameters that hold the length of each dimension after the first. */
  readonly widths?: readonly string[];
  /** A size that the function takes from this array's `length`. */
  readonly measures?: string;
  /** The function allocates the array, with this in every cell, and returns it. */
  readonly fill?: number;
}

/** An affine function of counters and sizes. */
export interface Index {
  readonly terms: Readonly<Record<string, number>>;
  readonly constant: number;
}

export interface Cell {
  readonly kind: "cell";
  readonly type: Type;
  readonly array: string;
  readonly subscripts: readonly Index[];
}

export interface Scalar {
  readonly kind: "scalar";
  readonly type: Type;
  readonly name: string;
}

export type Expression =
  | Cell
  | Scalar
  | { readonly kind: "index"; readonly type: "number"; readonly index: Index }
  /** `$0`, `$1` and so on in the text stand for the operands. */
  | { readonly kind: "form"; readonly type: Type; readonly text: string; readonly operands: readonly Expression[] }
  /** Reads one of the first `TABLE_LENGTH` cells of a vector, or tries to. */
  | {
      readonly kind: "lookup";
      readonly type: "number";
      readonly array: string;
      readonly operands: readonly Expression[];
    };

export const TABLE_LENGTH = 8;

/** Covers the greatest of `from` up to, but not including, the least of `below`. A negative step starts at the top. */
export interface Loop {
  readonly kind: "loop";
  readonly counter: string;
  readonly from: readonly Index[];
  readonly below: readonly Index[];
  readonly step: number;
  readonly body: readonly Statement[];
}

export type Statement =
  | Loop
  | {
      readonly kind: "if";
      readonly value: Expression;
      readonly body: readonly Statement[];
      readonly otherwise: readonly Statement[];
    }
  | { readonly kind: "continue"; readonly value: Expression }
  | { readonly kind: "assign"; readonly target: Cell | Scalar; readonly operator: string; readonly value: Expression }
  | { readonly kind: "let"; readonly name: string; readonly value: Expression }
  /** Names a row of a nested matrix. Later cells of that row go through the name. */
  | { readonly kind: "row"; readonly array: string; readonly index: Index }
  | { readonly kind: "swap"; readonly arrays: readonly [string, string]; readonly destructured: boolean };

/** A function of `SIZES`, of the number `alpha` and of its arrays. */
export interface Program {
  readonly family: string;
  readonly arrays: readonly ArrayDeclaration[];
  readonly body: readonly Statement[];
  /** Scalars, declared at the top of the body, that the function returns. */
  readonly returned: readonly string[];
}

export const SIZES = ["n", "m", "p", "steps"];

export type IndexLike = Index | string | number;

function toIndex(value: IndexLike): Index {
  if (typeof value === "object") return value;
  return typeof value === "string" ? { terms: { [value]: 1 }, constant: 0 } : { terms: {}, constant: value };
}

export function plus(...parts: IndexLike[]): Index {
  const terms: Record<string, number> = {};
  let constant = 0;
  for (const part of parts.map(toIndex)) {
    constant += part.constant;
    for (const [name, factor] of Object.entries(part.terms)) terms[name] = (terms[name] ?? 0) + factor;
  }
  return { terms: Object.fromEntries(Object.entries(terms).filter(([, factor]) => factor !== 0)), constant };
}

export const times = (factor: number, name: string): Index => ({ terms: { [name]: factor }, constant: 0 });
export const minus = (left: IndexLike, name: string): Index => plus(left, times(-1, name));

export const form = (text: string, ...operands: Expression[]): Expression => ({
  kind: "form",
  type: "number",
  text,
  operands,
});
export const test = (text: string, ...operands: Expression[]): Expression => ({
  kind: "form",
  type: "boolean",
  text,
  operands,
});
export const indexValue = (index: IndexLike): Expression => ({ kind: "index", type: "number", index: toIndex(index) });
export const scalar = (name: string, type: Type = "number"): Scalar => ({ kind: "scalar", type, name });

export function cell({ name, row }: ArrayDeclaration, ...subscripts: IndexLike[]): Cell {
  return { kind: "cell", type: row === "boolean" ? row : "number", array: name, subscripts: subscripts.map(toIndex) };
}

export function loop(counter: string, from: IndexLike, below: IndexLike, body: readonly Statement[], step = 1): Loop {
  return { kind: "loop", counter, from: [toIndex(from)], below: [toIndex(below)], step, body };
}

export const assign = (target: Cell | Scalar, value: Expression, operator = "="): Statement => ({
  kind: "assign",
  target,
  operator,
  value,
});
export const declare = ({ name }: Scalar, value: Expression): Statement => ({ kind: "let", name, value });
export const when = (value: Expression, body: Statement[], otherwise: Statement[] = []): Statement => ({
  kind: "if",
  value,
  body,
  otherwise,
});

function partsOf(expression: Expression): Expression[] {
  return [expression, ...("operands" in expression ? expression.operands.flatMap(partsOf) : [])];
}

/** Every expression in the statement itself, leaving out the statements within it. */
export function expressionsOf(statement: Statement): Expression[] {
  return [
    ...("target" in statement ? [statement.target] : []),
    ...("value" in statement ? partsOf(statement.value) : []),
  ];
}

export function childrenOf(statement: Statement): readonly Statement[] {
  if (statement.kind === "if") return [...statement.body, ...statement.otherwise];
  return statement.kind === "loop" ? statement.body : [];
}

export function allStatements(body: readonly Statement[]): Statement[] {
  return body.flatMap((statement) => [statement, ...allStatements(childrenOf(statement))]);
}
