// A lazy, partitioned collection. Functions are sent to executors as text, so a value from outside one is passed in
// `using`, the last argument, and arrives as a parameter.
import { decode } from "./codec.js";
import type { Stage } from "./driver.js";
import type { Engine } from "./engine.js";
import { explainJob } from "./explain.js";
import { newId, releaseAfter } from "./ids.js";
import type { Key, Pair } from "./keys.js";
import type { AnyFunction } from "./library-tasks.js";
import { makeReady, type Call, type Lineage, type Operation } from "./lineage.js";
import {
  checkedPartitions,
  describePartitioner,
  hashPartitioner,
  samePartitioner,
  toPartitioner,
} from "./partitioner.js";
import type { Partitioner, Partitioning } from "./partitioner.js";
import { ship } from "./shipping.js";
import { cacheId, planJob, type Job } from "./stages.js";
import { concatenate, countRecords, crossValues, firstRecords, foldPartition, toParent } from "./steps.js";

type Keyed<K extends Key, V> = Dataset<Pair<K, V>>;
type Partitions<Others extends readonly Dataset<unknown>[]> = {
  [Index in keyof Others]: Others[Index] extends Dataset<infer T> ? Iterable<T> : never;
};

/** Partial results that one task of `treeAggregate` merges. Changing it would change the order of users' sums. */
const FAN_IN = 8;

export interface Shape {
  readonly partitions: number;
  readonly partitioner?: Partitioner;
}

function checkFits(partitioner: Partitioner, partitions: number): void {
  if (partitioner.partitions === partitions) return;
  throw new RangeError(`the partitioner has ${partitioner.partitions} partitions, and the dataset ${partitions}`);
}

export class Dataset<T> {
  /** An engine's `parallelize`, `range` and `generate` make datasets. */
  constructor(
    readonly engine: Engine,
    private readonly lineage: Lineage,
  ) {}

  /** See `Engine.defer`. */
  static deferred<T>(engine: Engine, compute: () => Promise<Dataset<T>>, shape: Shape): Dataset<T> {
    const { partitions, partitioner } = shape;
    checkedPartitions(partitions);
    if (partitioner) checkFits(partitioner, partitions);
    async function attempt(): Promise<void> {
      const made = await compute();
      if (made?.engine !== engine)
        throw new TypeError("the function given to defer must return a dataset of its engine");
      const placed = partitioner ? (made as Dataset<Pair>).partitionBy(partitioner) : made;
      if (placed.partitions !== partitions) {
        throw new RangeError(`defer was promised ${partitions} partitions, but its function made ${placed.partitions}`);
      }
      Object.assign(lineage, { operation: { kind: "same" }, parents: [placed.lineage] });
    }
    // Actions that overlap share one attempt. If it fails, the next action makes another.
    let running: Promise<void> | undefined;
    const resolve = (): Promise<void> => (running ??= attempt().finally(() => (running = undefined)));
    const operation = { kind: "deferred", resolve } as const;
    const id = newId("dataset");
    const lineage: Lineage = { id, label: "defer", operation, parents: [], partitions, partitioner, cached: false };
    return new Dataset(engine, lineage);
  }

  get partitions(): number {
    return this.lineage.partitions;
  }

  /** Known when records are placed by their keys. */
  get partitioner(): Partitioner | undefined {
    return this.lineage.partitioner;
  }

  /** @internal Whether the executors keep the records, in a cache or as a checkpoint. */
  get isKept(): boolean {
    return this.lineage.cached || this.lineage.operation.kind === "checkpoint";
  }

  map<R, U extends object>(transform: (record: T, using: U) => R, using?: U): Dataset<R> {
    return this.calling("map", transform, using);
  }

  flatMap<R, U extends object>(expand: (record: T, using: U) => Iterable<R>, using?: U): Dataset<R> {
    return this.calling("flatMap", expand, using);
  }

  filter<U extends object>(keep: (record: T, using: U) => unknown, using?: U): Dataset<T> {
    return this.calling("filter", keep, using, this.partitioner);
  }

  mapValues<K extends Key, V, R, U extends object>(
    this: Keyed<K, V>,
    transform: (value: V, using: U) => R,
    using?: U,
  ): Keyed<K, R> {
    return this.calling("mapValues", transform, using, this.partitioner);
  }

  /** The records can be read once. */
  mapPartitions<R, U extends object>(
    transform: (records: Iterable<T>, using: U, partition: number) => Iterable<R>,
    using?: U,
  ): Dataset<R> {
    return this.calling("mapPartitions", transform, using);
  }

  /** Gives the function partition p of this dataset and of each other one, with no shuffle. */
  zipPartitions<const Others extends readonly Dataset<unknown>[], R, U extends object>(
    others: Others,
    transform: (inputs: [Iterable<T>, ...Partitions<Others>], using: U, partition: number) => Iterable<R>,
    using?: U,
  ): Dataset<R> {
    const odd = others.find(({ partitions }) => partitions !== this.partitions);
    if (odd)
      throw new RangeError(`zipPartitions needs equal partition counts, not ${this.partitions} and ${odd.partitions}`);
    return this.derive("zipPartitions", { kind: "zip", call: ship(transform, using) }, { others });
  }

  /** Co-partitioned datasets are joined partition by partition, and keep their partitioner. */
  union(...others: readonly Dataset<T>[]): Dataset<T> {
    const { partitioner } = this;
    if (others.every((other) => samePartitioner(partitioner, other.partitioner))) {
      return this.derive("union", { kind: "zip", call: ship(concatenate) }, { others, partitioner });
    }
    const partitions = others.reduce((sum, other) => sum + other.partitions, this.partitions);
    return this.derive("union", { kind: "union" }, { others, partitions });
  }

  partitionBy<K extends Key, V>(this: Keyed<K, V>, partitioning: Partitioning): Keyed<K, V> {
    const to = toPartitioner(partitioning);
    if (samePartitioner(this.partitioner, to)) return this;
    const shape = { partitioner: to, partitions: to.partitions };
    return this.derive(describePartitioner(to), { kind: "shuffle", to }, shape);
  }

  /** Declares, unchecked, that each record already lies where the partitioner would put it. */
  assumePartitionedBy<K extends Key, V>(this: Keyed<K, V>, partitioning: Partitioning): Keyed<K, V> {
    const partitioner = toPartitioner(partitioning);
    checkFits(partitioner, this.partitions);
    return this.derive("", { kind: "same" }, { partitioner });
  }

  /** Folds each key's values from the left within a partition, and then those totals in order of partition. */
  reduceByKey<K extends Key, V, U extends object>(
    this: Keyed<K, V>,
    combine: (a: V, b: V, using: U) => V,
    partitioning?: Partitioning,
    using?: U,
  ): Keyed<K, V> {
    const partitioner = this.choosePartitioner(partitioning);
    const operation = { kind: "combine", call: ship(combine, using) } as const;
    const placed = samePartitioner(this.partitioner, partitioner)
      ? this
      : this.derive<Pair<K, V>>("reduceByKey (combine)", operation).partitionBy(partitioner);
    return placed.derive("reduceByKey", operation, { partitioner });
  }

  /** One key's values must fit in memory. */
  groupByKey<K extends Key, V>(this: Keyed<K, V>, partitioning?: Partitioning): Keyed<K, V[]> {
    const partitioner = this.choosePartitioner(partitioning);
    return this.partitionBy(partitioner).derive("groupByKey", { kind: "cogroup" }, { partitioner });
  }

  cogroup<K extends Key, V, W>(
    this: Keyed<K, V>,
    other: Keyed<K, W>,
    partitioning?: Partitioning,
  ): Keyed<K, [V[], W[]]> {
    const partitioner = this.choosePartitioner(partitioning, other);
    const others = [other.partitionBy(partitioner)];
    return this.partitionBy(partitioner).derive("cogroup", { kind: "cogroup" }, { others, partitioner });
  }

  join<K extends Key, V, W>(this: Keyed<K, V>, other: Keyed<K, W>, partitioning?: Partitioning): Keyed<K, [V, W]> {
    const groups = this.cogroup(other, partitioning).named("");
    return groups.calling<Pair<K, [V, W]>>("flatMap", crossValues, {}, groups.partitioner).named("join");
  }

  /** Names the last step in `explain` and in progress reports. */
  named(label: string): this {
    this.lineage.label = label;
    return this;
  }

  /** Keeps the records on the executors once an action has computed them. */
  cache(): this {
    this.lineage.cached = this.lineage.operation.kind !== "checkpoint";
    releaseAfter(this.lineage, this.engine.driver, cacheId(this.lineage));
    return this;
  }

  /** Computes and caches the records now. */
  async materialize(): Promise<this> {
    if (this.cache().lineage.cached) await this.engine.driver.store(await this.plan(), false);
    return this;
  }

  /** Computes and stores the records now, and forgets how they were made, so that long loops stay cheap to plan. */
  async checkpoint(): Promise<this> {
    if (!this.cache().lineage.cached) return this;
    await this.engine.driver.store(await this.plan(), true);
    Object.assign(this.lineage, { operation: { kind: "checkpoint" }, parents: [], cached: false });
    return this;
  }

  /** Frees what is stored for this dataset. It is computed again if needed, unless it was a checkpoint. */
  unpersist(): this {
    const { lineage } = this;
    lineage.cached = false;
    if (lineage.operation.kind === "checkpoint") lineage.operation = { kind: "dropped" };
    this.engine.driver.release(cacheId(lineage));
    this.engine.driver.release(lineage.id);
    return this;
  }

  explain(): string {
    return explainJob(this.job());
  }

  /** The records in order of partition, a few at a time. */
  async *[Symbol.asyncIterator](): AsyncIterator<T> {
    for await (const records of this.batches()) yield* records;
  }

  async collect(): Promise<T[]> {
    return this.gather();
  }

  /** The same as `collect`, under the name that every result of a comprehension has. */
  toArray(): Promise<T[]> {
    return this.collect();
  }

  async count(): Promise<number> {
    const counts = await this.mapPartitions(countRecords).named("count").collect();
    return counts.reduce((sum, count) => sum + count, 0);
  }

  /** Computes few more partitions than it needs. */
  async take(count: number): Promise<T[]> {
    if (!Number.isInteger(count) || count < 0) throw new RangeError(`take needs a whole number from 0, not ${count}`);
    let taken: T[] = [];
    for (let first = 0, width = 1; first < this.partitions && taken.length < count; first += width, width *= 4) {
      const heads = this.calling<T>("mapPartitions", firstRecords, { count: count - taken.length }).named("take");
      taken = taken.concat(await heads.gather(first, Math.min(this.partitions, first + width)));
    }
    return taken.slice(0, count);
  }

  /** Combines in the order of `treeAggregate`. */
  async reduce<U extends object>(combine: (a: T, b: T, using: U) => T, using?: U): Promise<T> {
    const totals = await this.aggregate("reduce", { "(add)": combine }, combine, using);
    if (totals.length === 0) throw new RangeError("cannot reduce an empty dataset; treeAggregate takes a first value");
    return totals.reduce((a, b) => combine(a, b, using ?? ({} as U)));
  }

  /** Folds each partition from its own copy of `zero`, then merges neighbouring totals from the left, eight at a time. */
  async treeAggregate<A, U extends object>(
    zero: A,
    add: (total: A, record: T, using: U) => A,
    merge: (a: A, b: A, using: U) => A,
    using?: U,
  ): Promise<A> {
    const totals = await this.aggregate("treeAggregate", { "(zero)": zero, "(add)": add }, merge, using);
    return totals.reduce((a, b) => merge(a, b, using ?? ({} as U)));
  }

  private async aggregate<A, U extends object>(
    label: string,
    fold: object,
    merge: (a: A, b: A, using: U) => A,
    using: U | undefined,
  ): Promise<A[]> {
    let totals = this.calling<Pair<number, A>>("mapPartitions", foldPartition, { ...using, ...fold }).named(label);
    while (totals.partitions > FAN_IN) {
      const parents = totals.calling<Pair<number, A>>("map", toParent, { fanIn: FAN_IN }).named("");
      totals = parents.reduceByKey(merge, Math.ceil(totals.partitions / FAN_IN), using).named(label);
    }
    return (await totals.collect()).map(([, total]) => total);
  }

  private async gather(first?: number, end?: number): Promise<T[]> {
    const all: T[] = [];
    for await (const records of this.batches(first, end)) for (const record of records) all.push(record);
    return all;
  }

  private async *batches(first: number = 0, end: number = this.partitions): AsyncIterable<T[]> {
    const partitions = Array.from({ length: end - first }, (_, index) => first + index);
    for await (const block of this.engine.driver.stream(await this.plan(), partitions)) yield decode<T[]>(block);
  }

  private async plan(): Promise<Stage> {
    await makeReady(this.lineage);
    return this.job().result;
  }

  private job(): Job {
    return planJob(this.lineage, (lineage) => new Dataset(this.engine, lineage).cache());
  }

  private choosePartitioner(given: Partitioning | undefined, other: Dataset<unknown> = this): Partitioner {
    if (given !== undefined) return toPartitioner(given);
    return this.partitioner ?? other.partitioner ?? hashPartitioner(Math.max(this.partitions, other.partitions));
  }

  private calling<R>(kind: Call, run: AnyFunction, using?: object, partitioner?: Partitioner): Dataset<R> {
    return this.derive(kind, { kind, call: ship(run, using) }, { partitioner });
  }

  private derive<R>(
    label: string,
    operation: Operation,
    shape: Partial<Shape> & { others?: readonly Dataset<unknown>[] } = {},
  ): Dataset<R> {
    const { others = [], partitions = this.partitions, partitioner } = shape;
    if (others.some(({ engine }) => engine !== this.engine)) throw new Error(`${label} needs datasets of one engine`);
    const parents = [this, ...others].map(({ lineage }) => lineage);
    const lineage = { id: newId("dataset"), label, operation, parents, partitions, partitioner, cached: false };
    return new Dataset(this.engine, lineage);
  }
}
