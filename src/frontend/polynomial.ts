// Formulas multiplied out, for subscripts such as `(y + 1) * width + x`.
import { apply, collect, operandsOf, sum } from "../ir/formula.js";
import type { Formula } from "../ir/nest.js";

export interface Monomial {
  readonly times: number;
  /** Names, and formulas that are neither sums nor products, in a fixed order. */
  readonly factors: readonly Formula[];
}

const keyOf = (formula: Formula): string => JSON.stringify(formula);
const byKey = (a: Formula, b: Formula): number => (keyOf(a) < keyOf(b) ? -1 : 1);

/** The terms of `formula`, highest degree first. */
export function monomialsOf(formula: Formula): Monomial[] {
  const { atoms, constant } = collect(formula);
  const all: Monomial[] = [{ times: constant, factors: [] }];
  for (const { atom, times } of atoms.values()) {
    const isProduct = typeof atom === "object" && atom[0] === "*";
    const parts = isProduct ? operandsOf(atom).map(monomialsOf) : [[{ times: 1, factors: [atom] }]];
    all.push(...parts.reduce(multiply, [{ times, factors: [] }]));
  }
  return gather(all);
}

function multiply(left: Monomial[], right: Monomial[]): Monomial[] {
  return gather(
    left.flatMap((a) =>
      right.map((b) => ({ times: a.times * b.times, factors: [...a.factors, ...b.factors].sort(byKey) })),
    ),
  );
}

function gather(monomials: readonly Monomial[]): Monomial[] {
  const totals = new Map<string, Monomial>();
  for (const { times, factors } of monomials) {
    const key = factors.map(keyOf).join();
    totals.set(key, { times: times + (totals.get(key)?.times ?? 0), factors });
  }
  return [...totals.values()].filter(({ times }) => times !== 0).sort((a, b) => b.factors.length - a.factors.length);
}

export function fromMonomials(monomials: readonly Monomial[]): Formula {
  return sum(...monomials.map(({ times, factors }) => apply("*", times, ...factors)));
}

export const expand = (formula: Formula): Formula => fromMonomials(monomialsOf(formula));

export const degreeOf = (formula: Formula): number => monomialsOf(formula)[0]?.factors.length ?? 0;

/** `dividend` as `quotient * divisor + remainder`, where the quotient takes all that the divisor's first term divides. */
export function divide(dividend: Formula, divisor: Formula): { quotient: Formula; remainder: Formula } {
  const [lead] = monomialsOf(divisor);
  let quotient: Formula = 0;
  let remainder = expand(dividend);
  for (let round = degreeOf(dividend); round >= 0; round--) {
    const part = fromMonomials(monomialsOf(remainder).flatMap((term) => divideMonomial(term, lead)));
    quotient = sum(quotient, part);
    remainder = expand(["-", remainder, ["*", part, divisor]]);
  }
  return { quotient, remainder };
}

function divideMonomial(term: Monomial, divisor: Monomial): Monomial[] {
  const factors = [...term.factors];
  for (const factor of divisor.factors) {
    const at = factors.findIndex((one) => keyOf(one) === keyOf(factor));
    if (at < 0) return [];
    factors.splice(at, 1);
  }
  if (factors.length > 0 && term.times % divisor.times !== 0) return [];
  return [{ times: Math.trunc(term.times / divisor.times), factors }];
}
