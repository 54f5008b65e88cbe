// Bringing together the blocks that several matrices have under one key, and those that none has.
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Partitioner } from "../../../runtime/dataset/partitioner.js";
import type { BlockKey, Grid } from "../blocks.js";
import { keysInPartition } from "../grid.js";

export type Tagged<T> = readonly [input: number, value: T];

const tag = libraryTask("zip.tag", <T>(value: T, { input }: { input: number }): Tagged<T> => [input, value]);
const alone = libraryTask("zip.alone", <T>(value: T): T[] => [value]);

/** Co-partitioned inputs are not shuffled. */
export function zipByKey<T>(
  inputs: readonly Tagged<Dataset<Pair<BlockKey, T>>>[],
): Dataset<Pair<BlockKey, Tagged<T>[]>> {
  const [first, ...others] = inputs.map(([input, data]) => data.mapValues(tag<T>, { input }).named(""));
  if (others.length === 0) return first.mapValues(alone<Tagged<T>>).named("");
  return first
    .union(...others)
    .named("")
    .groupByKey()
    .named("zip");
}

/** The records of a partition, and then, if `home` is given, each of its keys that had none. */
export function* withMissing<T>(
  records: Iterable<Pair<BlockKey, T>>,
  grid: Grid,
  home: Partitioner | undefined,
  partition: number,
): Iterable<Pair<BlockKey, T | undefined>> {
  const seen = new Set<string>();
  for (const record of records) {
    seen.add(record[0].join());
    yield record;
  }
  if (!home) return;
  for (const key of keysInPartition(grid, home, partition)) if (!seen.has(key.join())) yield [key, undefined];
}
