// Bounds on formulas whose counters range over intervals. Every answer may be too wide, and none is too narrow.
import { evaluate, type Formula } from "../formula.js";

/** The least and greatest value of each counter, which may be infinite. */
export interface Ranges {
  readonly low: number[];
  readonly high: number[];
}

/** The counters that vary, and the value of every other name. */
export interface Names {
  readonly counters: readonly string[];
  readonly values: Readonly<Record<string, number>>;
}

type Bound = (ranges: Ranges) => number;

/** `weights · counters + constant`, plus the parts that are not linear. */
export interface Form {
  readonly weights: number[];
  constant: number;
  readonly parts: { readonly least: Bound; readonly most: Bound }[];
}

/** Narrows the ranges towards the points that meet a condition. False if none does. */
export type Narrowing = (ranges: Ranges) => boolean;

const operandsOf = (formula: Formula): Formula[] => (typeof formula === "object" ? formula.slice(1) : []);

const varies = (formula: Formula, names: Names): boolean =>
  typeof formula === "string"
    ? names.counters.includes(formula)
    : operandsOf(formula).some((operand) => varies(operand, names));

export function most({ weights, constant, parts }: Form, ranges: Ranges, except: number = -1): number {
  let sum = constant;
  for (let d = 0; d < weights.length; d++) {
    if (weights[d] !== 0 && d !== except) sum += weights[d] * (weights[d] > 0 ? ranges.high[d] : ranges.low[d]);
  }
  for (const part of parts) sum += part.most(ranges);
  return sum;
}

export function least({ weights, constant, parts }: Form, ranges: Ranges): number {
  let sum = constant;
  for (let d = 0; d < weights.length; d++) {
    if (weights[d] !== 0) sum += weights[d] * (weights[d] > 0 ? ranges.low[d] : ranges.high[d]);
  }
  for (const part of parts) sum += part.least(ranges);
  return sum;
}

export function formOf(whole: Formula, names: Names): Form {
  const form: Form = { weights: names.counters.map(() => 0), constant: 0, parts: [] };
  function add(formula: Formula, times: number): void {
    if (times === 0) return;
    if (!varies(formula, names)) return void (form.constant += times * evaluate(formula, names.values));
    if (typeof formula !== "object") return void (form.weights[names.counters.indexOf(formula as string)] += times);
    const [operator, ...operands] = formula;
    const varying = operands.filter((operand) => varies(operand, names));
    if (operator === "+") operands.forEach((operand) => add(operand, times));
    else if (operator === "-") operands.forEach((operand, at) => add(operand, at === 0 ? times : -times));
    else if (operator === "*" && varying.length === 1) {
      add(varying[0], times * evaluate(["*", ...operands.filter((operand) => operand !== varying[0])], names.values));
    } else {
      const forms = operands.map((operand) => formOf(operand, names));
      const [low, high] = boundsOf(operator, forms);
      const [below, above] = times > 0 ? [low, high] : [high, low];
      form.parts.push({ least: (ranges) => times * below(ranges), most: (ranges) => times * above(ranges) });
    }
  }
  add(whole, 1);
  return form;
}

function boundsOf(operator: string, forms: readonly Form[]): Bound[] {
  return [least, most].map((end): Bound => {
    const ends = (ranges: Ranges): number[] => forms.map((form) => end(form, ranges));
    if (operator === "min" || operator === "max") return (ranges) => Math[operator](...ends(ranges));
    if (operator === "?") return (ranges) => Math[end === least ? "min" : "max"](...ends(ranges).slice(1));
    if (operator === "div") return (ranges) => Math.floor(end(forms[0], ranges) / forms[1].constant);
    if (operator === "mod") return () => (end === least ? 0 : forms[1].constant - 1);
    return () => (end === least ? -Infinity : Infinity);
  });
}

/** Narrows to where `form + shift >= 0`. */
export function narrowToNonNegative(form: Form, shift: number, ranges: Ranges): boolean {
  if (most(form, ranges) + shift < 0) return false;
  const { weights } = form;
  for (let d = 0; d < weights.length; d++) {
    if (weights[d] === 0) continue;
    const limit = -(most(form, ranges, d) + shift) / weights[d];
    if (weights[d] > 0) ranges.low[d] = Math.max(ranges.low[d], Math.ceil(limit) + 0);
    else ranges.high[d] = Math.min(ranges.high[d], Math.floor(limit) + 0);
    if (ranges.low[d] > ranges.high[d]) return false;
  }
  return true;
}

export const copyOf = ({ low, high }: Ranges): Ranges => ({ low: low.slice(), high: high.slice() });

const allOf =
  (parts: readonly Narrowing[]): Narrowing =>
  (ranges) =>
    parts.every((narrow) => narrow(ranges));

const anyOf =
  (parts: readonly Narrowing[]): Narrowing =>
  (ranges) => {
    const cases = parts.map(() => copyOf(ranges)).filter((copy, at) => parts[at](copy));
    for (let d = 0; d < ranges.low.length; d++) {
      ranges.low[d] = Math.min(...cases.map(({ low }) => low[d]));
      ranges.high[d] = Math.max(...cases.map(({ high }) => high[d]));
    }
    return cases.length > 0;
  };

/** Narrows to where a condition is `truth`. */
export function narrowingOf(condition: Formula, names: Names, truth: boolean = true): Narrowing {
  if (!varies(condition, names)) {
    const holds = Boolean(evaluate(condition, names.values)) === truth;
    return () => holds;
  }
  if (typeof condition !== "object") return () => true;
  const [operator, ...operands] = condition;
  const [a, b] = operands;
  if (operator === "not") return narrowingOf(a, names, !truth);
  if (operator === "and" || operator === "or") {
    const parts = operands.map((operand) => narrowingOf(operand, names, truth));
    return (operator === "and") === truth ? allOf(parts) : anyOf(parts);
  }
  if (operator === "==") return narrowingOf(["and", ["<=", a, b], ["<=", b, a]], names, truth);
  if (operator !== "<" && operator !== "<=") return () => true;
  const gap = formOf(truth ? ["-", b, a] : ["-", a, b], names);
  const shift = (operator === "<") === truth ? -1 : 0;
  return (ranges) => narrowToNonNegative(gap, shift, ranges);
}
