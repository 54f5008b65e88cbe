// Values that only comprehensions use: lists, monoids and users' storages.

/** What `list` builds. As a source it gives its items, where an array would give (index, value) pairs. */
export class List<T = unknown> implements Iterable<T> {
  constructor(private readonly items: readonly T[]) {}

  get length(): number {
    return this.items.length;
  }

  [Symbol.iterator](): Iterator<T> {
    return this.items[Symbol.iterator]();
  }

  toArray(): T[] {
    return [...this.items];
  }
}

export interface Monoid<T> {
  readonly zero: T;
  readonly combine: (left: T, right: T) => T;
}

/** For `${m}/e`. `combine` must be associative, leave its arguments unchanged, and have `zero` as its identity. */
export function monoid<T>(zero: T, combine: (left: T, right: T) => T): Monoid<T> {
  if (typeof combine !== "function")
    throw new TypeError("monoid needs a zero and a function, as in monoid(0, Math.max)");
  return { zero, combine };
}

/** A user's storage. */
export interface Sparsifiable<T = unknown> {
  sparsify(): Iterable<T>;
}

const hasMethod = (value: unknown, name: PropertyKey): boolean =>
  typeof value === "object" && value !== null && typeof Reflect.get(value, name) === "function";

export const isMonoid = (value: unknown): value is Monoid<unknown> =>
  hasMethod(value, "combine") && "zero" in (value as object);
export const isSparsifiable = (value: unknown): value is Sparsifiable => hasMethod(value, "sparsify");
export const isIterable = (value: unknown): value is Iterable<unknown> => hasMethod(value, Symbol.iterator);
