// Where datasets come from. The driver inside is all that differs between threads and Spark.
import { createBroadcast, type OwnedBroadcast } from "./broadcast.js";
import { BlockWriter } from "./codec.js";
import { Dataset, type Shape } from "./dataset.js";
import type { Block, EngineDriver, Metrics } from "./driver.js";
import { newId, releaseAfter } from "./ids.js";
import type { Operation } from "./lineage.js";
import { checkedPartitions } from "./partitioner.js";
import { ship } from "./shipping.js";
import { countUp } from "./steps.js";

/** The same on every engine, since the order of a sum follows the partitions. */
export const DEFAULT_PARTITIONS = 8;

function* blocksOf(records: Iterable<unknown>): Iterable<Block> {
  const ready: Block[] = [];
  const writer = new BlockWriter((block) => ready.push(block));
  for (const record of records) {
    writer.write(record);
    if (ready.length > 0) yield ready.pop()!;
  }
  writer.flush();
  yield* ready;
}

export class Engine {
  constructor(readonly driver: EngineDriver) {}

  get name(): string {
    return this.driver.name;
  }

  /** Copies the records now, and splits them into runs of equal length. */
  parallelize<T>(records: Iterable<T>, partitions: number = DEFAULT_PARTITIONS): Dataset<T> {
    const all = [...records];
    const start = (partition: number): number => Math.floor((all.length * partition) / partitions);
    const blocks = Array.from({ length: checkedPartitions(partitions) }, (_, partition) => [
      ...blocksOf(all.slice(start(partition), start(partition + 1))),
    ]);
    return this.create("parallelize", partitions, { kind: "source", blocks: copiesOf(blocks) });
  }

  /** Records that the driver makes when a partition is needed, perhaps more than once. */
  fromDriver<T>(partitions: number, records: (partition: number) => Iterable<T>): Dataset<T> {
    const blocks = (partition: number): Iterable<Block> => blocksOf(records(partition));
    return this.create("driver", partitions, { kind: "source", blocks });
  }

  /** Records that executors make, as when each reads its own part of a file. */
  generate<T, U extends object>(
    partitions: number,
    records: (partition: number, using: U) => Iterable<T>,
    using?: U,
  ): Dataset<T> {
    return this.create("generate", partitions, { kind: "generate", call: ship(records, using) });
  }

  /** 0 up to, but not including, `count`. */
  range(count: number, partitions: number = DEFAULT_PARTITIONS): Dataset<number> {
    if (!Number.isSafeInteger(count) || count < 0)
      throw new RangeError(`range needs a whole number from 0, not ${count}`);
    return this.generate(partitions, countUp, { count, partitions }).named("range");
  }

  /**
   * The dataset that `compute` returns. It is called on the driver, once, when an action first needs the records, and
   * may run actions on other datasets. Its result is shuffled if it lacks the partitioner that is promised here.
   */
  defer<T>(compute: () => Promise<Dataset<T>>, shape: Shape): Dataset<T> {
    return Dataset.deferred(this, compute, shape);
  }

  broadcast<T>(value: T): OwnedBroadcast<T> {
    const broadcast = createBroadcast(value, (id) => this.driver.release(id));
    releaseAfter(broadcast.shared, this.driver, broadcast.shared.id);
    return broadcast;
  }

  metrics(): Metrics {
    return this.driver.metrics();
  }

  close(): Promise<void> {
    return this.driver.close();
  }

  private create<T>(label: string, partitions: number, operation: Operation): Dataset<T> {
    checkedPartitions(partitions);
    return new Dataset(this, { id: newId("dataset"), label, operation, parents: [], partitions, cached: false });
  }
}

function copiesOf(blocks: readonly Block[][]): (partition: number) => Iterable<Block> {
  return function* (partition) {
    for (const block of blocks[partition]) yield block.slice();
  };
}
