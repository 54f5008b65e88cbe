// Index arithmetic, in signed integers as wide as an address, and without branches.
import type { Formula } from "../../runtime/formula.js";
import { i32, integer, op, type IndexType, type Wat } from "./text.js";
import type { FunctionWriter } from "./writer.js";

export function printFormula(out: FunctionWriter, formula: Formula): Wat {
  const type = out.indexType;
  if (typeof formula === "number") return integer(type, formula);
  if (typeof formula === "string") return out.get(formula);
  const [operator, ...operands] = formula;
  const print = (operand: Formula): Wat => printFormula(out, operand);
  switch (operator) {
    case "+":
      return fold(`${type}.add`, operands.map(print), print(0));
    case "-":
      return op(`${type}.sub`, ...operands.map(print));
    case "*":
      return fold(`${type}.mul`, operands.map(print), print(1));
    case "div":
      return floorDivide(out, print(operands[0]), divisor(operands[1]));
    case "mod":
      return modulo(out, print(operands[0]), divisor(operands[1]));
    case "min":
    case "max":
      return operands.map(print).reduce((left, right) => extreme(out, operator, left, right, type));
    case "?":
      return op("select", print(operands[1]), print(operands[2]), printCondition(out, operands[0]));
    default:
      return out.widened(printCondition(out, formula));
  }
}

/** An `i32`, 1 where the formula is not 0 and else 0. */
export function printCondition(out: FunctionWriter, formula: Formula): Wat {
  const type = out.indexType;
  if (typeof formula === "object") {
    const [operator, ...operands] = formula;
    const compare = (name: string): Wat => op(`${type}.${name}`, ...operands.map((each) => printFormula(out, each)));
    const truths = (): Wat[] => operands.map((operand) => printCondition(out, operand));
    switch (operator) {
      case "<":
        return compare("lt_s");
      case "<=":
        return compare("le_s");
      case "==":
        return compare("eq");
      case "and":
        return fold("i32.and", truths(), i32(1));
      case "or":
        return fold("i32.or", truths(), i32(0));
      case "not":
        return op("i32.eqz", ...truths());
    }
  }
  return op(`${type}.ne`, printFormula(out, formula), integer(type, 0));
}

/** The smaller or larger of two scalar integers. */
export function extreme(
  out: FunctionWriter,
  which: "min" | "max",
  left: Wat,
  right: Wat,
  type: IndexType = "i32",
): Wat {
  const [a, b] = [out.share(type, left), out.share(type, right)];
  return op("select", a, b, op(`${type}.${which === "min" ? "lt_s" : "gt_s"}`, a, b));
}

function fold(instruction: string, terms: readonly Wat[], identity: Wat): Wat {
  return terms.length === 0 ? identity : terms.reduce((left, right) => op(instruction, left, right));
}

function divisor(formula: Formula): number {
  if (typeof formula === "number" && formula > 0) return formula;
  throw new Error(`a divisor must be a positive constant, not ${JSON.stringify(formula)}`);
}

function isPowerOfTwo(value: number): boolean {
  return (value & (value - 1)) === 0;
}

function floorDivide(out: FunctionWriter, dividend: Wat, by: number): Wat {
  const type = out.indexType;
  if (isPowerOfTwo(by)) return op(`${type}.shr_s`, dividend, integer(type, 31 - Math.clz32(by)));
  // For a negative a, floor(a / d) is ~(~a / d).
  const a = out.share(type, dividend);
  const sign = out.share(type, op(`${type}.shr_s`, a, integer(type, type === "i32" ? 31 : 63)));
  return op(`${type}.xor`, op(`${type}.div_u`, op(`${type}.xor`, a, sign), integer(type, by)), sign);
}

function modulo(out: FunctionWriter, dividend: Wat, by: number): Wat {
  const type = out.indexType;
  if (isPowerOfTwo(by)) return op(`${type}.and`, dividend, integer(type, by - 1));
  const a = out.share(type, dividend);
  return op(`${type}.sub`, a, op(`${type}.mul`, floorDivide(out, a, by), integer(type, by)));
}
