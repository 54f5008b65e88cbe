// The expression for each operation of the kernel IR.
import type { Operation, Primitive, ValueType } from "../../ir/kernel.js";
import { printCall } from "./calls.js";
import { printStored, toInt32 } from "./convert.js";
import { divideByShared } from "./divide.js";
import { printFormula, type Scope } from "./formula.js";
import { abs, compare, constant, extreme, floatFunction, plainExtreme, select, splat } from "./lanewise.js";
import { printLoad } from "./memory.js";
import { shapeOf, withLane, type C, type Prelude, type Shape } from "./prelude.js";

export interface ValueScope extends Scope {
  typeOf(value: string): ValueType;
}

const ARITHMETIC = { add: "+", sub: "-", mul: "*", div: "/" };
const COMPARISONS = { lt: "<", le: "<=", eq: "==", ne: "!=" };
const BITWISE = { and: "&", or: "|", xor: "^", imul: "*" };

export function printOperation(scope: ValueScope, type: ValueType, operation: Operation): C {
  const { out } = scope;
  const shape = shapeOf(type);
  const isVectorMask = type.mask && type.lanes > 1;
  switch (operation.kind) {
    case "constant":
      return constant(out, shape, isVectorMask ? -operation.value : operation.value);
    case "index": {
      const first = splat(out, shape, `((${shape.lane})${printFormula(scope, operation.formula)})`);
      if (shape.lanes === 1 || operation.step === 0) return first;
      return `(${first} + ${out.vector(shape, (lane) => `(${shape.lane})${lane * operation.step}LL`)})`;
    }
    case "load":
      return printLoad(scope, shape, operation.place);
    case "copy":
      return scope.read(operation.operand);
    case "splat":
      return splat(out, shape, `${isVectorMask ? "-" : ""}${scope.read(operation.operand)}`);
    case "lane": {
      const source = scope.read(operation.operand);
      if (scope.typeOf(operation.operand).lanes === 1) return source;
      return type.mask ? `(${source}[${operation.lane}] != 0)` : `${source}[${operation.lane}]`;
    }
    case "stored":
      return printStored(out, shape, operation.element, scope.read(operation.operand));
    default: {
      const operands = operation.operands.map((name) => scope.read(name));
      if (operation.kind === "call") return printCall(out, operation.name, operands);
      if (operation.sharedDivisor) return divideByShared(out, shape, operands[0], operands[1]);
      return primitive(out, shape, operation.kind, operands);
    }
  }
}

function primitive(out: Prelude, shape: Shape, kind: Primitive, [a, b, c]: readonly C[]): C {
  switch (kind) {
    case "add":
    case "sub":
    case "mul":
    case "div":
      return `(${a} ${ARITHMETIC[kind]} ${b})`;
    case "lt":
    case "le":
    case "eq":
    case "ne":
      return compare(out, shape, a, COMPARISONS[kind], b);
    case "neg":
      return `(-${a})`;
    case "not":
      return shape.lanes === 1 ? `(!${a})` : `(~${a})`;
    case "abs":
      return abs(out, shape, a);
    case "sqrt":
    case "floor":
    case "ceil":
    case "trunc":
      return floatFunction(out, shape, kind, a);
    case "min":
    case "max":
      return extreme(out, shape, kind, a, b);
    case "lesser":
    case "greater":
      return plainExtreme(out, shape, kind === "lesser" ? "min" : "max", a, b);
    case "select":
      return select(out, shape, a, b, c);
    default: {
      if (shape.lane !== "f64") return out.cast(shape, bitwise(out, shape, kind, a, b));
      const [left, right] = [a, b].map((operand) => toInt32(out, shape, operand));
      return out.cast(shape, bitwise(out, withLane(shape, "i32"), kind, left, right));
    }
  }
}

/** Unsigned for `ushr`, as JavaScript's result is. */
function bitwise(out: Prelude, shape: Shape, kind: keyof typeof BITWISE | "shl" | "shr" | "ushr", a: C, b: C): C {
  if (kind !== "shl" && kind !== "shr" && kind !== "ushr") return `(${a} ${BITWISE[kind]} ${b})`;
  const count = `(${shape.lanes === 1 ? b : `${b}[0]`} & 31)`;
  if (kind === "shr") return `(${a} >> ${count})`;
  const unsigned = out.cast(withLane(shape, "u32"), a);
  return kind === "ushr" ? `(${unsigned} >> ${count})` : out.cast(shape, `(${unsigned} << ${count})`);
}
