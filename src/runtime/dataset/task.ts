// Runs one task on an executor. Every engine calls this, which is why they agree.
import { BLOCK_BYTES, BlockWriter, decode, decodeAll } from "./codec.js";
import type { Task } from "./driver.js";
import { groupByKey, type Room } from "./grouping.js";
import { checkedPair, type Key, type Pair } from "./keys.js";
import { partitionOf } from "./partitioner.js";
import type { Pipeline, Routing, StageCode } from "./pipeline.js";
import { receive } from "./shipping.js";
import { SpillFile } from "./spill.js";

const SMALLEST_BLOCK_BYTES = 2 ** 14;
/** The share of a task's memory for blocks that are still being filled. Grouping has the rest. */
const OUTPUT_SHARE = 1 / 4;

/** Throws what the user's functions throw. */
export function runTask(task: Task): { readonly spilledBytes: number } {
  const { pipeline, routing } = decode<StageCode>(task.code);
  let file: SpillFile | undefined;
  const room: Room = {
    bytes: (task.memoryBytes * (1 - OUTPUT_SHARE)) / Math.max(1, groupingSteps(pipeline)),
    file: () => (file ??= new SpillFile(task.spillFolder(), task.betweenBlocks)),
  };
  const bytesPerBucket = (task.memoryBytes * OUTPUT_SHARE) / (routing?.partitions ?? 1);
  const blockBytes = Math.max(SMALLEST_BLOCK_BYTES, Math.min(BLOCK_BYTES, bytesPerBucket));
  const writers = new Map<number, BlockWriter<unknown>>();
  const route = routing && routerOf(routing, task);
  try {
    for (const record of recordsOf(pipeline, task.partition, task, room)) {
      const bucket = route ? route(checkedPair(record)[0]) : 0;
      if (!writers.has(bucket)) writers.set(bucket, new BlockWriter((block) => task.emit(bucket, block), blockBytes));
      writers.get(bucket)!.write(record);
    }
    for (const writer of writers.values()) writer.flush();
    return { spilledBytes: file?.bytes ?? 0 };
  } finally {
    file?.close();
  }
}

function groupingSteps(step: Pipeline): number {
  if (step.kind === "input") return 0;
  const own = step.kind === "combine" || step.kind === "cogroup" ? 1 : 0;
  return step.from.reduce((sum, from) => sum + groupingSteps(from), own);
}

function routerOf(routing: Routing, task: Task): (key: Key) => number {
  if (routing.kind !== "custom") return (key) => partitionOf(routing, key);
  const { run, using } = receive(routing.place, task);
  return (key) => {
    const bucket = run(key, using) as number;
    if (Number.isInteger(bucket) && bucket >= 0 && bucket < routing.partitions) return bucket;
    const range = `from 0 to ${routing.partitions - 1}`;
    throw new RangeError(`the partitioner gave ${bucket} for key ${String(key)}; it must give a whole number ${range}`);
  };
}

function iterable(result: unknown, operation: string): Iterable<unknown> {
  if (typeof (result as Iterable<unknown> | undefined)?.[Symbol.iterator] === "function") {
    return result as Iterable<unknown>;
  }
  throw new TypeError(`the function given to ${operation} must return an array or another iterable, and not be async`);
}

function* recordsOf(step: Pipeline, partition: number, task: Task, room: Room): Iterable<unknown> {
  if (step.kind === "input") return yield* decodeAll(task.input(step.index));
  if (step.kind === "union") {
    let part = 0;
    while (partition >= step.partitions[part]) partition -= step.partitions[part++];
    return yield* recordsOf(step.from[part], partition, task, room);
  }
  const inputs = step.from.map((from) => recordsOf(from, partition, task, room));
  if (step.kind === "cogroup") return yield* cogroup(inputs, room);

  const [records] = inputs;
  const { run, using } = receive(step.call, task);
  switch (step.kind) {
    case "generate":
      return yield* iterable(run(partition, using), "generate");
    case "mapPartitions":
      return yield* iterable(run(records, using, partition), "mapPartitions");
    case "zip":
      return yield* iterable(run(inputs, using, partition), "zipPartitions");
    case "map":
      for (const record of records) yield run(record, using);
      return;
    case "mapValues":
      for (const record of records) yield [checkedPair(record)[0], run((record as Pair)[1], using)];
      return;
    case "flatMap":
      for (const record of records) yield* iterable(run(record, using), "flatMap");
      return;
    case "filter":
      for (const record of records) if (run(record, using)) yield record;
      return;
    case "combine":
      for (const { key, values } of groupByKey(records, room, (a, b) => run(a, b, using))) yield [key, values[0]];
  }
}

/** Yields each key with an array of its values for each input. */
function* cogroup(inputs: readonly Iterable<unknown>[], room: Room): Iterable<Pair> {
  if (inputs.length === 1) {
    for (const { key, values } of groupByKey(inputs[0], room)) yield [key, values];
    return;
  }
  function* tagged(): Iterable<Pair> {
    for (const [side, records] of inputs.entries()) {
      for (const record of records) yield [checkedPair(record)[0], [side, (record as Pair)[1]]];
    }
  }
  for (const { key, values } of groupByKey(tagged(), room)) {
    const sides = inputs.map((): unknown[] => []);
    for (const [side, value] of values as Pair<number>[]) sides[side].push(value);
    yield [key, sides];
  }
}
