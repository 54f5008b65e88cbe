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
  | { readonly kind: "deferred"; resolve(): Promise<void> }
  | { readonly kind: "cogroup" | "union" | "same" | "checkpoint" | "dropped" };

export interface Lineage {
  readonly id: string;
  readonly partitions: number;
  readonly partitioner?: Partitioner;
  /** For `explain`. An empty one marks a step that is part of its neighbour's operation. */
  label: string;
  cached: boolean;
  /** A checkpoint replaces these two, and so does resolving a deferred dataset. */
  operation: Operation;
  parents: readonly Lineage[];
}

const checked = new WeakSet<Lineage>();

/**
 * Resolves the deferred datasets, and throws if a function uses a variable that it cannot take along. A step that has
 * passed is not looked at again.
 */
export async function makeReady(root: Lineage): Promise<void> {
  const fresh = new Set(checked.has(root) ? [] : [root]);
  const texts = new Map<string, string>();
  for (const lineage of fresh) {
    if (lineage.operation.kind === "deferred") await lineage.operation.resolve();
    const { operation, parents, label } = lineage;
    if ("call" in operation) for (const text of operation.call.texts) texts.set(text, label);
    if (operation.kind === "shuffle" && operation.to.kind === "custom") {
      for (const text of operation.to.place.texts) texts.set(text, "partitionBy");
    }
    for (const parent of parents) if (!checked.has(parent)) fresh.add(parent);
  }
  // The parser is loaded only by programs that send functions of their own.
  for (const [text, operation] of texts) (await import("./captures.js")).checkCaptures(operation, text);
  for (const lineage of fresh) checked.add(lineage);
}
