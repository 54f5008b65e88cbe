// Formulas into isl's notation. Any name that is not a dimension of a tuple is a parameter.
import { namesIn, operandsOf } from "../../ir/formula.js";
import type { Formula } from "../../ir/nest.js";

export interface Tuple {
  readonly name: string;
  readonly counters: readonly string[];
}

/** Keeps a user's `floor` or `exists` from reading as one of isl's keywords. */
export const NAME_PREFIX = "v_";

const tupleText = ({ name, counters }: Tuple): string =>
  `${name}[${counters.map((one) => NAME_PREFIX + one).join(", ")}]`;

/** A set for one tuple, a map for two, and a set of parameter values for none. */
export function relationText(tuples: readonly Tuple[], condition: Formula): string {
  const dimensions = new Set(tuples.flatMap(({ counters }) => counters));
  const parameters = [...new Set(namesIn(condition))].filter((name) => !dimensions.has(name)).sort();
  const header = `[${parameters.map((name) => NAME_PREFIX + name).join(", ")}]`;
  return `${header} -> { ${tuples.map(tupleText).join(" -> ")} : ${conditionText(condition)} }`;
}

export const affineText = (tuple: Tuple, value: Formula): string =>
  `{ ${tupleText(tuple)} -> [(${valueText(value)})] }`;

function conditionText(formula: Formula): string {
  if (typeof formula === "number") return formula ? "true" : "false";
  const operands = operandsOf(formula);
  const operator = typeof formula === "string" ? undefined : formula[0];
  switch (operator) {
    case "and":
    case "or":
      return operands.length === 0
        ? String(operator === "and")
        : `(${operands.map(conditionText).join(` ${operator} `)})`;
    case "not":
      return `(not ${conditionText(operands[0])})`;
    case "?":
      return conditionText(["or", ["and", operands[0], operands[1]], ["and", ["not", operands[0]], operands[2]]]);
    case "<":
    case "<=":
    case "==": {
      const lifted = liftChoice(formula);
      return lifted
        ? conditionText(lifted)
        : `(${operands.map(valueText).join(operator === "==" ? " = " : ` ${operator} `)})`;
    }
    default:
      return conditionText(["not", ["==", formula, 0]]);
  }
}

const CONDITIONS: readonly string[] = ["<", "<=", "==", "and", "or", "not"];

/** `formula` with the first choice among its operands moved to the top, if it holds one. */
function liftChoice(formula: Formula): readonly ["?", Formula, Formula, Formula] | undefined {
  if (typeof formula !== "object") return undefined;
  const operands = operandsOf(formula);
  for (const [index, operand] of operands.entries()) {
    if (typeof operand !== "object") continue;
    const choice =
      operand[0] === "?" ? operand : CONDITIONS.includes(operand[0]) ? ["?", operand, 1, 0] : liftChoice(operand);
    if (!choice) continue;
    const taking = (branch: Formula): Formula => [formula[0], ...operands.with(index, branch)];
    return ["?", choice[1], taking(choice[2]), taking(choice[3])];
  }
  return undefined;
}

function valueText(formula: Formula): string {
  if (typeof formula === "number") return BigInt(formula).toString();
  if (typeof formula === "string") return NAME_PREFIX + formula;
  const operands = operandsOf(formula);
  const parts = operands.map((operand) => `(${valueText(operand)})`);
  switch (formula[0]) {
    case "+":
    case "-":
      return parts.join(` ${formula[0]} `);
    case "*": {
      const times = operands.reduce<number>((all, one) => (typeof one === "number" ? all * one : all), 1);
      const rest = parts.filter((_, index) => typeof operands[index] !== "number");
      return [valueText(times), ...rest].join(" * ");
    }
    case "div":
      return `floor(${parts[0]} / ${valueText(operands[1])})`;
    case "mod":
      return `${parts[0]} mod ${valueText(operands[1])}`;
    default:
      return `${formula[0]}(${parts.join(", ")})`;
  }
}
