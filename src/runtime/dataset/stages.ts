// Cuts a lineage into stages. Narrow steps share a stage; a shuffle or a cached dataset ends one.
import { encode } from "./codec.js";
import type { PlanNode, Shared, Stage } from "./driver.js";
import type { Lineage } from "./lineage.js";
import { cutLongPipeline } from "./long-pipelines.js";
import type { Partitioner } from "./partitioner.js";
import type { Pipeline, Routing, StageCode } from "./pipeline.js";
import type { PackedFunction, Shipment } from "./shipping.js";

export interface Job {
  readonly result: Stage;
  /** What each source, shuffle and checkpoint is called. */
  readonly labels: ReadonlyMap<string, string>;
}

type Contents = Pick<Stage, "label" | "inputs" | "code" | "shared">;

/**
 * A stage's contents are worked out when they are first read. So nothing recurses from stage to stage, and an engine
 * that stops at what it has stored pays nothing for the lineage behind it. `cache` is called for each
 * dataset at which a pipeline is cut for its length.
 */
export function planJob(root: Lineage, cache: (lineage: Lineage) => void): Job {
  const nodes = new Map<Lineage, PlanNode>();
  const labels = new Map<string, string>();

  /** Where a stage finds these records ready made, or undefined if it computes them itself. */
  function stored(lineage: Lineage): PlanNode | undefined {
    const node = nodes.get(lineage) ?? (lineage.cached ? stage(lineage, cacheId(lineage), true) : origin(lineage));
    if (node) nodes.set(lineage, node);
    return node;
  }

  function origin({ id, operation, partitions, parents, label }: Lineage): PlanNode | undefined {
    labels.set(id, label).set(cacheId({ id }), label);
    if (operation.kind === "dropped") throw new Error("this dataset is a checkpoint that was unpersisted");
    if (operation.kind === "checkpoint") return { kind: "checkpoint", id: cacheId({ id }), partitions };
    if (operation.kind === "source") return { kind: "source", id, partitions, blocks: operation.blocks };
    if (operation.kind === "deferred") return { kind: "source", id, partitions, blocks: unresolved };
    if (operation.kind !== "shuffle") return undefined;
    return { kind: "shuffle", id, partitions, from: stage(parents[0], `${id}-write`, false, operation.to) };
  }

  function stage(last: Lineage, id: string, cached: boolean, to?: Partitioner): Stage {
    let known: Contents | undefined;
    const contents = (): Contents => (known ??= contentsOf(last, cached, to));
    return {
      kind: "stage",
      id,
      partitions: last.partitions,
      cached,
      get label() {
        return contents().label;
      },
      get inputs() {
        return contents().inputs;
      },
      get code() {
        return contents().code;
      },
      get shared() {
        return contents().shared;
      },
    };
  }

  function contentsOf(last: Lineage, cached: boolean, to: Partitioner | undefined): Contents {
    const inputs: Stage["inputs"][number][] = [];
    const shared = new Map<string, Shared>();
    const steps: string[] = [];

    function carry(shipment: Shipment): PackedFunction {
      for (const value of shipment.shared) shared.set(value.id, value);
      return shipment.packed;
    }

    function pipelineOf(lineage: Lineage, offset: number): Pipeline {
      const node = cached && lineage === last ? origin(lineage) : stored(lineage);
      if (node) return { kind: "input", index: inputs.push({ from: node, offset }) - 1 };
      const { operation, parents, label } = lineage;
      const from = parents.map((parent) => {
        const pipeline = pipelineOf(parent, offset);
        if (operation.kind === "union") offset += parent.partitions;
        return pipeline;
      });
      if (label) steps.push(label);
      if ("call" in operation) return { kind: operation.kind, call: carry(operation.call), from };
      if (operation.kind === "union") return { kind: "union", from, partitions: parents.map((p) => p.partitions) };
      return operation.kind === "cogroup" ? { kind: "cogroup", from } : from[0];
    }

    if (cached || !last.cached) cutLongPipeline(last, cache);
    const pipeline = pipelineOf(last, 0);
    const routing: Routing | undefined = to?.kind === "custom" ? { ...to, place: carry(to.place) } : to;
    const code = encode({ pipeline, routing } satisfies StageCode);
    return { label: steps.join(" > ") || "read", inputs, code, shared: [...shared.values()] };
  }

  const result = root.cached ? (stored(root) as Stage) : stage(root, `${root.id}-result`, false);
  return { result, labels };
}

/** Only `explain` plans a deferred dataset that is not resolved. */
function unresolved(): never {
  throw new Error("a deferred dataset was read before it was resolved");
}

export function cacheId({ id }: Pick<Lineage, "id">): string {
  return `${id}-cache`;
}
