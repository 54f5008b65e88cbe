// The functions with which a dataset's joins and actions are made from its simpler operations.
import type { Key, Pair } from "./keys.js";
import { libraryTask } from "./library-tasks.js";

type Combine = (a: unknown, b: unknown, using: object) => unknown;

/** The user's values lie beside ours, under names that no identifier can have. */
export interface Aggregation {
  readonly "(zero)"?: unknown;
  readonly "(add)": Combine;
}

export const crossValues = libraryTask("dataset.cross", function* ([key, [as, bs]]: Pair<Key, [unknown[], unknown[]]>) {
  for (const a of as) for (const b of bs) yield [key, [a, b]];
});

export const countRecords = libraryTask("dataset.count", (records: Iterable<unknown>): number[] => {
  let count = 0;
  for (const iterator = records[Symbol.iterator](); !iterator.next().done;) count++;
  return [count];
});

export const firstRecords = libraryTask(
  "dataset.first",
  function* (records: Iterable<unknown>, { count }: { count: number }) {
    for (const record of records) {
      yield record;
      if (--count === 0) return;
    }
  },
);

/** Gives [partition, total], or nothing for an empty partition with no zero. */
export const foldPartition = libraryTask(
  "dataset.fold",
  (records: Iterable<unknown>, using: Aggregation, partition: number): Pair<number>[] => {
    let hasTotal = "(zero)" in using;
    let total = using["(zero)"];
    for (const record of records) {
      total = hasTotal ? using["(add)"](total, record, using) : record;
      hasTotal = true;
    }
    return hasTotal ? [[partition, total]] : [];
  },
);

export const toParent = libraryTask(
  "dataset.toParent",
  ([node, total]: Pair<number>, { fanIn }: { fanIn: number }): Pair<number> => [Math.floor(node / fanIn), total],
);

export const concatenate = libraryTask("dataset.concatenate", function* (inputs: readonly Iterable<unknown>[]) {
  for (const records of inputs) yield* records;
});

export const countUp = libraryTask(
  "dataset.range",
  function* (partition: number, { count, partitions }: { count: number; partitions: number }) {
    const end = Math.floor((count * (partition + 1)) / partitions);
    for (let value = Math.floor((count * partition) / partitions); value < end; value++) yield value;
  },
);
