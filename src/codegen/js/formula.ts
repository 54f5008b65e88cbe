// Index arithmetic in plain numbers, which stay exact past 2^32 and which V8 keeps in integers while they are small.
import type { Formula } from "../../runtime/formula.js";
import { atom, binary, conditional, equality, math, number, unary, type Code } from "./code.js";
import { variable } from "./names.js";

export function printFormula(formula: Formula): Code {
  if (typeof formula === "number") return number(formula);
  if (typeof formula === "string") return variable(formula);
  const [operator, ...operands] = formula;
  const all = operands.map(printFormula);
  const [a, b, c] = all;
  switch (operator) {
    case "+":
      return fold("+", all, number(0));
    case "-":
      return binary(a, "-", b);
    case "*":
      return fold("*", all, number(1));
    case "div":
      return math("floor", binary(a, "/", b));
    case "mod":
      return binary(binary(binary(a, "%", b), "+", b), "%", b);
    case "min":
    case "max":
      return math(operator, ...all);
    case "?":
      return conditional(printCondition(operands[0]), b, c);
    default:
      return conditional(printCondition(formula), number(1), number(0));
  }
}

export function printCondition(formula: Formula): Code {
  if (typeof formula === "object") {
    const [operator, ...operands] = formula;
    const [a, b] = operands;
    switch (operator) {
      case "<":
      case "<=":
        return binary(printFormula(a), operator, printFormula(b));
      case "==":
        return equality(printFormula(a), "===", printFormula(b));
      case "and":
        return fold("&&", operands.map(printCondition), atom("true"));
      case "or":
        return fold("||", operands.map(printCondition), atom("false"));
      case "not":
        return unary("!", printCondition(a));
    }
  }
  return equality(printFormula(formula), "!==", number(0));
}

function fold(operator: string, terms: readonly Code[], identity: Code): Code {
  return terms.length === 0 ? identity : terms.reduce((left, right) => binary(left, operator, right));
}
