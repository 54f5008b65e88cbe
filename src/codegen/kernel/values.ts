// Expressions into operations on lanes, and cells into addresses.
import { accessKey, isData, memoised } from "../../ir/expression.js";
import { apply, collect, difference, scale, slope, substitute, sum } from "../../ir/formula.js";
import { LANE_BYTES, type Operation, type Place, type Primitive, type ValueType } from "../../ir/kernel.js";
import type { Access, Element, Expression, Formula } from "../../ir/nest.js";
import { dataLength, shapeOf } from "../../ir/program.js";
import { follows, type TileRun } from "../../ir/tile-code.js";
import { ELEMENT_BYTES, slot } from "../../runtime/plan.js";
import type { Context, Copy, Stride } from "./context.js";
import { isSquare } from "./lanes.js";

/** Neighbours such as `a[j - 1]` and `a[j + 1]` share one address and differ in their offsets, which cannot be negative. */
const OFFSET_BIAS = 64;
const LARGEST_OFFSET = 4096;

const PRIMITIVES: Readonly<Record<string, Primitive>> = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "/": "div",
  "&": "and",
  "|": "or",
  "^": "xor",
  "<<": "shl",
  ">>": "shr",
  ">>>": "ushr",
  abs: "abs",
  sqrt: "sqrt",
  floor: "floor",
  ceil: "ceil",
  trunc: "trunc",
};
const COMPARISONS: Readonly<Record<string, Primitive>> = { "<": "lt", "<=": "le", "==": "eq", "!=": "ne" };

/** Lowers the expressions of one copy of one run of a statement. */
export class Values {
  readonly type: ValueType;
  private readonly mask: ValueType;

  /** `held` gives the register of a cell that is being kept out of memory. */
  constructor(
    private readonly context: Context,
    private readonly run: TileRun,
    private readonly stride: Stride,
    private readonly copy: Copy,
    private readonly held?: (access: Access) => string | undefined,
  ) {
    this.type = { lane: stride.lanes.lane, lanes: stride.lanes.count, mask: false };
    this.mask = { ...this.type, mask: true };
  }

  number(node: Expression): string {
    const value = this.lower(node);
    return this.isMask(value) ? this.primitive("select", value, this.constant(1), this.constant(0)) : value;
  }

  place(access: Access): Place {
    const { builder, target } = this.context;
    const shape = shapeOf(this.context, access.array);
    const size = ELEMENT_BYTES[shape.element];
    const subscripts = access.subscripts.map((subscript, d) =>
      isData(subscript)
        ? builder.checkedIndex(
            this.number(subscript.data),
            dataLength(shape, d),
            subscript.when && this.truth(subscript.when),
          )
        : this.formula(subscript),
    );
    const pitchOf = (d: number): Formula => (d === shape.rank - 1 ? size : slot.pitch(access.array, d));
    const bytes = subscripts.flatMap((subscript, d) => {
      const { atoms, constant } = collect(subscript);
      return [
        apply("*", constant, pitchOf(d)),
        ...[...atoms.values()].map(({ atom, times }) => scale(times, apply("*", atom, pitchOf(d)))),
      ];
    });
    const total = sum(slot.origin(access.array), ...bytes);
    const bias = target.vectorBytes > 0 ? OFFSET_BIAS : 0;
    const biased = collect(total).constant + bias;
    const offset = biased >= 0 && biased <= LARGEST_OFFSET ? biased : 0;
    const place = { element: shape.element, address: builder.index(difference(total, offset), "at"), offset };
    if (this.type.lanes === 1) return place;
    const stride = sum(...subscripts.map((subscript, d) => apply("*", this.laneStep(subscript), pitchOf(d))));
    return stride === size ? place : { ...place, stride: builder.index(stride) };
  }

  /** What `value` reads back as after a store into such a cell. */
  stored(element: Element, value: string): string {
    const { lane } = this.type;
    const keepsBits = lane === "f64" ? element === "f64" : ELEMENT_BYTES[element] === LANE_BYTES[lane];
    return keepsBits || element === "bool" ? value : this.emit({ kind: "stored", element, operand: value });
  }

  primitive(kind: Primitive, ...operands: string[]): string {
    return this.emit({ kind, operands });
  }

  constant(value: number): string {
    const unusedBits = 32 - 8 * LANE_BYTES[this.type.lane];
    return this.emit({
      kind: "constant",
      value: this.type.lane === "f64" ? value : (value << unusedBits) >> unusedBits,
    });
  }

  private formula(formula: Formula): Formula {
    return substitute(substitute(formula, this.run.counters), this.copy.counters);
  }

  private laneStep(formula: Formula): number {
    const { count, counter, step } = this.stride.lanes;
    return count === 1 ? 0 : slope(formula, counter)! * step;
  }

  private emit(operation: Operation, type = this.type): string {
    return this.context.builder.value(type, operation);
  }

  private isMask(value: string): boolean {
    return this.context.builder.typeOf(value).mask;
  }

  private test(kind: Primitive, ...operands: string[]): string {
    return this.emit({ kind, operands }, this.mask);
  }

  private truth(node: Expression): string {
    const value = this.lower(node);
    return this.isMask(value) ? value : this.test("ne", value, this.constant(0));
  }

  private readonly lower: (node: Expression) => string = memoised(
    (node: Expression) => this.stride.packed?.(this.run, node, this.copy) ?? this.compute(node),
  );

  private compute(node: Expression): string {
    switch (node.kind) {
      case "constant":
        return this.constant(Number(node.value));
      case "index": {
        const formula = this.formula(node.name);
        return this.emit({ kind: "index", formula: this.context.builder.index(formula), step: this.laneStep(formula) });
      }
      case "load":
        return this.held?.(node.access) ?? this.load(node.access);
      case "stored":
        return this.stored(node.element, this.number(node.operands[0]));
      case "unary":
        return this.unary(node.operator, node.operands[0]);
      case "binary":
        return this.binary(node.operator, ...node.operands);
      case "select":
        return this.select(...node.operands);
      case "math":
        return this.math(node);
    }
  }

  private load(access: Access): string {
    const { builder } = this.context;
    const place = this.place(access);
    return this.run.stable.has(accessKey(access))
      ? builder.stableLoad(this.type, place, access.subscripts.length === 0)
      : builder.load(access.array, this.type, place);
  }

  private unary(operator: "-" | "not" | "truthy", operand: Expression): string {
    if (operator === "-") return this.primitive("neg", this.number(operand));
    if (operator === "not") return this.test("not", this.truth(operand));
    if (this.type.lane !== "f64") return this.truth(operand);
    // NaN is not 0, yet it is false.
    return this.test("lt", this.constant(0), this.primitive("abs", this.number(operand)));
  }

  private binary(operator: string, left: Expression, right: Expression): string {
    if (operator === "and" || operator === "or") {
      const bits = [left, right].map(this.lower);
      const areBits = this.type.lane !== "f64" && !bits.some((value) => this.isMask(value));
      return areBits ? this.primitive(operator, ...bits) : this.test(operator, this.truth(left), this.truth(right));
    }
    const [a, b] = [this.number(left), this.number(right)];
    if (operator in COMPARISONS) return this.test(COMPARISONS[operator], a, b);
    if (operator === "%") return this.emit({ kind: "call", name: "remainder", operands: [a, b] });
    if (operator !== "/") return this.primitive(PRIMITIVES[operator], a, b);
    const sharedDivisor = this.context.builder.changesLessOften(b, a) || this.isSameInAllCopies(right);
    if (isPowerOfTwo(right) || (sharedDivisor && this.context.fastMath)) {
      return this.primitive("mul", a, this.primitive("div", this.constant(1), b));
    }
    return this.emit({ kind: "div", operands: [a, b], sharedDivisor });
  }

  private isSameInAllCopies(node: Expression): boolean {
    return (
      this.stride.copies.length > 1 &&
      ![...this.copy.counters.keys()].some((counter) => follows(this.run, node, counter))
    );
  }

  private select(condition: Expression, ifTrue: Expression, ifFalse: Expression): string {
    const [yes, no] = [this.number(ifTrue), this.number(ifFalse)];
    if (condition.kind === "binary" && condition.operator === "<") {
      const [low, high] = condition.operands.map((operand) => this.number(operand));
      if (low === yes && high === no) return this.primitive("lesser", high, low);
      if (low === no && high === yes) return this.primitive("greater", low, high);
    }
    if (condition.kind === "unary" && condition.operator === "not")
      return this.select(condition.operands[0], ifFalse, ifTrue);
    return this.primitive("select", this.truth(condition), yes, no);
  }

  private math(node: Extract<Expression, { kind: "math" }>): string {
    const { name } = node;
    const operands = node.operands.map((operand) => this.number(operand));
    if (name === "min" || name === "max") {
      const plain = name === "min" ? "lesser" : "greater";
      return this.primitive(this.context.plainExtrema ? plain : name, ...operands);
    }
    if (name === "imul") return this.primitive(this.type.lane === "f64" ? "imul" : "mul", ...operands);
    if (name === "fround") return this.stored("f32", operands[0]);
    if (isSquare(node)) return this.primitive("mul", operands[0], operands[0]);
    return name in PRIMITIVES
      ? this.primitive(PRIMITIVES[name], ...operands)
      : this.emit({ kind: "call", name, operands });
  }
}

/** Dividing by one of these is exactly multiplying by its reciprocal. */
const isPowerOfTwo = (node: Expression): boolean =>
  node.kind === "constant" &&
  Array.from({ length: 65 }, (_, power) => 2 ** (power - 32)).includes(Math.abs(Number(node.value)));
