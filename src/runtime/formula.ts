/**
 * Integer arithmetic as data: a constant, a name, or an operator and its operands.
 * Conditions are formulas too, and come to 1 or 0.
 */
export type Formula = number | string | readonly [Operator, ...Formula[]];

/**
 * `+ * min max and or` take any number of operands, `not` one, `?` three and the rest two.
 * `div` rounds down and `mod` is never negative; their divisor is a positive constant.
 */
export type Operator = "+" | "-" | "*" | "div" | "mod" | "min" | "max" | "<" | "<=" | "==" | "and" | "or" | "not" | "?";

/** The value of `formula` when its names have the given values. */
export function evaluate(formula: Formula, values: Readonly<Record<string, number>>): number {
  if (typeof formula === "number") return formula;
  if (typeof formula === "string") return values[formula];
  const [operator, ...operands] = formula;
  const all = operands.map((operand) => evaluate(operand, values));
  const [a, b, c] = all;
  switch (operator) {
    case "+":
      return all.reduce((sum, term) => sum + term, 0);
    case "-":
      return a - b;
    case "*":
      return all.reduce((product, factor) => product * factor, 1);
    case "div":
      return Math.floor(a / b);
    case "mod":
      return a - b * Math.floor(a / b);
    case "min":
      return Math.min(...all);
    case "max":
      return Math.max(...all);
    case "<":
      return Number(a < b);
    case "<=":
      return Number(a <= b);
    case "==":
      return Number(a === b);
    case "and":
      return Number(all.every(Boolean));
    case "or":
      return Number(all.some(Boolean));
    case "not":
      return Number(!a);
    case "?":
      return a ? b : c;
  }
}
