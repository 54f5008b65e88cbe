// The expression for each operation of the kernel IR, on one lane. A mask is a boolean.
import type { Operation, Place, Primitive, ValueType } from "../../ir/kernel.js";
import { ELEMENT_BYTES, type Element, type Views } from "../../runtime/plan.js";
import { atom, binary, conditional, equality, int32, math, number, unary, type Code } from "./code.js";
import { printFormula } from "./formula.js";

/** What the function around an expression provides. */
export interface Context {
  read(value: string): Code;
  /** Gathers the views that the function must take from kernel memory. */
  readonly views: Set<keyof Views>;
  /** Set when the function needs `clamp`, a Uint8ClampedArray of one cell. */
  clamps: boolean;
}

const OPERATORS: Partial<Record<Primitive, string>> = {
  add: "+",
  sub: "-",
  mul: "*",
  div: "/",
  lt: "<",
  le: "<=",
  and: "&",
  or: "|",
  xor: "^",
  shl: "<<",
  shr: ">>",
  ushr: ">>>",
};

/** Primitives whose result on 32-bit integers may not be one. */
const OVERFLOWING: readonly Primitive[] = ["add", "sub", "neg", "abs", "ushr"];

/** Divides, since a shift would cut an address to 32 bits. V8 shifts anyway while addresses are small. */
export function printCell(context: Context, { element, address, offset }: Place): string {
  const view = element === "bool" ? "u8" : element === "char" ? "u16" : element;
  context.views.add(view);
  const byte = printFormula(offset === 0 ? address : ["+", address, offset]);
  const bytes = ELEMENT_BYTES[element];
  return `${view}[${(bytes === 1 ? byte : binary(byte, "/", number(bytes))).text}]`;
}

export function printOperation(context: Context, type: ValueType, operation: Operation): Code {
  if (type.lanes !== 1) throw new Error(`the js back end has no vectors, but was given ${type.lanes} lanes`);
  const isInteger = type.lane !== "f64";
  switch (operation.kind) {
    case "constant":
      if (type.mask) return atom(String(operation.value !== 0));
      return number(isInteger ? operation.value | 0 : operation.value);
    case "index":
      // Also on a float lane, where the -0 of a product such as -1 * 0 would show.
      return int32(printFormula(operation.formula));
    case "load": {
      const cell = atom(`${printCell(context, operation.place)}!`);
      return isInteger && operation.place.element === "u32" ? int32(cell) : cell;
    }
    case "copy":
    case "splat":
    case "lane":
      return context.read(operation.operand);
    case "stored": {
      const value = stored(context, operation.element, context.read(operation.operand));
      return isInteger && (operation.element === "u32" || operation.element === "f32") ? int32(value) : value;
    }
    default: {
      const operands = operation.operands.map((name) => context.read(name));
      if (operation.kind === "call") {
        return operation.name === "remainder"
          ? binary(operands[0], "%", operands[1])
          : math(operation.name, ...operands);
      }
      const result = primitive(type, isInteger && operation.kind === "mul" ? "imul" : operation.kind, operands);
      return isInteger && OVERFLOWING.includes(operation.kind) ? int32(result) : result;
    }
  }
}

function stored(context: Context, element: Element, value: Code): Code {
  const spare = number(32 - 8 * ELEMENT_BYTES[element]);
  switch (element) {
    case "f64":
      return value;
    case "f32":
      return math("fround", value);
    case "i32":
      return int32(value);
    case "u32":
      return binary(value, ">>>", number(0));
    case "i16":
    case "i8":
      return binary(binary(value, "<<", spare), ">>", spare);
    case "u16":
    case "char":
      return binary(value, "&", atom("0xffff"));
    case "u8":
    case "bool":
      return binary(value, "&", atom("0xff"));
    case "u8clamped":
      context.clamps = true;
      return atom(`((clamp[0] = ${value.text}), clamp[0]!)`);
  }
}

function primitive(type: ValueType, kind: Primitive, operands: readonly Code[]): Code {
  const [a, b, c] = operands;
  if (type.mask && (kind === "and" || kind === "or")) return binary(a, kind === "and" ? "&&" : "||", b);
  switch (kind) {
    case "neg":
      return unary("-", a);
    case "not":
      return unary("!", a);
    case "eq":
      return equality(a, "===", b);
    case "ne":
      return equality(a, "!==", b);
    case "select":
      return conditional(a, b, c);
    case "lesser":
      return conditional(binary(b, "<", a), b, a);
    case "greater":
      return conditional(binary(a, "<", b), b, a);
    default: {
      const operator = OPERATORS[kind];
      return operator === undefined ? math(kind, ...operands) : binary(a, operator, b);
    }
  }
}
