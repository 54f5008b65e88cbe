// The operations that made a dataset, as the driver remembers them.
import type { Block } from "./driver.js";
import type { Partitioner } from "./partitioner.js";
import type { Shipment } from "./shipping.js";

/** The steps that call a function. `zip` is given a partition of each parent, and `combine` folds by key. */
export type Call = "generate" | "map" | "mapValues" | "flatMap" | "filter" | "mapPartitions" | "zip" | "combine";

export type Operation =
  | { readonly kind: "source"; blocks(partition: number): Iterable<Block> }
  | { readonly kind: Call; readonly call: Shipment }
  | { readonly kind: "shuffle"; readonly to: Partitioner }
  | { readonly kind: "cogroup" | "union" | "same" | "checkpoint" | "dropped" };

export interface Lineage {
  readonly id: string;
  readonly partitions: number;
  readonly partitioner?: Partitioner;
  /** For `explain`. An empty one marks a step that is part of its neighbour's operation. */
  label: string;
  cached: boolean;
  /** A checkpoint replaces these two. */
  operation: Operation;
  parents: readonly Lineage[];
}
