// The expression for each operation of the kernel IR.
import type { Operation, Primitive, ValueType } from "../../ir/kernel.js";
import type { Formula } from "../../runtime/formula.js";
import { printStored, toInt32 } from "./convert.js";
import { extreme, printFormula } from "./formula.js";
import { printLoad } from "./memory.js";
import { i32, identifier, localType, op, SHAPE, shuffle, vector, type Wat } from "./text.js";
import type { FunctionWriter } from "./writer.js";

/** Where an integer instruction is not named as its primitive is. */
const INTEGER_NAMES: Partial<Record<Primitive, string>> = {
  lt: "lt_s",
  le: "le_s",
  shr: "shr_s",
  ushr: "shr_u",
  imul: "mul",
  min: "min_s",
  max: "max_s",
  lesser: "min_s",
  greater: "max_s",
};

export function printOperation(out: FunctionWriter, type: ValueType, operation: Operation): Wat {
  switch (operation.kind) {
    case "constant":
      if (localType(type) === "i32") return i32(operation.value);
      return type.mask ? vector("i32", -operation.value) : vector(type.lane, operation.value);
    case "index":
      return index(out, type, operation.formula, operation.step);
    case "load":
      return printLoad(out, type, operation.place);
    case "copy":
      return out.get(operation.operand);
    case "splat":
      return splat(type, out.get(operation.operand));
    case "lane":
      return extractLane(out.lookup(operation.operand).type, out.get(operation.operand), operation.lane);
    case "stored":
      return printStored(out, type, operation.element, out.get(operation.operand));
    case "call":
      return call(out, operation.name, operation.operands);
    default: {
      const operands = operation.operands.map((name) => out.get(name));
      if (localType(type) === "i32") return scalarPrimitive(out, operation.kind, operands);
      if (type.lane === "f64") return floatPrimitive(out, type, operation.kind, operands);
      return vectorPrimitive(SHAPE[type.lane], operation.kind, operands);
    }
  }
}

function index(out: FunctionWriter, type: ValueType, formula: Formula, step: number): Wat {
  const first = out.narrowed(printFormula(out, formula));
  if (localType(type) === "i32") return first;
  const shape = SHAPE[type.lane];
  const same = op(`${shape}.splat`, type.lane === "f64" ? op("f64.convert_i32_s", first) : first);
  if (type.lanes === 1 || step === 0) return same;
  return op(`${shape}.add`, same, vector(type.lane, ...Array.from({ length: type.lanes }, (_, lane) => lane * step)));
}

function splat(type: ValueType, value: Wat): Wat {
  if (type.lane === "f64" || type.lanes === 1) return value;
  // A scalar mask is 1 where a vector mask is all ones.
  return op(`${SHAPE[type.lane]}.splat`, type.mask ? op("i32.sub", i32(0), value) : value);
}

function extractLane(source: ValueType, value: Wat, lane: number): Wat {
  if (source.lanes === 1) return value;
  if (source.lane === "f64") return shuffle(value, 8, [lane, lane]);
  const integer = op(`${SHAPE[source.lane]}.extract_lane${source.lane === "i32" ? "" : "_s"}`, lane, value);
  return source.mask ? op("i32.and", integer, i32(1)) : integer;
}

function call(out: FunctionWriter, name: string, operands: readonly string[]): Wat {
  const from = name === "remainder" ? "env" : "Math";
  // Math.hypot may be called with several numbers of arguments, and each needs an import of its own.
  const id = `${identifier(`${from}.${name}`)}/${operands.length}`;
  const signature = op("func", id, op("param", ...operands.map(() => "f64")), op("result", "f64"));
  out.imports.add(op("import", `"${from}"`, JSON.stringify(name), signature));
  return op("f64x2.splat", op("call", id, ...operands.map((operand) => op("f64x2.extract_lane", 0, out.get(operand)))));
}

function scalarPrimitive(out: FunctionWriter, kind: Primitive, operands: readonly Wat[]): Wat {
  const [a, b, c] = operands;
  switch (kind) {
    case "neg":
      return op("i32.sub", i32(0), a);
    case "abs":
      return extreme(out, "max", a, op("i32.sub", i32(0), a));
    case "min":
    case "lesser":
      return extreme(out, "min", a, b);
    case "max":
    case "greater":
      return extreme(out, "max", a, b);
    case "select":
      return op("select", b, c, a);
    case "not":
      return op("i32.eqz", a);
    default:
      return op(`i32.${INTEGER_NAMES[kind] ?? kind}`, ...operands);
  }
}

/** On integer lanes, and on the bits of any lanes. */
function vectorPrimitive(shape: string, kind: Primitive, operands: readonly Wat[]): Wat {
  const [a, b, c] = operands;
  switch (kind) {
    case "select":
      return op("v128.bitselect", b, c, a);
    case "and":
    case "or":
    case "xor":
    case "not":
      return op(`v128.${kind}`, ...operands);
    case "shl":
    case "shr":
    case "ushr":
      return op(`${shape}.${INTEGER_NAMES[kind] ?? kind}`, a, op("i32x4.extract_lane", 0, b));
    default:
      return op(`${shape}.${INTEGER_NAMES[kind] ?? kind}`, ...operands);
  }
}

function floatPrimitive(out: FunctionWriter, type: ValueType, kind: Primitive, operands: readonly Wat[]): Wat {
  const [a, b] = operands;
  switch (kind) {
    case "lesser":
      return op("f64x2.pmin", a, b);
    case "greater":
      return op("f64x2.pmax", a, b);
    case "min":
      // The two orders disagree only on zeros and NaN, and their union is then -0 or NaN. f64x2.min takes 8 instructions.
      return op("v128.or", op("f64x2.pmin", a, b), op("f64x2.pmin", b, a));
    case "max": {
      // As for min; subtracting the bits that differ then turns the union of 0 and -0 into 0, and changes nothing else.
      const orders = [op("f64x2.pmax", a, b), op("f64x2.pmax", b, a)].map((order) => out.share("v128", order));
      return op("f64x2.sub", op("v128.or", ...orders), op("v128.xor", ...orders));
    }
    case "select":
    case "not":
      return vectorPrimitive("f64x2", kind, operands);
    case "and":
    case "or":
    case "xor":
    case "shl":
    case "shr":
    case "ushr":
    case "imul": {
      if (type.mask) return vectorPrimitive("f64x2", kind, operands);
      const integers = operands.map((operand) => toInt32(out, operand));
      return op(`f64x2.convert_low_i32x4_${kind === "ushr" ? "u" : "s"}`, vectorPrimitive("i32x4", kind, integers));
    }
    default:
      return op(`f64x2.${kind}`, ...operands);
  }
}
