// Sources whose types did not say how they are stored.

/* eslint-disable @typescript-eslint/no-explicit-any -- generated code takes apart items whose type nobody knows */

/** The members by which the storages of `tilewright` and of users are told apart. */
interface Stored {
  readonly sparsify?: () => Iterable<unknown>;
  readonly cells?: () => Float64Array;
  readonly columns?: number;
  readonly rowStarts?: Int32Array;
  readonly columnIndices: Int32Array;
  readonly values: Float64Array;
}

export const isArray = (value: unknown): value is readonly unknown[] =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);

function* nestedEntries(array: ArrayLike<unknown>, above: readonly number[]): Iterable<[unknown, unknown]> {
  for (let index = 0; index < array.length; index++) {
    const cell = array[index];
    if (isArray(cell)) yield* nestedEntries(cell, [...above, index]);
    else yield [above.length === 0 ? index : [...above, index], cell];
  }
}

function* denseEntries(cells: Float64Array, columns: number): Iterable<[unknown, unknown]> {
  for (let at = 0; at < cells.length; at++) yield [[Math.floor(at / columns), at % columns], cells[at]];
}

function* sparseEntries(rowStarts: Int32Array, { columnIndices, values }: Stored): Iterable<[unknown, unknown]> {
  for (let row = 0; row + 1 < rowStarts.length; row++)
    for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) yield [[row, columnIndices[at]], values[at]];
}

/** The keys and cells of an array of any kind, but not of a user's storage. */
function entriesOf(source: unknown): Iterable<[unknown, unknown]> | undefined {
  const stored = Object(source) as Stored;
  if (typeof stored.sparsify === "function") return undefined;
  if (isArray(source)) return nestedEntries(source, []);
  if (stored.rowStarts instanceof Int32Array) return sparseEntries(stored.rowStarts, stored);
  if (typeof stored.cells !== "function" || Symbol.iterator in stored) return undefined;
  return stored.columns === undefined ? stored.cells().entries() : denseEntries(stored.cells(), stored.columns);
}

/** What a generator gets from a source. */
export function sparsify(source: unknown): Iterable<any> {
  const stored = Object(source) as Stored;
  const items: unknown = typeof stored.sparsify === "function" ? stored.sparsify() : (entriesOf(source) ?? source);
  if (typeof items === "object" && items !== null && Symbol.iterator in items) return items as Iterable<unknown>;
  throw new TypeError(
    `a comprehension's source has no elements (it is ${items === null ? "null" : `of type ${typeof items}`}); ` +
      "use an array, a range, a comprehension, or an object with a sparsify() method",
  );
}

/** What a reduction combines: an array's cells, or any other source's items. */
export function* operands(source: unknown): Iterable<any> {
  const entries = entriesOf(source);
  if (!entries) yield* sparsify(source);
  else for (const [, cell] of entries) yield cell;
}

/** `==` of comprehensions: strict, and by value on tuples. */
export function sameValue(left: unknown, right: unknown): boolean {
  if (!Array.isArray(left) || !Array.isArray(right)) return left === right;
  return left.length === right.length && left.every((item, at) => sameValue(item, right[at]));
}

type Rereadable<S> = S extends Iterator<infer Item> ? Iterable<Item> : S;

/** The sources, with each iterator's items kept, since a loop inside another comes to its source many times. */
export function rereadable<S extends unknown[]>(...sources: S): { [I in keyof S]: Rereadable<S[I]> };
export function rereadable(...sources: unknown[]): unknown[] {
  const keep = (source: unknown): unknown => {
    const members = Object(source) as object;
    if (!(Symbol.iterator in members) || !("next" in members) || "sparsify" in members) return source;
    const items = [...(source as Iterable<unknown>)];
    return { [Symbol.iterator]: () => items.values() };
  };
  const kept = new Map([...new Set(sources)].map((source) => [source, keep(source)]));
  return sources.map((source) => kept.get(source));
}
