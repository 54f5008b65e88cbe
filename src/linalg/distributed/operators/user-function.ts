// A function of the user's that a library task calls on the executors.
import { isBroadcast } from "../../../runtime/dataset/broadcast.js";
import type { AnyFunction } from "../../../runtime/dataset/library-tasks.js";
import { ship } from "../../../runtime/dataset/shipping.js";
import { definitionOf } from "../../../runtime/nest.js";

export interface UserFunction {
  readonly run: AnyFunction;
  readonly using: Readonly<Record<string, unknown>>;
}

/** Copies the values now, as datasets do, although the function is sent only when a plan is made. */
export function userFunction(run: AnyFunction, using: object = {}): UserFunction {
  // What cannot be sent is refused here, where it was written.
  ship(run, using);
  const isData = (value: unknown): boolean =>
    typeof value !== "function" && !isBroadcast(value) && !definitionOf(value);
  const copies = Object.entries(using).map(([name, value]) => [name, isData(value) ? structuredClone(value) : value]);
  return { run, using: Object.fromEntries(copies) };
}

/** Entries for a task's `using`, where each function and broadcast needs a name of its own. */
export function packFunction(name: string, { run, using }: UserFunction): Record<string, unknown> {
  return Object.fromEntries([[name, run], ...Object.entries(using).map(([key, value]) => [`${name}.${key}`, value])]);
}

export function unpackFunction(name: string, packed: object): UserFunction {
  const entries = Object.entries(packed);
  const own = entries.filter(([key]) => key.startsWith(`${name}.`));
  const using = Object.fromEntries(own.map(([key, value]) => [key.slice(name.length + 1), value]));
  return { run: entries.find(([key]) => key === name)![1] as AnyFunction, using };
}
