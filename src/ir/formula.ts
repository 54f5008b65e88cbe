// Building, reading and printing formulas. The builders fold constants, so that printed code stays tidy.
import { evaluate, type Formula, type Operator } from "../runtime/formula.js";

/** A sum of multiples of names, and a constant. No coefficient is 0. */
export interface Linear {
  readonly terms: ReadonlyMap<string, number>;
  readonly constant: number;
}

/** `formula` as a linear form, or undefined if it is not one. */
export function toLinear(formula: Formula): Linear | undefined {
  const { atoms, constant } = collect(formula);
  const terms = new Map<string, number>();
  for (const { atom, times } of atoms.values()) {
    if (typeof atom !== "string") return undefined;
    terms.set(atom, times);
  }
  return { terms, constant };
}

interface Collected {
  readonly atoms: Map<string, { atom: Formula; times: number }>;
  constant: number;
}

/** Gathers like terms; whatever is not a sum or a constant multiple is an atom. */
export function collect(formula: Formula, times = 1, into: Collected = { atoms: new Map(), constant: 0 }): Collected {
  if (typeof formula === "number") {
    into.constant += times * formula;
  } else if (typeof formula !== "string" && formula[0] === "+") {
    for (const operand of operandsOf(formula)) collect(operand, times, into);
  } else if (typeof formula !== "string" && formula[0] === "-") {
    collect(formula[2], -times, collect(formula[1], times, into));
  } else if (
    typeof formula !== "string" &&
    formula[0] === "*" &&
    formula.length === 3 &&
    typeof formula[1] === "number"
  ) {
    collect(formula[2], times * formula[1], into);
  } else if (
    typeof formula !== "string" &&
    formula[0] === "*" &&
    formula.length === 3 &&
    typeof formula[2] === "number"
  ) {
    collect(formula[1], times * formula[2], into);
  } else {
    const key = JSON.stringify(formula);
    const total = (into.atoms.get(key)?.times ?? 0) + times;
    if (total === 0) into.atoms.delete(key);
    else into.atoms.set(key, { atom: formula, times: total });
  }
  return into;
}

export function operandsOf(formula: Formula): readonly Formula[] {
  return typeof formula === "object" ? formula.slice(1) : [];
}

export function sum(...operands: Formula[]): Formula {
  const { atoms, constant } = collect(["+", ...operands]);
  const terms = [...atoms.values()].map(({ atom, times }): Formula => (times === 1 ? atom : ["*", times, atom]));
  if (constant !== 0 || terms.length === 0) terms.push(constant + 0);
  return terms.length === 1 ? terms[0] : ["+", ...terms];
}

export const scale = (times: number, formula: Formula): Formula => sum(["*", times, formula]);
export const difference = (a: Formula, b: Formula): Formula => sum(a, ["*", -1, b]);
export const sameFormula = (a: Formula, b: Formula): boolean => difference(a, b) === 0;

/** Applies an operator, folding what is constant. */
export function apply(operator: Operator, ...operands: Formula[]): Formula {
  if (operands.every((operand) => typeof operand === "number")) return evaluate([operator, ...operands], {}) + 0;
  switch (operator) {
    case "+":
      return sum(...operands);
    case "-":
      return difference(operands[0], operands[1]);
    case "*": {
      const constant = operands.reduce<number>((all, one) => (typeof one === "number" ? all * one : all), 1);
      const rest = operands.filter((operand) => typeof operand !== "number");
      return scale(constant, rest.length === 1 ? rest[0] : ["*", ...rest]);
    }
    case "and":
    case "or": {
      const decisive = operator === "or";
      if (operands.some((operand) => typeof operand === "number" && Boolean(operand) === decisive)) return +decisive;
      return flatten(
        operator,
        operands.filter((operand) => typeof operand !== "number"),
      );
    }
    case "min":
    case "max":
      return flatten(operator, operands);
    case "?":
      return typeof operands[0] === "number" ? operands[operands[0] ? 1 : 2] : ["?", ...operands];
    default:
      return [operator, ...operands];
  }
}

function flatten(operator: Operator, operands: readonly Formula[]): Formula {
  const flat = operands.flatMap((one) => (typeof one === "object" && one[0] === operator ? operandsOf(one) : [one]));
  const distinct = [...new Map(flat.map((one) => [JSON.stringify(one), one])).values()];
  return distinct.length === 1 ? distinct[0] : [operator, ...distinct];
}

export function substitute(formula: Formula, values: ReadonlyMap<string, Formula>): Formula {
  if (typeof formula === "number") return formula;
  if (typeof formula === "string") return values.get(formula) ?? formula;
  return apply(formula[0], ...operandsOf(formula).map((operand) => substitute(operand, values)));
}

export function namesIn(formula: Formula): string[] {
  return typeof formula === "string" ? [formula] : operandsOf(formula).flatMap(namesIn);
}

export function mentions(formula: Formula, name: string): boolean {
  return formula === name || operandsOf(formula).some((operand) => mentions(operand, name));
}

/** How much `formula` grows when `name` grows by one, or undefined if that is not a constant. */
export function slope(formula: Formula, name: string): number | undefined {
  let found = 0;
  for (const { atom, times } of collect(formula).atoms.values()) {
    if (atom === name) found = times;
    else if (mentions(atom, name)) return undefined;
  }
  return found;
}

const INFIX = { "<": " < ", "<=": " <= ", "==": " === ", and: " && ", or: " || " } as const;

/** `formula` as a JavaScript expression. Conditions print as booleans. */
export function printFormula(formula: Formula, printName: (name: string) => string = (name) => name): string {
  const print = (part: Formula): string => printFormula(part, printName);
  const tight = (part: Formula): string =>
    typeof part === "object" && !["min", "max", "div"].includes(part[0]) ? `(${print(part)})` : print(part);
  const loose = (part: Formula): string =>
    typeof part === "object" && ["and", "or", "?"].includes(part[0]) ? `(${print(part)})` : print(part);
  if (typeof formula === "number") return String(formula);
  if (typeof formula === "string") return printName(formula);
  const [operator, ...operands] = formula;
  switch (operator) {
    case "+":
    case "-": {
      const { atoms, constant } = collect(formula);
      const terms = [...atoms.values()]
        .sort((a, b) => Number(a.times < 0) - Number(b.times < 0))
        .map(({ atom, times }) => {
          const text = typeof atom === "object" && atom[0] === "*" ? print(atom) : tight(atom);
          return `${times < 0 ? "-" : "+"} ${Math.abs(times) === 1 ? "" : `${Math.abs(times)} * `}${text}`;
        });
      if (constant !== 0 || terms.length === 0) terms.push(`${constant < 0 ? "-" : "+"} ${Math.abs(constant)}`);
      return terms.join(" ").replace(/^\+ /, "").replace(/^- /, "-");
    }
    case "*":
      return operands
        .map(tight)
        .join(" * ")
        .replace(/^-1 \* (?!-)/, "-");
    case "div":
      return `Math.floor(${tight(operands[0])} / ${print(operands[1])})`;
    case "mod":
      return `((${tight(operands[0])} % ${print(operands[1])}) + ${print(operands[1])}) % ${print(operands[1])}`;
    case "min":
    case "max":
      return `Math.${operator}(${operands.map(print).join(", ")})`;
    case "not":
      return `!${tight(operands[0])}`;
    case "?":
      return `${loose(operands[0])} ? ${loose(operands[1])} : ${print(operands[2])}`;
    default:
      return operands.map(loose).join(INFIX[operator]);
  }
}

/** A formula and all that lies within it. */
export const partsOf = (formula: Formula): Formula[] => [formula, ...operandsOf(formula).flatMap(partsOf)];
