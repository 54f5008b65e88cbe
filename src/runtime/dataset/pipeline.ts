// A stage's code: the narrow steps that one task runs, record by record.
import type { Call } from "./lineage.js";
import type { BuiltInPartitioner } from "./partitioner.js";
import type { PackedFunction } from "./shipping.js";

export type Pipeline =
  | { readonly kind: "input"; readonly index: number }
  | { readonly kind: Call; readonly call: PackedFunction; readonly from: readonly Pipeline[] }
  | { readonly kind: "cogroup"; readonly from: readonly Pipeline[] }
  | { readonly kind: "union"; readonly from: readonly Pipeline[]; readonly partitions: readonly number[] };

export type Routing =
  BuiltInPartitioner | { readonly kind: "custom"; readonly partitions: number; readonly place: PackedFunction };

export interface StageCode {
  readonly pipeline: Pipeline;
  /** Present when the stage feeds a shuffle. */
  readonly routing?: Routing;
}
