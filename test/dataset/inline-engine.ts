// The plainest engine: every task runs in this thread, and everything stays in memory. Real engines must agree with it.
import { tmpdir } from "node:os";
import type { Block, PlanNode, Stage } from "../../src/runtime/dataset/driver.js";
import { Engine } from "../../src/runtime/dataset/engine.js";
import { runTask } from "../../src/runtime/dataset/task.js";

export function inlineEngine(taskMemory = 2 ** 30) {
  const stored = new Map<string, Block[][]>();
  const sharedIds = new Set<string>();
  const totals = { tasks: 0, shuffledBytes: 0, sentBytes: 0, broadcastBytes: 0, collectedBytes: 0, spilledBytes: 0 };
  const bytesOf = (blocks: Block[]) => blocks.reduce((sum, block) => sum + block.length, 0);
  const perPartition = <T>(node: PlanNode, make: (partition: number) => T) =>
    Array.from({ length: node.partitions }, (_, partition) => make(partition));

  function run(stage: Stage, partition: number, buckets: Block[][] = [[]]) {
    for (const { id, bytes } of stage.shared) {
      if (!sharedIds.has(id)) totals.broadcastBytes += bytes.length;
      sharedIds.add(id);
    }
    const { spilledBytes } = runTask({
      code: stage.code.slice(),
      partition,
      input: (index) => read(stage.inputs[index].from, partition - stage.inputs[index].offset),
      shared: (id) => stage.shared.find((value) => value.id === id)!.bytes.slice(),
      emit: (bucket, block) => buckets[bucket].push(block),
      memoryBytes: taskMemory,
      spillFolder: tmpdir,
    });
    totals.tasks++;
    totals.spilledBytes += spilledBytes;
    return buckets[0];
  }

  function compute(node: PlanNode) {
    if (node.kind === "checkpoint") throw new Error(`${node.id} is not stored`);
    if (node.kind === "stage") return perPartition(node, (partition) => run(node, partition));
    const all = perPartition(node, (partition) => (node.kind === "source" ? [...node.blocks(partition)] : []));
    if (node.kind === "shuffle") perPartition(node.from, (partition) => run(node.from, partition, all));
    totals[node.kind === "source" ? "sentBytes" : "shuffledBytes"] += bytesOf(all.flat());
    return all;
  }

  function read(node: PlanNode, partition: number): Block[] {
    if (node.kind === "stage" && !node.cached) return run(node, partition);
    if (!stored.has(node.id)) stored.set(node.id, compute(node));
    return stored.get(node.id)![partition].map((block) => block.slice());
  }

  return new Engine({
    name: "inline",
    parallelism: 1,
    taskMemory,
    async *stream(stage, partitions) {
      for (const partition of partitions) {
        const blocks = read(stage, partition);
        totals.collectedBytes += bytesOf(blocks);
        yield* blocks;
      }
    },
    store: async (stage) => void read(stage, 0),
    release: (id) => void stored.delete(id),
    metrics: () => ({ ...totals }),
    close: async () => stored.clear(),
  });
}
