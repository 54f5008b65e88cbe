// Index arithmetic, in signed 32-bit integers and without branches.
import type { Formula } from "../../runtime/formula.js";
import { i32, op, type Wat } from "./text.js";
import type { FunctionWriter } from "./writer.js";

const CONDITIONS: readonly string[] = ["<", "<=", "==", "and", "or", "not"];

export function printFormula(out: FunctionWriter, formula: Formula): Wat {
  if (typeof formula === "number") return i32(formula);
  if (typeof formula === "string") return out.get(formula);
  const [operator, ...operands] = formula;
  const all = operands.map((operand) => printFormula(out, operand));
  const [a, b, c] = all;
  const truths = (): Wat[] => all.map((term, k) => (isCondition(operands[k]) ? term : op("i32.ne", term, i32(0))));
  switch (operator) {
    case "+":
      return fold("i32.add", all, 0);
    case "-":
      return op("i32.sub", a, b);
    case "*":
      return fold("i32.mul", all, 1);
    case "div":
      return floorDivide(out, a, divisor(operands[1]));
    case "mod":
      return modulo(out, a, divisor(operands[1]));
    case "min":
    case "max":
      return all.reduce((left, right) => extreme(out, operator, left, right));
    case "<":
      return op("i32.lt_s", a, b);
    case "<=":
      return op("i32.le_s", a, b);
    case "==":
      return op("i32.eq", a, b);
    case "and":
      return fold("i32.and", truths(), 1);
    case "or":
      return fold("i32.or", truths(), 0);
    case "not":
      return op("i32.eqz", a);
    case "?":
      return op("select", b, c, a);
  }
}

/** The smaller or larger of two scalar integers. */
export function extreme(out: FunctionWriter, which: "min" | "max", left: Wat, right: Wat): Wat {
  const [a, b] = [out.share("i32", left), out.share("i32", right)];
  return op("select", a, b, op(which === "min" ? "i32.lt_s" : "i32.gt_s", a, b));
}

function isCondition(formula: Formula): boolean {
  return typeof formula === "object" && CONDITIONS.includes(formula[0]);
}

function fold(instruction: string, terms: readonly Wat[], identity: number): Wat {
  return terms.length === 0 ? i32(identity) : terms.reduce((left, right) => op(instruction, left, right));
}

function divisor(formula: Formula): number {
  if (typeof formula === "number" && formula > 0) return formula;
  throw new Error(`a divisor must be a positive constant, not ${JSON.stringify(formula)}`);
}

function isPowerOfTwo(value: number): boolean {
  return (value & (value - 1)) === 0;
}

function floorDivide(out: FunctionWriter, dividend: Wat, by: number): Wat {
  if (isPowerOfTwo(by)) return op("i32.shr_s", dividend, i32(31 - Math.clz32(by)));
  // For a negative a, floor(a / d) is ~(~a / d).
  const a = out.share("i32", dividend);
  const sign = out.share("i32", op("i32.shr_s", a, i32(31)));
  return op("i32.xor", op("i32.div_u", op("i32.xor", a, sign), i32(by)), sign);
}

function modulo(out: FunctionWriter, dividend: Wat, by: number): Wat {
  if (isPowerOfTwo(by)) return op("i32.and", dividend, i32(by - 1));
  const a = out.share("i32", dividend);
  return op("i32.sub", a, op("i32.mul", floorDivide(out, a, by), i32(by)));
}
