// What a nest must stay within: sizes that isl can analyse, and numbers that kernels can count to in 32 bits.
import { affineSubscripts } from "../ir/expression.js";
import { apply, namesIn, operandsOf } from "../ir/formula.js";
import type { Formula, Nest } from "../ir/nest.js";
import { accessesOf, type Program } from "../ir/program.js";
import type { Plan } from "../runtime/plan.js";

export class LimitError extends Error {}

const LIMITS = { depth: 6, statements: 64 };
/** Leaves room for skewed bounds, which add a few such numbers together. */
const LARGEST_TERM = 2 ** 28;

const partsOf = (formula: Formula): Formula[] => [formula, ...operandsOf(formula).flatMap(partsOf)];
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
export function sizeGuard({ parameters }: Nest, { statements }: Program): Plan["guards"][number] {
  const subscripts = statements.flatMap(accessesOf).flatMap(affineSubscripts).flatMap(partsOf);
  const nonLinear = subscripts.filter((part) => typeof part === "object" && !["+", "-", "*"].includes(part[0]));
  const exact = [...statements.map(({ domain }) => domain), ...nonLinear];
  const products = exact.flatMap(partsOf).filter((part) => typeof part === "object" && part[0] === "*");
  const limit = Math.floor(LARGEST_TERM / Math.max(1, ...magnitudes(products.flatMap(operandsOf))));
  const used = new Set(exact.flatMap(namesIn));
  const within = parameters
    .filter((name) => used.has(name))
    .flatMap((name) => [apply("<", -limit, name), apply("<", name, limit)]);
  return { holds: apply("and", ...within), otherwise: "a loop bound is too large for 32-bit counters" };
}
