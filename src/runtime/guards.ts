// Checks that the arguments are what the plan takes them for, and finds their rows. Cells are checked as they are copied.
import { Refusal } from "./outcome.js";
import { isIndexable, type Arguments } from "./parameters.js";
import type { ArrayPlan, Element } from "./plan.js";
import type { Program, ProgramArray } from "./program.js";
import type { Span } from "./scope.js";

export type NumericArray =
  | Float64Array
  | Float32Array
  | Int32Array
  | Uint32Array
  | Int16Array
  | Uint16Array
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray;

export type Row = unknown[] | NumericArray | string;

/** An array of the plan, in one call. */
export interface Operand {
  readonly plan: ArrayPlan;
  readonly value: unknown;
  readonly used: Span | undefined;
  readonly written: Span | undefined;
  /** The caller's rows that `used` reaches, in row-major order. A flat array has one; a scalar or local array none. */
  readonly rows: readonly Row[];
  /** For a flat array, the cells between neighbours along each dimension. */
  readonly strides: readonly number[] | undefined;
}

const TYPED_ARRAYS: Readonly<Partial<Record<Element, string>>> = {
  f64: "Float64Array",
  f32: "Float32Array",
  i32: "Int32Array",
  u32: "Uint32Array",
  i16: "Int16Array",
  u16: "Uint16Array",
  i8: "Int8Array",
  u8: "Uint8Array",
  u8clamped: "Uint8ClampedArray",
};
const NUMERIC = new Set(Object.values(TYPED_ARRAYS));
const LONGEST_ARRAY = 2 ** 32 - 1;

const outOfBounds = (array: ArrayPlan): Refusal => new Refusal(`a subscript of ${array.name} is out of bounds`);

export function flatIndex(subscripts: readonly number[], strides: readonly number[]): number {
  return subscripts.reduce((sum, subscript, d) => sum + subscript * strides[d], 0);
}

/** The lowest and highest index that a span reaches in each of the caller's rows. */
export function endsInRow({ first, last }: Span, strides: readonly number[] | undefined): [number, number] {
  return strides ? [flatIndex(first, strides), flatIndex(last, strides)] : [first.at(-1)!, last.at(-1)!];
}

/** Whether a row is a typed array that stores its cells just as kernels do. */
export function hasOwnType(row: Row, element: Element): boolean {
  return ArrayBuffer.isView(row) && row[Symbol.toStringTag] === TYPED_ARRAYS[element];
}

export function checkOperands(program: Program, given: Arguments): Operand[] {
  return program.arrays.map((array) => checkOperand(program, array, given[array.plan.name]));
}

function checkOperand(program: Program, array: ProgramArray, value: unknown): Operand {
  const { values, scope } = program;
  const { plan } = array;
  const used = array.used(values);
  const written = used && array.written?.(values);
  const needed = array.rows.flatMap((box) => box(values) ?? []);
  const widths = array.flat?.map((length) => length(values));
  const strides = widths?.reduceRight((later, width) => [width * later[0], ...later], [1]);
  const rows: Row[] = [];
  const operand = { plan, value, used, written, rows, strides };
  if (plan.rank === 0) return operand;

  if (used && widths && !fits(used, [Infinity, ...widths])) throw new Refusal(`the rows of ${plan.name} overlap`);
  const extents = array.extents?.map((extent) => extent(values));
  if (extents) checkExtents(operand, extents, needed);
  if (plan.origin === "local") return operand;

  plan.lengths?.forEach((name, level) => {
    if (name !== null) checkLengths(plan, value, level, values[scope.slotOf(name)]);
  });
  for (const span of needed) visitRows(plan, value, span, strides ? 0 : span.first.length, () => undefined);
  if (!used) return operand;
  const [first, last] = endsInRow(used, strides);
  visitRows(plan, value, used, strides ? 0 : plan.rank - 1, (row) => {
    checkKind(plan, row, written !== undefined);
    if (first < 0 || last >= row.length) throw outOfBounds(plan);
    rows.push(row as Row);
  });
  return operand;
}

function fits({ first, last }: Span, lengths: readonly number[]): boolean {
  return first.every((low, d) => low >= 0 && last[d] < (lengths[d] ?? Infinity));
}

function checkExtents({ plan, used, strides }: Operand, extents: readonly number[], needed: readonly Span[]): void {
  if (extents.some((extent) => extent < 0 || extent > LONGEST_ARRAY)) {
    throw new Refusal(`${plan.name} would have an invalid length`);
  }
  const isTotal = used && strides && extents.length === 1;
  const cells = isTotal ? { first: [flatIndex(used.first, strides)], last: [flatIndex(used.last, strides)] } : used;
  if ([cells, ...needed].some((span) => span && !fits(span, extents))) throw outOfBounds(plan);
}

function checkLengths(array: ArrayPlan, value: unknown, level: number, length: number): void {
  if (!isIndexable(value)) throw new Refusal(`${array.name} is not an array of the declared shape`);
  if (level > 0)
    for (let index = 0; index < value.length; index++) checkLengths(array, value[index], level - 1, length);
  else if (value.length !== length) throw new Refusal(`the rows of ${array.name} differ in length`);
}

/** Visits what the first `depth` subscripts of a span select. */
function visitRows(
  array: ArrayPlan,
  root: unknown,
  span: Span,
  depth: number,
  visit: (row: ArrayLike<unknown>) => void,
): void {
  function descend(value: unknown, level: number): void {
    if (!isIndexable(value) || (level < depth && !Array.isArray(value))) {
      throw new Refusal(`${array.name} is not an array of the declared shape`);
    }
    if (level === depth) return visit(value);
    if (span.first[level] < 0 || span.last[level] >= value.length) throw outOfBounds(array);
    for (let index = span.first[level]; index <= span.last[level]; index++) descend(value[index], level + 1);
  }
  descend(root, 0);
}

function checkKind({ name, element }: ArrayPlan, row: ArrayLike<unknown>, isWritten: boolean): void {
  let fitting: boolean;
  if (Array.isArray(row)) {
    fitting = element === "f64" || element === "bool";
    if (isWritten && !Object.isExtensible(row)) throw new Refusal(`${name} is frozen or sealed`);
  } else if (typeof row === "string") fitting = element === "char" && !isWritten;
  else {
    const type = (row as NumericArray)[Symbol.toStringTag];
    fitting = type === TYPED_ARRAYS[element] || (element === "f64" && !isWritten && NUMERIC.has(type));
  }
  if (!fitting) throw new Refusal(`${name} is not the declared kind of array`);
}
