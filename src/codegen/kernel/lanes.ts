// JavaScript computes in float64. Where ranges prove that narrower integers give the same cells, more lanes fit.
import { isData, memoised, nodesOf } from "../../ir/expression.js";
import { LANE_BYTES, type Lane } from "../../ir/kernel.js";
import type { ArrayShape, Element, Expression } from "../../ir/nest.js";
import { shapeOf, type Store } from "../../ir/program.js";
import { ELEMENT_BYTES } from "../../runtime/plan.js";

/** Every value is an integer from `low` to `high`, held exactly by a float64. */
interface IntegerRange {
  readonly low: number;
  readonly high: number;
  readonly maybeNegativeZero?: boolean;
}

const signed = (bits: number): IntegerRange => ({ low: -(2 ** (bits - 1)), high: 2 ** (bits - 1) - 1 });
const unsigned = (bits: number): IntegerRange => ({ low: 0, high: 2 ** bits - 1 });
const BOOLEAN = unsigned(1);

function cellRange(element: Element): IntegerRange | undefined {
  if (element === "f64" || element === "f32") return undefined;
  return element === "bool" ? BOOLEAN : (element.startsWith("i") ? signed : unsigned)(8 * ELEMENT_BYTES[element]);
}

const within = (inner: IntegerRange, outer: IntegerRange): boolean =>
  inner.low >= outer.low && inner.high <= outer.high;

function spanning(values: readonly number[], maybeNegativeZero: boolean): IntegerRange | undefined {
  const range = { low: Math.min(...values), high: Math.max(...values), maybeNegativeZero };
  return within(range, signed(53)) ? range : undefined;
}

const ends = (ranges: readonly IntegerRange[]): number[] => ranges.flatMap(({ low, high }) => [low, high]);

/** The narrowest lanes in which all of `stores` come out as in JavaScript. */
export function narrowestLane(arrays: readonly ArrayShape[], stores: readonly Store[], choices: readonly Lane[]): Lane {
  return choices.find((lane) => fitsLane(arrays, stores, lane)) ?? "f64";
}

function fitsLane(arrays: readonly ArrayShape[], stores: readonly Store[], lane: Lane): boolean {
  const bytes = LANE_BYTES[lane];
  const elementOf = (array: string): Element => shapeOf({ arrays }, array).element;

  /** Defined when the lane's bits are the low bits of the true value, which need not itself fit. */
  const rangeOf: (node: Expression) => IntegerRange | undefined = memoised((node: Expression) => {
    if (node.kind === "constant") {
      const value = Number(node.value);
      return Number.isInteger(value) ? spanning([value], Object.is(value, -0)) : undefined;
    }
    if (node.kind === "index") return signed(32);
    if (node.kind === "load") {
      const element = elementOf(node.access.array);
      return ELEMENT_BYTES[element] <= bytes && !node.access.subscripts.some(isData) ? cellRange(element) : undefined;
    }
    const ranges = node.operands.map(rangeOf);
    return ranges.every((range) => range !== undefined) ? combine(node, ranges) : undefined;
  });

  const fits = (range: IntegerRange): boolean => within(range, signed(8 * bytes));
  const tellsApart = (ranges: readonly IntegerRange[]): boolean =>
    Math.max(...ends(ranges)) - Math.min(...ends(ranges)) < 2 ** (8 * bytes);

  function combine(
    node: Extract<Expression, { operands: unknown }>,
    ranges: readonly IntegerRange[],
  ): IntegerRange | undefined {
    const [a, b] = ranges;
    const zero = ranges.some((range) => range.maybeNegativeZero);
    const operator =
      node.kind === "unary" || node.kind === "binary" ? node.operator : node.kind === "math" ? node.name : node.kind;
    switch (operator) {
      case "select":
        return spanning(ends(ranges.slice(1)), zero);
      case "stored":
        return node.kind === "stored" &&
          canStore(node.element, a) &&
          (lane === "i32" || ELEMENT_BYTES[node.element] === bytes)
          ? cellRange(node.element)
          : undefined;
      case "not":
      case "and":
      case "or":
        return BOOLEAN;
      case "truthy":
        return tellsApart([a, { low: 0, high: 0 }]) ? BOOLEAN : undefined;
      case "==":
      case "!=":
        return tellsApart(ranges) ? BOOLEAN : undefined;
      case "<":
      case "<=":
        return ranges.every(fits) ? BOOLEAN : undefined;
      case "+":
        return spanning([a.low + b.low, a.high + b.high], zero);
      case "-":
        return b ? spanning([a.low - b.high, a.high - b.low], zero) : spanning([-a.low, -a.high], true);
      case "*":
        return lane === "i8"
          ? undefined
          : spanning(
              ends([a]).flatMap((x) => [x * b.low, x * b.high]),
              zero || a.low < 0 || b.low < 0,
            );
      case "imul":
        return lane === "i32" ? signed(32) : undefined;
      case "min":
      case "max": {
        const pick = operator === "min" ? Math.min : Math.max;
        return ranges.every(fits) ? spanning([pick(a.low, b.low), pick(a.high, b.high)], zero) : undefined;
      }
      case "abs":
        return fits(a) ? spanning([0, Math.abs(a.low), Math.abs(a.high)], false) : undefined;
      case "&": {
        const masks = ranges.filter((range) => within(range, unsigned(31)));
        return masks.length > 0 ? { low: 0, high: Math.min(...masks.map(({ high }) => high)) } : signed(32);
      }
      case "|":
      case "^":
        return ranges.every((range) => within(range, unsigned(31)))
          ? unsigned(32 - Math.clz32(a.high | b.high))
          : signed(32);
      case "<<":
      case ">>":
      case ">>>": {
        if (lane !== "i32" || node.operands[1]?.kind !== "constant") return undefined;
        if (operator === ">>>") return unsigned(32 - (b.low & 31));
        const shifted = ends([within(a, signed(32)) ? a : signed(32)]).map((x) =>
          Math.floor(x * 2 ** (operator === "<<" ? b.low & 31 : -(b.low & 31))),
        );
        const range = spanning(shifted, false);
        return range && within(range, signed(32)) ? range : signed(32);
      }
      default:
        return undefined;
    }
  }

  function canStore(element: Element, range: IntegerRange): boolean {
    if (element === "f64" || element === "f32") return lane === "i32" && fits(range) && !range.maybeNegativeZero;
    return ELEMENT_BYTES[element] <= bytes && (element !== "u8clamped" || (fits(range) && lane !== "i8"));
  }

  return stores.every(({ target, value }) => {
    const range = rangeOf(value);
    return range !== undefined && canStore(elementOf(target.array), range);
  });
}

const VECTOR_MATH: readonly string[] = ["min", "max", "abs", "sqrt", "floor", "ceil", "trunc", "fround"];
const SCALAR_OPERATORS: readonly string[] = ["%", "&", "|", "^", "<<", ">>", ">>>"];

/** `x ** 2` is exactly `x * x`. */
export const isSquare = (node: Expression): boolean =>
  node.kind === "math" && node.name === "pow" && node.operands[1].kind === "constant" && node.operands[1].value === 2;

/** Whether every operation of `stores` exists for several lanes at once. */
export function hasVectorForm(stores: readonly Store[], lane: Lane): boolean {
  return (
    lane !== "f64" ||
    nodesOf(stores.map(({ value }) => value)).every((node) => {
      if (node.kind === "math") return VECTOR_MATH.includes(node.name) || isSquare(node);
      if (node.kind === "binary") return !SCALAR_OPERATORS.includes(node.operator);
      return node.kind !== "load" || !node.access.subscripts.some(isData);
    })
  );
}
