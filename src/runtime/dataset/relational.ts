// What comprehensions on datasets need beside Spark's vocabulary. A shuffle loses the order in which a comprehension
// makes its elements, so where that order shows, each element carries its place: a key that sorts as the elements do.
import { foldByKey, indexBy } from "../lists/groups.js";
import { operands, sameValue, sparsify } from "../lists/sources.js";
import type { Dataset } from "./dataset.js";
import { compareKeys, type Key, type Pair } from "./keys.js";
import { libraryTask } from "./library-tasks.js";

export type Placed<T> = [place: Key, element: T];
/** A dataset whose type says nothing of its records. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the comprehension alone says what they are
export type UntypedDataset = Dataset<any>;

// The loops within a task call these, as loops in core do.
for (const [name, run] of Object.entries({ foldByKey, indexBy, operands, sameValue, sparsify }))
  libraryTask(`lists.${name}`, run);

const withPlaces = libraryTask(
  "relational.place",
  function* (records: Iterable<unknown>, _: object, partition: number) {
    let position = 0;
    for (const record of records) yield [[partition, position++], record];
  },
);

/** Places that follow the order of `collect`. */
export function numbered<T>(records: Dataset<T>): Dataset<Placed<T>> {
  return records.mapPartitions(withPlaces).named("number") as Dataset<Placed<T>>;
}

const withKeyAsPlace = libraryTask("relational.index", (entry: Pair): Placed<Pair> => [entry[0], entry]);

/** Places that follow the keys, as the cells of an array do. */
export function indexed<T extends Pair>(entries: Dataset<T>): Dataset<Placed<T>> {
  return entries.map(withKeyAsPlace).named("") as Dataset<Placed<T>>;
}

/** The elements in order of their places. */
export const inOrder = libraryTask("relational.sort", <T>(placed: readonly Placed<T>[]): T[] =>
  placed.toSorted(([a], [b]) => compareKeys(a, b)).map(([, element]) => element),
);

const holdsNaN = (key: Key): boolean => (Array.isArray(key) ? key.some(holdsNaN) : Number.isNaN(key));
const canMatch = libraryTask("relational.canMatch", ([key]: Pair): boolean => !holdsNaN(key));

/** A join on `==`, under which NaN equals nothing. */
export function joinEqual<L, R>(left: Dataset<Pair<Key, L>>, right: Dataset<Pair<Key, R>>): Dataset<Pair<Key, [L, R]>> {
  return left.filter(canMatch).named("").join(right);
}

const later = libraryTask("relational.later", (a: Placed<unknown>, b: Placed<unknown>) =>
  compareKeys(a[0], b[0]) > 0 ? a : b,
);
const underOwnKey = libraryTask("relational.rekey", ([place, [key, value]]: Placed<Pair>): Pair => [
  key,
  [place, value],
]);
const withoutPlace = libraryTask("relational.unplace", ([, value]: Placed<unknown>): unknown => value);

/** Of the (key, value) elements that share a key, the one whose place is last. */
export function lastOfEachKey(entries: Dataset<Placed<unknown>>): Dataset<Pair> {
  const keyed = (entries as Dataset<Placed<Pair>>).map(underOwnKey).named("") as Dataset<Pair<Key, Placed<unknown>>>;
  return keyed.reduceByKey(later).mapValues(withoutPlace).named("last of each key");
}
