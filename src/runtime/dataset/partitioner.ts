// Which partition holds a key.
import { hashKey, type Key } from "./keys.js";
import { ship, type Shipment } from "./shipping.js";

export type Partitioner =
  | { readonly kind: "hash"; readonly partitions: number }
  | { readonly kind: "grid"; readonly partitions: number; readonly rows: number; readonly columns: number }
  | { readonly kind: "custom"; readonly partitions: number; readonly place: Shipment };

/** A number stands for a hash partitioner with that many partitions. */
export type Partitioning = Partitioner | number;

const MOST_PARTITIONS = 2 ** 20;

export function checkedPartitions(count: number): number {
  if (Number.isInteger(count) && count >= 1 && count <= MOST_PARTITIONS) return count;
  throw new RangeError(`the number of partitions must be a whole number from 1 to ${MOST_PARTITIONS}, not ${count}`);
}

/** A whole number k goes to partition k mod `partitions`. */
export function hashPartitioner(partitions: number): Partitioner {
  return { kind: "hash", partitions: checkedPartitions(partitions) };
}

/** Deals the tiles [i, j] cyclically over a grid, so that a row or column of tiles lies in few partitions. */
export function gridPartitioner(rows: number, columns: number): Partitioner {
  const partitions = checkedPartitions(checkedPartitions(rows) * checkedPartitions(columns));
  return { kind: "grid", partitions, rows, columns };
}

/** `place` returns a partition from 0. Datasets count as co-partitioned only when they share the result of one call. */
export function customPartitioner<K extends Key, U extends object = object>(
  partitions: number,
  place: (key: K, using: U) => number,
  using?: U,
): Partitioner {
  return { kind: "custom", partitions: checkedPartitions(partitions), place: ship(place, using) };
}

export function toPartitioner(partitioning: Partitioning): Partitioner {
  if (typeof partitioning === "number") return hashPartitioner(partitioning);
  if (["hash", "grid", "custom"].includes(partitioning?.kind)) return partitioning;
  throw new TypeError("expected a partitioner or a number of partitions");
}

export function samePartitioner(a: Partitioner | undefined, b: Partitioner | undefined): boolean {
  if (!a || !b || a.kind === "custom" || b.kind === "custom") return a !== undefined && a === b;
  return describePartitioner(a) === describePartitioner(b);
}

export function describePartitioner(partitioner: Partitioner): string {
  return partitioner.kind === "grid"
    ? `grid ${partitioner.rows}x${partitioner.columns}`
    : `${partitioner.kind} ${partitioner.partitions}`;
}

export type BuiltInPartitioner = Exclude<Partitioner, { kind: "custom" }>;

export function partitionOf(partitioner: BuiltInPartitioner, key: Key): number {
  if (partitioner.kind === "hash") return hashKey(key) % partitioner.partitions;
  if (!Array.isArray(key)) throw new TypeError(`a grid partitioner needs [row, column] keys, not ${String(key)}`);
  const { rows, columns } = partitioner;
  return (hashKey(key[0]) % rows) * columns + (hashKey(key[1] ?? 0) % columns);
}

/** Of `count` rows (axis 0) or columns (axis 1) of tiles, those that a grid deals to one partition. */
export function* placesIn(
  { rows, columns }: Extract<Partitioner, { kind: "grid" }>,
  partition: number,
  axis: number,
  count: number,
): Iterable<number> {
  const [first, step] = axis === 0 ? [Math.floor(partition / columns), rows] : [partition % columns, columns];
  for (let place = first; place < count; place += step) yield place;
}
