// The one door to isl. Inside a session its objects behave as immutable values, and all are freed when it ends.
import koffi from "koffi";
import { FUNCTIONS } from "./functions.js";
import { islLibrary } from "./library.js";
import { abortAfter } from "./watchdog.js";

declare const kind: unique symbol;
export type Handle<Kind extends string> = { readonly [kind]: Kind };

type Value<Type> = Type extends "int" | "double"
  ? number
  : Type extends "bool"
    ? boolean
    : Type extends "string" | "owned string"
      ? string
      : Type extends `&${infer Kind}`
        ? Handle<Kind>
        : Handle<Type & string>;
type Values<Types> = Types extends readonly [infer First, ...infer Rest]
  ? First extends "ctx"
    ? Values<Rest>
    : [Value<First>, ...Values<Rest>]
  : [];
type Bound<Signature> = Signature extends readonly [infer Result, ...infer Rest]
  ? (...parameters: Values<Rest>) => Value<Result>
  : never;

export type Isl = { readonly [Name in keyof typeof FUNCTIONS]: Bound<(typeof FUNCTIONS)[Name]> };

export interface Budget {
  /** isl's own count of allocations and pivots, which is the same on every machine. */
  readonly operations: number;
  /** A backstop for operations on huge integers, which that count does not weigh. */
  readonly milliseconds: number;
}

export class BudgetError extends Error {}

/** isl gave up on one call. The session can go on. */
export class IslError extends Error {}

/** `isl_error_quota` and `ISL_ON_ERROR_CONTINUE`. */
const ERROR_QUOTA = 6;
const ON_ERROR_CONTINUE = 1;

type Foreign = (...parameters: unknown[]) => unknown;
const bound = new Map<string, Foreign>();
let live = 0;

/** How many isl objects are held now; 0 between sessions. */
export const liveIslObjects = (): number => live;

function foreign(name: string, result: string, parameters: readonly string[]): Foreign {
  let found = bound.get(name);
  if (!found) {
    found = islLibrary().func(`isl_${name}`, cType(result), parameters.map(cType)) as Foreign;
    bound.set(name, found);
  }
  return found;
}

function cType(type: string): string | ReturnType<typeof koffi.disposable> {
  if (type === "owned string") return koffi.disposable("str");
  return (
    { int: "int", bool: "int", double: "double", string: "str", long: "unsigned long", void: "void" }[type] ?? "void *"
  );
}

const isObject = (type: string): boolean => !/^(int|bool|double|ctx|(owned )?string)$/.test(type);

/** Runs `work` with a fresh isl context. No handle may outlive it. */
export function withIsl<Result>(budget: Budget, work: (isl: Isl) => Result): Result {
  const context = foreign("ctx_alloc", "ctx", [])();
  foreign("options_set_on_error", "int", ["ctx", "int"])(context, ON_ERROR_CONTINUE);
  foreign("ctx_set_max_operations", "void", ["ctx", "long"])(context, budget.operations);
  const lastError = foreign("ctx_last_error", "int", ["ctx"]);
  const deadline = performance.now() + budget.milliseconds;
  const owned: [kind: string, pointer: unknown][] = [];

  function call(name: string, result: string, types: readonly string[], values: unknown[]): unknown {
    let next = 0;
    const parameters = types.map((type) => {
      if (type === "ctx") return context;
      const value = values[next++];
      return isObject(type) && !type.startsWith("&") ? copyOf(type, value) : value;
    });
    const value = foreign(name, result, types)(...parameters);
    if (isObject(result) && value) {
      owned.push([result, value]);
      live++;
    }
    const error = lastError(context);
    if (error === ERROR_QUOTA || performance.now() > deadline) throw new BudgetError();
    if (error !== 0 || (isObject(result) && !value)) {
      // Running out of operations can surface as another error further up inside isl.
      const message = foreign("ctx_last_error_msg", "string", ["ctx"])(context);
      if (isExhausted(context)) throw new BudgetError();
      foreign("ctx_reset_error", "void", ["ctx"])(context);
      throw new IslError(`isl_${name}: ${String(message ?? "failed")}`);
    }
    return result === "bool" ? value === 1 : value;
  }

  const entries = Object.entries(FUNCTIONS).map(([name, [result, ...types]]) => [
    name,
    (...values: unknown[]) => call(name, result, types, values),
  ]);
  const stopWatching = abortAfter(context, budget.milliseconds);
  try {
    return work(Object.fromEntries(entries) as Isl);
  } finally {
    stopWatching();
    for (const [type, pointer] of owned) foreign(`${type}_free`, "void", [type])(pointer);
    live -= owned.length;
    foreign("ctx_free", "void", ["ctx"])(context);
  }
}

const copyOf = (type: string, pointer: unknown): unknown => foreign(`${type}_copy`, type, [type])(pointer);

/** Once the operations are used up, even the smallest allocation fails. */
function isExhausted(context: unknown): boolean {
  const probe = foreign("val_zero", "val", ["ctx"])(context);
  if (probe) foreign("val_free", "void", ["val"])(probe);
  return !probe;
}

/** The items of one of isl's lists. */
export function items<List, Item>(
  list: List,
  size: (list: List) => number,
  at: (list: List, index: number) => Item,
): Item[] {
  return Array.from({ length: size(list) }, (_, index) => at(list, index));
}
