// The way out for a generated comprehension whose values are not stored as their types said.
import { report } from "./outcome.js";

/** Runs the tag as it was written, and says so in the trace. */
export function interpreted<Result>(
  tag: unknown,
  strings: readonly string[],
  hosts: readonly unknown[],
  { name, reason }: { readonly name: string; readonly reason: string },
): Result {
  report({ nest: name, backend: "js", optimised: false, reason });
  const run = tag as (strings: readonly string[], ...hosts: readonly unknown[]) => Result;
  return run(Object.assign([...strings], { raw: strings }), ...hosts);
}

/** Whether a value of no declared type is distributed or a monoid, either of which changes what a comprehension means. */
export function needsInterpreter(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return ("engine" in value && "partitions" in value) || ("zero" in value && "combine" in value);
}
