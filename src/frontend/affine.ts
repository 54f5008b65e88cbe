// Reads expressions as integer formulas, where the two are sure to agree.
import { apply, difference, namesIn, operandsOf, scale, sum } from "../ir/formula.js";
import type { Expression, Formula } from "../ir/nest.js";
import { expand, monomialsOf } from "./polynomial.js";
import { indicesIn, math, numberIn, subterms } from "./terms.js";
import type { Translation } from "./translation.js";

const INT32_LIMIT = 2 ** 31;
const MAX_TERMS = 200;
const MAX_DEGREE = 4;

/** `expression` as a polynomial in counters and parameters. Its invariants must then be integers at run time. */
export function toPolynomial(t: Translation, expression: Expression): Formula | undefined {
  return tentatively(t, expression, () => integer(t, expression));
}

export function toAffine(t: Translation, expression: Expression): Formula | undefined {
  return tentatively(t, expression, () => affineOnly(t, integer(t, expression)));
}

/** A loop's condition as an affine formula. */
export function toBound(t: Translation, expression: Expression): Formula | undefined {
  return tentatively(t, expression, () => affineOnly(t, condition(t, expression)));
}

/** A branch's condition as an affine formula, unless it may well be about fractions, as `alpha > 0` is. */
export function toCondition(t: Translation, expression: Expression): Formula | undefined {
  if (!isPlain(expression)) return undefined;
  const isIntegral = (test: Expression): boolean =>
    !t.isInvariant(test) || indicesIn(test).every((name) => t.integers.has(name));
  const terms = subterms(expression);
  const tests = terms.filter((term) => "operator" in term && ["<", "<=", "==", "!=", "truthy"].includes(term.operator));
  return tests.every(isIntegral) ? toBound(t, expression) : undefined;
}

/** Whether no counter in `formula` is multiplied by anything but a constant. */
export function isAffine(t: Translation, formula: Formula): boolean {
  return monomialsOf(formula).every(
    ({ factors }) =>
      !factors.some((factor) => t.varies(factor)) ||
      (factors.length === 1 && operandsOf(factors[0]).every((operand) => isAffine(t, operand))),
  );
}

function isPlain(expression: Expression): boolean {
  const terms = subterms(expression, MAX_TERMS);
  return terms.length <= MAX_TERMS && terms.every(({ kind }) => kind !== "load");
}

function tentatively(t: Translation, expression: Expression, read: () => Formula | undefined): Formula | undefined {
  const guards = t.guards.length;
  const formula = isPlain(expression) ? read() : undefined;
  if (formula === undefined) t.guards.length = guards;
  else for (const name of namesIn(formula)) t.integers.add(name);
  // A name that cancels out, as in `i + x - x`, must still be an integer for the formula to be right.
  if (formula !== undefined) requireIntegers(t, cancelledNames(t, expression, formula));
  return formula;
}

function cancelledNames(t: Translation, expression: Expression, formula: Formula): string[] {
  const kept = namesIn(formula);
  const isDerivedFrom = (name: string): boolean =>
    kept.some((one) => t.invariants.get(one)?.text.includes(t.invariants.get(name)!.numeric));
  return indicesIn(expression).filter((name) => t.invariants.has(name) && !kept.includes(name) && !isDerivedFrom(name));
}

/** Makes parameters of these invariants, so that the runtime checks that they are integers. */
export function requireIntegers(t: Translation, names: readonly string[]): void {
  for (const name of names) t.guard(["<", name, INT32_LIMIT], `${name} is too large`);
}

const affineOnly = (t: Translation, formula: Formula | undefined): Formula | undefined =>
  formula !== undefined && isAffine(t, formula) ? formula : undefined;

function all(
  parts: readonly (Formula | undefined)[],
  join: (...parts: Formula[]) => Formula | undefined,
): Formula | undefined {
  return parts.every((part) => part !== undefined) ? join(...parts) : undefined;
}

function integer(t: Translation, expression: Expression): Formula | undefined {
  const exact = structural(t, expression);
  if (exact !== undefined || expression.kind === "constant" || !t.isInvariant(expression)) return exact;
  return t.derive(expression);
}

function structural(t: Translation, expression: Expression): Formula | undefined {
  switch (expression.kind) {
    case "constant": {
      const value = numberIn(expression);
      return value !== undefined && Number.isInteger(value) && Math.abs(value) < INT32_LIMIT ? value + 0 : undefined;
    }
    case "index":
      return expression.name;
    case "unary":
      return expression.operator === "-" ? all([integer(t, expression.operands[0])], (a) => scale(-1, a)) : undefined;
    case "select": {
      const [test, a, b] = expression.operands;
      if (t.isInvariant(expression) && toCondition(t, test) === undefined) return undefined;
      return all([condition(t, test), integer(t, a), integer(t, b)], (...parts) => apply("?", ...parts));
    }
    case "math":
      return mathFormula(t, expression.name, expression.operands);
    case "binary":
      return binaryFormula(t, expression.operator, ...expression.operands);
    default:
      return undefined;
  }
}

/** An operand that may be a fraction, as `n / 2` is, cannot become a parameter of its own. */
function operand(t: Translation, expression: Expression): Formula | undefined {
  const mayBeFraction = expression.kind === "binary" && expression.operator === "/";
  return mayBeFraction ? undefined : integer(t, expression);
}

function mathFormula(t: Translation, name: string, operands: readonly Expression[]): Formula | undefined {
  const parts = (): (Formula | undefined)[] => operands.map((one) => operand(t, one));
  if (name === "min" || name === "max") return all(parts(), (a, b) => apply(name, a, b));
  if (name === "abs") return all(parts(), (a) => apply("max", a, scale(-1, a)));
  return name === "floor" || name === "ceil" || name === "trunc" ? rounded(t, name, operands[0]) : undefined;
}

function ratioOf(t: Translation, expression: Expression): { top: Formula; bottom: number } | undefined {
  if (expression.kind !== "binary" || expression.operator !== "/") return undefined;
  const bottom = structural(t, expression.operands[1]);
  if (typeof bottom !== "number" || bottom <= 0) return undefined;
  const top = operand(t, expression.operands[0]);
  return top === undefined ? undefined : { top, bottom };
}

function rounded(t: Translation, how: "floor" | "ceil" | "trunc", expression: Expression): Formula | undefined {
  const ratio = ratioOf(t, expression);
  if (!ratio) {
    // Rounding suggests a fraction, as in `Math.floor(i * scale)`.
    const isWhole = indicesIn(expression).every((name) => t.integers.has(name) || t.counters.has(name));
    return isWhole ? structural(t, expression) : undefined;
  }
  const down = apply("div", ratio.top, ratio.bottom);
  const up = apply("div", sum(ratio.top, ratio.bottom - 1), ratio.bottom);
  if (how !== "trunc") return how === "floor" ? down : up;
  return isNonNegative(t, ratio.top) ? down : apply("?", apply("<=", 0, ratio.top), down, up);
}

function binaryFormula(t: Translation, operator: string, left: Expression, right: Expression): Formula | undefined {
  if (operator === "+" || operator === "-" || operator === "*") {
    return all([operand(t, left), operand(t, right)], (a, b) => {
      const formula = expand([operator, a, b]);
      const isModest = monomialsOf(formula).every(
        ({ times, factors }) => Math.abs(times) < INT32_LIMIT && factors.length <= MAX_DEGREE,
      );
      return isModest ? formula : undefined;
    });
  }
  const by = structural(t, right);
  if (typeof by !== "number" || by < 0) return undefined;
  if (operator === "|" && by === 0) return all([rounded(t, "trunc", left)], (a) => unwrapped(t, a));
  if (operator === "%" && by > 0) return all([operand(t, left)], (a) => remainder(t, a, by));
  if (operator === "&" && (by & (by + 1)) === 0) return all([operand(t, left)], (a) => apply("mod", a, by + 1));
  if (by > 30) return undefined;
  if (operator === "<<") return all([operand(t, left)], (a) => unwrapped(t, scale(2 ** by, a)));
  if (operator !== ">>" && operator !== ">>>") return undefined;
  return all([operand(t, left)], (a) =>
    operator === ">>" || isNonNegative(t, a) ? apply("div", unwrapped(t, a), 2 ** by) : undefined,
  );
}

/** JavaScript's `%` has the sign of its dividend. */
function remainder(t: Translation, dividend: Formula, divisor: number): Formula {
  const positive = apply("mod", dividend, divisor);
  if (isNonNegative(t, dividend)) return positive;
  return apply("?", apply("<=", 0, dividend), positive, scale(-1, apply("mod", scale(-1, dividend), divisor)));
}

/** `formula`, under a guard that a bit operator does not wrap it. */
function unwrapped(t: Translation, formula: Formula): Formula {
  t.guard(apply("<", magnitude(t, formula), INT32_LIMIT), "an index does not fit in 32 bits");
  return formula;
}

/** A bound on the absolute value of `formula`, in parameters alone. */
function magnitude(t: Translation, formula: Formula): Formula {
  if (typeof formula === "number") return Math.abs(formula);
  if (typeof formula === "string") {
    const counter = t.counters.get(formula);
    if (counter) return apply("max", magnitude(t, counter.first), magnitude(t, counter.last));
    // The counter of a loop whose condition is being read has no known range yet.
    return t.invariants.has(formula) ? apply("max", formula, scale(-1, formula)) : INT32_LIMIT;
  }
  const parts = operandsOf(formula).map((part) => magnitude(t, part));
  return formula[0] === "*" ? apply("*", ...parts) : sum(...parts);
}

function isNonNegative(t: Translation, formula: Formula): boolean {
  if (typeof formula === "number") return formula >= 0;
  if (typeof formula === "string") {
    const counter = t.counters.get(formula);
    if (counter) return isNonNegative(t, counter.step > 0 ? counter.first : counter.last);
    return t.invariants.get(formula)?.lengthOf !== undefined;
  }
  const signs = operandsOf(formula).map((part) => isNonNegative(t, part));
  if (formula[0] === "max") return signs.some(Boolean);
  return formula[0] === "mod" || (formula[0] !== "-" && signs.every(Boolean));
}

function condition(t: Translation, expression: Expression): Formula | undefined {
  if (expression.kind === "constant") return Number(Boolean(expression.value));
  if (expression.kind === "unary") {
    const [inner] = expression.operands;
    const negated = expression.operator === "not" ? condition(t, inner) : isZero(t, inner);
    return all([negated], (a) => apply("not", a));
  }
  if (expression.kind !== "binary") return undefined;
  const { operator, operands } = expression;
  if (operator === "and" || operator === "or") {
    return all([condition(t, operands[0]), condition(t, operands[1])], (a, b) => apply(operator, a, b));
  }
  if (operator === "<" || operator === "<=") return ordering(t, operator, ...operands);
  if (operator !== "==" && operator !== "!=") return undefined;
  const equal =
    numberIn(operands[1]) === 0
      ? isZero(t, operands[0])
      : all([operand(t, operands[0]), operand(t, operands[1])], (a, b) => apply("==", a, b));
  return operator === "==" ? equal : all([equal], (a) => apply("not", a));
}

function isZero(t: Translation, expression: Expression): Formula | undefined {
  if (expression.kind === "binary" && expression.operator === "%") {
    const divisor = structural(t, expression.operands[1]);
    if (typeof divisor === "number" && divisor > 0) {
      return all([operand(t, expression.operands[0])], (a) => apply("==", apply("mod", a, divisor), 0));
    }
  }
  return all([operand(t, expression)], (a) => apply("==", a, 0));
}

/** Against an integer, a fraction such as `n / 2` may be rounded the way that keeps the comparison's result. */
function ordering(t: Translation, operator: "<" | "<=", left: Expression, right: Expression): Formula | undefined {
  const round = (side: Expression, up: boolean): Formula | undefined => {
    const value = numberIn(side);
    if (value === undefined) return integer(t, math(up ? "ceil" : "floor", side));
    return Math.abs(value) < INT32_LIMIT ? (up ? Math.ceil(value) : Math.floor(value)) + 0 : undefined;
  };
  let [a, b] = [structural(t, left), structural(t, right)];
  if (a !== undefined) b ??= round(right, operator === "<");
  else if (b !== undefined) a = round(left, operator === "<=");
  return all([a, b], (x, y) =>
    typeof difference(x, y) === "number" ? apply(operator, difference(x, y), 0) : [operator, x, y],
  );
}
