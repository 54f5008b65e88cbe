// Variables and their values, and pattern matching.
import { isArray } from "../../runtime/lists/sources.js";
import { printPattern } from "../language/print.js";
import { ProblemError } from "../language/problem.js";
import type { Expression, Pattern } from "../language/syntax.js";
import { show } from "./sources.js";

/** An indexing is a variable too, bound to its cell before its qualifier runs. */
type Variable = string | Expression;
export type Scope = { readonly variable: Variable; readonly value: unknown; readonly outer: Scope } | undefined;

/** The checker has made sure that it is bound. */
export function lookUp(scope: Scope, variable: Variable): unknown {
  while (scope!.variable !== variable) scope = scope!.outer;
  return scope!.value;
}

export function match(pattern: Pattern, value: unknown, outer: Scope): Scope {
  if (pattern.kind === "wildcard") return outer;
  if (pattern.kind === "name") return { variable: pattern.name, value, outer };
  if (!isArray(value) || value.length !== pattern.items.length) {
    const message = `${printPattern(pattern)} has ${pattern.items.length} parts, but its value is ${show(value)}`;
    throw new ProblemError(pattern.at, message, "give the pattern one name, _ or tuple for each part");
  }
  return pattern.items.reduce((scope, item, at) => match(item, value[at], scope), outer);
}
