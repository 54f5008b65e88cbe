// Keys are compared by value, and in the same way in every process.

export type Key = number | string | boolean | bigint | null | undefined | readonly Key[];
export type Pair<K extends Key = Key, V = unknown> = [key: K, value: V];

const isTuple = (key: Key): key is readonly Key[] => Array.isArray(key);

/** Equal for equal keys, and usable in a `Map`. As there, NaN equals NaN and -0 equals 0. */
export function identityOf(key: Key): number | string {
  if (typeof key === "number") return key;
  if (typeof key === "string") return `"${key.length}:${key}`;
  if (isTuple(key)) return `[${key.map(identityOf).join()}]`;
  if (key === null || ["boolean", "bigint", "undefined"].includes(typeof key)) return `${typeof key} ${key}`;
  throw new TypeError(`a key must be a number, string, boolean or array of them, but one is of type ${typeof key}`);
}

export function checkedPair(record: unknown): Pair {
  if (Array.isArray(record) && record.length === 2) return record as Pair;
  throw new TypeError("this operation needs [key, value] records; map each record to such a pair first");
}

/** A total order: by type, then by value, with tuples in lexicographic order. */
export function compareKeys(a: Key, b: Key): number {
  if (typeof a !== typeof b) return typeof a < typeof b ? -1 : 1;
  if (isTuple(a) && isTuple(b)) {
    for (let at = 0; at < a.length && at < b.length; at++) {
      const order = compareKeys(a[at], b[at]);
      if (order !== 0) return order;
    }
    return a.length - b.length;
  }
  if (a === null || b === null) return Number(b === null) - Number(a === null);
  return a! < b! ? -1 : a! > b! ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** A whole number is its own hash, so key k lands in partition k mod n. */
export function hashKey(key: Key): number {
  if (Number.isSafeInteger(key)) return Math.abs(key as number);
  const text = String(identityOf(key));
  // FNV-1a, then a mix that carries the high bits down to the low ones that a remainder keeps.
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (hash ^ (hash >>> 13)) >>> 0;
}
