// Index arithmetic, all in 64 bits.
import type { Formula } from "../../runtime/formula.js";
import { plainExtreme } from "./lanewise.js";
import type { C, Prelude, Shape } from "./prelude.js";

export const INDEX: Shape = { lane: "i64", lanes: 1 };

/** The kernel around an expression. */
export interface Scope {
  readonly out: Prelude;
  /** The identifier of a value, index or frame slot. */
  read(name: string): C;
}

export function printFormula(scope: Scope, formula: Formula): C {
  if (typeof formula === "number") return formula < 0 ? `(${formula}LL)` : `${formula}LL`;
  if (typeof formula === "string") return scope.read(formula);
  const [operator, ...operands] = formula;
  const all = operands.map((operand) => printFormula(scope, operand));
  const [a, b, c] = all;
  switch (operator) {
    case "+":
      return all.length === 0 ? "0LL" : `(${all.join(" + ")})`;
    case "*":
      return all.length === 0 ? "1LL" : `(${all.join(" * ")})`;
    case "and":
      return `(${["1", ...all].join(" && ")})`;
    case "or":
      return `(${["0", ...all].join(" || ")})`;
    case "not":
      return `(!${a})`;
    case "?":
      return `(${a} ? ${b} : ${c})`;
    case "min":
    case "max":
      return all.reduce((left, right) => plainExtreme(scope.out, INDEX, operator, left, right));
    case "div":
    case "mod": {
      const divisor = Number(operands[1]);
      const shift = Math.round(Math.log2(divisor));
      if (2 ** shift === divisor) return operator === "div" ? `(${a} >> ${shift})` : `(${a} & ${divisor - 1}LL)`;
      const result = operator === "div" ? "a / b - (a % b < 0)" : "a % b + (a % b < 0 ? b : 0)";
      return scope.out.uniform(operator, INDEX, [a, b], () => `return ${result};`);
    }
    default:
      return `(${a} ${operator} ${b})`;
  }
}
