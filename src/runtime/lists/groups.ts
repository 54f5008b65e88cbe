// Group-bys and joins on keys of any kind, for comprehensions in core.
import { compareKeys, identityOf, type Key } from "../dataset/keys.js";

interface Monoid<T> {
  readonly zero: T;
  combine(left: T, right: T): T;
}

export type Fold = "+" | "*" | "min" | "max" | "&&" | "||" | "count" | "list" | Monoid<unknown>;

type Folded<F, V> = F extends "list"
  ? V[]
  : F extends "&&" | "||"
    ? V | boolean
    : F extends Monoid<infer T>
      ? T
      : number;

const MONOIDS: Record<Exclude<Fold, object | "list">, Monoid<unknown>> = {
  "+": { zero: 0, combine: (a: number, b: number) => a + b },
  "*": { zero: 1, combine: (a: number, b: number) => a * b },
  min: { zero: Infinity, combine: Math.min },
  max: { zero: -Infinity, combine: Math.max },
  "&&": { zero: true, combine: (a, b) => a && b },
  "||": { zero: false, combine: (a, b) => a || b },
  count: { zero: 0, combine: (a: number) => a + 1 },
};

/** Each key, in ascending order, with a left fold of each column of its values. */
export function foldByKey<K, V extends readonly unknown[], const F extends readonly Fold[]>(
  elements: Iterable<readonly [K, V]>,
  folds: F,
): [K, { [I in keyof F]: Folded<F[I], V[I & keyof V]> }][];
export function foldByKey(
  elements: Iterable<readonly [Key, readonly unknown[]]>,
  folds: readonly Fold[],
): [Key, unknown][] {
  const monoids = folds.map((fold) => (fold === "list" ? undefined : typeof fold === "string" ? MONOIDS[fold] : fold));
  const groups = new Map<unknown, [Key, unknown[]]>();
  for (const [key, values] of elements) {
    const identity = identityOf(key);
    let group = groups.get(identity);
    if (!group) groups.set(identity, (group = [key, monoids.map((monoid) => (monoid ? monoid.zero : []))]));
    const totals = group[1];
    for (let at = 0; at < monoids.length; at++) {
      const monoid = monoids[at];
      if (monoid) totals[at] = monoid.combine(totals[at], values[at]);
      else (totals[at] as unknown[]).push(values[at]);
    }
  }
  return [...groups.values()].sort((a, b) => compareKeys(a[0], b[0]));
}

/** The same for equal values, and seldom for others. */
function bucketOf(key: unknown): unknown {
  if (!Array.isArray(key)) return key;
  return key.map((part) => (Array.isArray(part) || Object(part) !== part ? String(bucketOf(part)) : "")).join();
}

/** Finds, in their order, the items whose key may equal a given one. */
export function indexBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): (key: unknown) => readonly T[] {
  const buckets = new Map<unknown, T[]>();
  for (const item of items) {
    const key = bucketOf(keyOf(item));
    const bucket = buckets.get(key);
    if (bucket) bucket.push(item);
    else buckets.set(key, [item]);
  }
  return (key) => buckets.get(bucketOf(key)) ?? [];
}
