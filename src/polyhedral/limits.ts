// What a nest must stay within: sizes that isl can analyse, and numbers that kernels can count to in 32 bits.
import { affineSubscripts } from "../ir/expression.js";
import { apply, namesIn, operandsOf, partsOf } from "../ir/formula.js";
import type { Formula, Nest } from "../ir/nest.js";
import { accessesOf, type Program, type Statement } from "../ir/program.js";
import type { Plan } from "../runtime/plan.js";

export class LimitError extends Error {}

const LIMITS = { depth: 6, statements: 64 };
/** Leaves room for skewed bounds, which add a few such numbers together. */
const LARGEST_TERM = 2 ** 28;
const LARGEST_INDEX = 2 ** 31 - 1;

const magnitudes = (parts: readonly Formula[]): number[] =>
  parts.filter((part) => typeof part === "number").map(Math.abs);

export function checkLimits({ statements }: Program): void {
  const depth = Math.max(0, ...statements.map(({ counters }) => counters.length));
  if (depth > LIMITS.depth) throw new LimitError(`it is ${depth} loops deep, and the limit is ${LIMITS.depth}`);
  if (statements.length > LIMITS.statements) {
    throw new LimitError(`it has ${statements.length} statements, and the limit is ${LIMITS.statements}`);
  }
  const large = magnitudes(statements.flatMap(({ domain }) => partsOf(domain))).find((value) => value >= LARGEST_TERM);
  if (large)
    throw new LimitError(`a bound or a condition holds the number ${large}, and the limit is ${LARGEST_TERM - 1}`);
}

/** Sums and products may wrap on their way to an address, but not on their way to a comparison or a division. */
function exactFormulas(statement: Statement): Formula[] {
  const subscripts = accessesOf(statement).flatMap(affineSubscripts).flatMap(partsOf);
  const nonLinear = subscripts.filter((part) => typeof part === "object" && !["+", "-", "*"].includes(part[0]));
  return [statement.domain, ...nonLinear];
}

/** The most that `formula` can be from 0, given that of each name. */
function reachOf(formula: Formula, ofName: (name: string) => number): number {
  if (typeof formula !== "object") return typeof formula === "number" ? Math.abs(formula) : ofName(formula);
  const all = operandsOf(formula).map((operand) => reachOf(operand, ofName));
  switch (formula[0]) {
    case "+":
    case "-":
      return all.reduce((total, term) => total + term, 0);
    case "*":
      return all.reduce((product, factor) => product * factor, 1);
    case "div":
      return Math.ceil(all[0] / all[1]);
    case "mod":
      return all[1];
    default:
      return Math.max(1, ...all);
  }
}

/** The largest number in a statement's exact formulas while no parameter is beyond `limit`. */
function largestNumber(statement: Statement, limit: number): number {
  const { counters, domain } = statement;
  const ofCounters = new Map<string, number>();
  const reach = (formula: Formula): number => reachOf(formula, (name) => ofCounters.get(name) ?? limit);
  const conditions = typeof domain === "object" && domain[0] === "and" ? operandsOf(domain) : [domain];
  const orders = conditions.filter((each) => typeof each === "object" && each[0] === "<=").map(operandsOf);
  for (const [depth, counter] of counters.entries()) {
    const isOuter = (bound: Formula): boolean => namesIn(bound).every((name) => counters.indexOf(name) < depth);
    const first = orders.find(([low, high]) => high === counter && isOuter(low))?.[0];
    const last = orders.find(([low, high]) => low === counter && isOuter(high))?.[1];
    ofCounters.set(counter, Math.max(reach(first ?? limit), reach(last ?? limit)));
  }
  return Math.max(...exactFormulas(statement).flatMap(partsOf).map(reach));
}

/** Keeps the parameters so small that no exact formula wraps. Throws a `LimitError` if even the smallest would not. */
export function sizeGuard({ parameters }: Nest, { statements }: Program): Plan["guards"][number] {
  const exact = statements.flatMap(exactFormulas);
  const products = exact.flatMap(partsOf).filter((part) => typeof part === "object" && part[0] === "*");
  let limit = Math.floor(LARGEST_TERM / Math.max(1, ...magnitudes(products.flatMap(operandsOf))));
  for (let largest; (largest = Math.max(...statements.map((each) => largestNumber(each, limit)))) > LARGEST_INDEX;) {
    if (limit <= 1) {
      throw new LimitError(
        `a bound, a condition or a subscript can reach ${largest}, and the limit is ${LARGEST_INDEX}`,
      );
    }
    limit = Math.floor(limit / 2);
  }
  const used = new Set(exact.flatMap(namesIn));
  const within = parameters
    .filter((name) => used.has(name))
    .flatMap((name) => [apply("<", -limit, name), apply("<", name, limit)]);
  return { holds: apply("and", ...within), otherwise: "a loop bound is too large for 32-bit counters" };
}
