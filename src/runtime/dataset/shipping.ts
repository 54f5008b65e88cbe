// How a function, and the values that it is given, reach an executor.
import { defineNest, definitionOf, type CompiledLoop } from "../nest.js";
import type { Kernels, Plan, ScriptKernel } from "../plan.js";
import { portableLoops } from "../portable.js";
import { namingHelper } from "../worker.js";
import { isBroadcast } from "./broadcast.js";
import { decode, encode } from "./codec.js";
import type { Shared, Task } from "./driver.js";
import { newId } from "./ids.js";
import { findTask, taskNameOf, type AnyFunction } from "./library-tasks.js";

type Parcel =
  | { readonly kind: "task"; readonly name: string }
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "broadcast" | "nest" | "portable"; readonly id: string }
  | { readonly kind: "data"; readonly bytes: Uint8Array };

/** Plain data, which goes into a stage's code. */
export interface PackedFunction {
  readonly run: Parcel;
  readonly using: Readonly<Record<string, Parcel>>;
}

export interface Shipment {
  readonly packed: PackedFunction;
  readonly shared: readonly Shared[];
  /** The functions that travel as text, and so must capture nothing. */
  readonly texts: readonly string[];
}

interface PackedNest {
  readonly plan: Plan;
  readonly kernels: Exclude<Kernels, { backend: "js" }> | { backend: "js"; texts: [name: string, text: string][] };
}

/** `text` is a function that takes the nests, and returns the function that uses them. */
interface PackedPortable {
  readonly text: string;
  readonly nests: readonly PackedNest[];
}

/** A nest or a portable function keeps one id, so that an executor unpacks it once for all tasks and jobs. */
const sharedCode = new WeakMap<object, Shared>();

function shareCode(owner: object, pack: () => PackedNest | PackedPortable): Shared {
  if (!sharedCode.has(owner)) sharedCode.set(owner, { id: newId("nest"), bytes: encode(pack()) });
  return sharedCode.get(owner)!;
}

function packNest({ plan, kernels }: { plan: Plan; kernels: Kernels }): PackedNest {
  if (kernels.backend !== "js") return { plan, kernels };
  const texts = Object.entries(kernels.functions).map(([name, run]): [string, string] => [name, textOf(run)]);
  return { plan, kernels: { backend: "js", texts } };
}

function unpackPortable({ text, nests }: PackedPortable): AnyFunction {
  return (evaluate(text) as (...loops: CompiledLoop[]) => AnyFunction)(...nests.map(unpackNest));
}

function unpackNest({ plan, kernels }: PackedNest): CompiledLoop {
  if (kernels.backend !== "js") return defineNest(plan, kernels);
  const functions = Object.fromEntries(kernels.texts.map(([name, text]) => [name, evaluate(text) as ScriptKernel]));
  return defineNest(plan, { backend: "js", functions });
}

/** The function as an expression. */
function textOf(run: AnyFunction): string {
  const text = Function.prototype.toString.call(run);
  if (/\{\s*\[native code\]\s*\}$/.test(text)) {
    throw new TypeError(`${run.name} is built in or bound, so it cannot be sent; wrap it in an arrow function`);
  }
  const helper = namingHelper();
  return helper === "__name" ? asExpression(text) : `((${helper}) => (${asExpression(text)}))(__name)`;
}

function asExpression(text: string): string {
  try {
    compile(text);
    return text;
  } catch (cause) {
    if (cause instanceof EvalError) {
      const fix = "run Node without --disallow-code-generation-from-strings";
      throw new Error(`functions travel to executors as text, which this process may not compile; ${fix}`, { cause });
    }
    // A method's text is an expression only inside an object.
    return `Object.values({ ${text} })[0]`;
  }
}

/** esbuild, under tsx, wraps inner functions in calls of `__name`. */
const compile = (text: string) => new Function("__name", `"use strict"; return (${text}\n);`);
const evaluate = (text: string): AnyFunction => compile(text)((named: unknown) => named) as AnyFunction;

/** Values are copied now, so later changes to them do not reach the executors. */
export function ship(run: AnyFunction, using: object = {}): Shipment {
  if (typeof run !== "function") throw new TypeError(`expected a function, but got ${typeof run}`);
  if (typeof using !== "object" || using === null || isBroadcast(using)) {
    throw new TypeError("the values that a function uses go in an object of names, such as { limit }");
  }
  const shared: Shared[] = [];
  const texts: string[] = [];
  function pack(name: string, value: unknown): Parcel {
    if (typeof value === "function") {
      const task = taskNameOf(value as AnyFunction);
      if (task !== undefined) return { kind: "task", name: task };
      const loops = portableLoops(value);
      if (loops) {
        const text = `(${[...loops.keys()].join(", ")}) => (${textOf(value as AnyFunction)})`;
        texts.push(text);
        shared.push(shareCode(value, () => ({ text, nests: [...loops.values()].map(packNest) })));
        return { kind: "portable", id: shared.at(-1)!.id };
      }
      texts.push(textOf(value as AnyFunction));
      return { kind: "text", text: texts.at(-1)! };
    }
    const nest = definitionOf(value);
    if (nest || isBroadcast(value)) {
      shared.push(isBroadcast(value) ? value.shared : shareCode(value as object, () => packNest(nest!)));
      return { kind: nest ? "nest" : "broadcast", id: shared.at(-1)!.id };
    }
    try {
      return { kind: "data", bytes: encode(value) };
    } catch (cause) {
      const fix = "give each function or broadcast a name of its own, and keep the rest plain data";
      throw new TypeError(`"${name}" cannot be sent to executors: ${(cause as Error).message} To fix it, ${fix}.`, {
        cause,
      });
    }
  }
  const packed = {
    run: pack("function", run),
    using: Object.fromEntries(Object.entries(using).map(([name, value]) => [name, pack(name, value)])),
  };
  return { packed, shared, texts };
}

const received = new Map<string, unknown>();

/** An executor calls this when the driver releases a shared value. */
export function forgetShared(id: string): void {
  received.delete(id);
}

export interface Received {
  readonly run: (...values: unknown[]) => unknown;
  readonly using: Readonly<Record<string, unknown>>;
}

export function receive({ run, using }: PackedFunction, task: Pick<Task, "shared">): Received {
  function unpack(parcel: Parcel): unknown {
    if (parcel.kind === "task") return findTask(parcel.name);
    if (parcel.kind === "text") return evaluate(parcel.text);
    if (parcel.kind === "data") return decode(parcel.bytes.slice());
    if (!received.has(parcel.id)) {
      const value = decode(task.shared(parcel.id));
      if (parcel.kind === "portable") received.set(parcel.id, unpackPortable(value as PackedPortable));
      else received.set(parcel.id, parcel.kind === "nest" ? unpackNest(value as PackedNest) : { value });
    }
    return received.get(parcel.id);
  }
  const values = Object.entries(using).map(([name, parcel]) => [name, unpack(parcel)]);
  return { run: unpack(run) as Received["run"], using: Object.fromEntries(values) };
}
