import type { Monoid } from "../language/syntax.js";
import { ZEROS } from "../rules/eliminate-group-by.js";
import type { Scope } from "../rules/scope.js";

export function printZero(monoid: Monoid, scope: Scope): string {
  return typeof monoid === "object" ? `${scope.hosts[monoid.host].name}.zero` : String(ZEROS[monoid]);
}

const grouped = (text: string): string => (/^[\w$.]+$/.test(text) ? text : `(${text})`);

export function printCombine(monoid: Monoid, left: string, right: string, scope: Scope): string {
  if (typeof monoid === "object") return `${scope.hosts[monoid.host].name}.combine(${left}, ${right})`;
  if (monoid === "min" || monoid === "max") return `Math.${monoid}(${left}, ${right})`;
  return `${grouped(left)} ${monoid} ${grouped(right)}`;
}

/** The statement that folds a value into a variable or a cell. */
export function printFold(monoid: Monoid, target: string, value: string, scope: Scope): string {
  const read = target.endsWith("]") ? `${target}!` : target;
  if (monoid === "+" || monoid === "*") return `${read} ${monoid}= ${value};`;
  return `${target} = ${printCombine(monoid, read, value, scope)};`;
}
