// Formulas as closures over numbered slots: a `Repeat` evaluates its bands' bounds many thousands of times.
import type { Formula, Operator } from "./formula.js";
import type { Box } from "./plan.js";

export type Computed = (values: Float64Array) => number;

/** A box with its formulas worked out. Both ends are inclusive. */
export interface Span {
  readonly first: readonly number[];
  readonly last: readonly number[];
}

/** Undefined when the box holds no cell. */
export type ComputedBox = (values: Float64Array) => Span | undefined;

const BINARY: Readonly<Record<Exclude<Operator, "not" | "?">, (a: Computed, b: Computed) => Computed>> = {
  "+": (a, b) => (values) => a(values) + b(values),
  "-": (a, b) => (values) => a(values) - b(values),
  // Adding 0 turns -0 into 0.
  "*": (a, b) => (values) => a(values) * b(values) + 0,
  div: (a, b) => (values) => Math.floor(a(values) / b(values)),
  mod: (a, b) => (values) => {
    const divisor = b(values);
    return ((a(values) % divisor) + divisor) % divisor;
  },
  min: (a, b) => (values) => Math.min(a(values), b(values)),
  max: (a, b) => (values) => Math.max(a(values), b(values)),
  "<": (a, b) => (values) => (a(values) < b(values) ? 1 : 0),
  "<=": (a, b) => (values) => (a(values) <= b(values) ? 1 : 0),
  "==": (a, b) => (values) => (a(values) === b(values) ? 1 : 0),
  and: (a, b) => (values) => (a(values) && b(values) ? 1 : 0),
  or: (a, b) => (values) => (a(values) || b(values) ? 1 : 0),
};

const IDENTITY: Readonly<Partial<Record<Operator, number>>> = {
  "+": 0,
  "*": 1,
  min: Infinity,
  max: -Infinity,
  and: 1,
  or: 0,
};

/** Gives each name a slot. The names that it starts with keep their order. */
export class Scope {
  private readonly slots: Map<string, number>;

  constructor(names: readonly string[]) {
    this.slots = new Map([...new Set(names)].map((name, index) => [name, index]));
  }

  get size(): number {
    return this.slots.size;
  }

  /** In the order of their slots. */
  get names(): string[] {
    return [...this.slots.keys()];
  }

  has(name: string): boolean {
    return this.slots.has(name);
  }

  slotOf(name: string): number {
    const index = this.slots.get(name);
    if (index === undefined) throw new Error(`the plan does not define ${name}`);
    return index;
  }

  compile(formula: Formula): Computed {
    if (typeof formula === "number") return () => formula;
    if (typeof formula === "string") {
      const index = this.slotOf(formula);
      return (values) => values[index];
    }
    const [operator, ...rest] = formula;
    const operands = rest.map((operand) => this.compile(operand));
    const [a, b, c] = operands;
    if (operator === "not") return (values) => (a(values) ? 0 : 1);
    if (operator === "?") return (values) => (a(values) ? b(values) : c(values));
    if (operands.length < 2) operands.push(this.compile(IDENTITY[operator] ?? NaN));
    return operands.reduce((left, right) => BINARY[operator](left, right));
  }

  compileBox(box: Box): ComputedBox {
    const when = this.compile(box.when);
    const firsts = box.ranges.map((range) => this.compile(range[0]));
    const lasts = box.ranges.map((range) => this.compile(range[1]));
    return (values) => {
      if (!when(values)) return undefined;
      const first: number[] = [];
      const last: number[] = [];
      for (let d = 0; d < firsts.length; d++) {
        first.push(firsts[d](values));
        last.push(lasts[d](values));
        if (last[d] < first[d]) return undefined;
      }
      return { first, last };
    };
  }
}

/** The number of points in the first `rank` dimensions of a span. */
export function volume(span: Span, rank: number = span.first.length): number {
  let points = 1;
  for (let d = 0; d < rank; d++) points *= span.last[d] - span.first[d] + 1;
  return points;
}
