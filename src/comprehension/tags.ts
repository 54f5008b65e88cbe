// The builders. A tag that `tilewright build` has not replaced runs the interpreter.
import { DenseMatrix } from "../linalg/matrix.js";
import { checkedSize } from "../linalg/shape.js";
import { Vector } from "../linalg/vector.js";
import type { Dataset } from "../runtime/dataset/dataset.js";
import { DEFAULT_PARTITIONS, type Engine } from "../runtime/dataset/engine.js";
import { defaultEngine } from "../runtime/engines/threads/engine.js";
import { promisedArray } from "../runtime/promised-array.js";
import { gridOf, layoutOf, type Layout, type TiledOptions } from "../runtime/tiled/layout.js";
import { TiledArray } from "../runtime/tiled/tiled-array.js";
import { Interpretation } from "./interpreter/interpretation.js";
import { List } from "./values.js";

/** Any value but a dataset or a tiled array. */
export type LocalHost =
  | (object & ({ readonly engine?: never } | { readonly partitions?: never }))
  | (number | string | boolean | bigint | null | undefined);

/**
 * TypeScript first looks for an overload of which the arguments are strict subtypes, and no object is one of `LocalHost`.
 * An optional member keeps the overload for distributed hosts out of that round too.
 */
type TriedLast = TemplateStringsArray & { readonly triedLast?: never };

/** An in-core array whose sources are still being computed. */
export type Pending<R extends { toArray(): unknown }> = Promise<R> & { toArray(): Promise<ReturnType<R["toArray"]>> };

/** It returns a promise exactly when a host is distributed. */
export interface InCoreTag<R, Later = Promise<R>> {
  (strings: TemplateStringsArray, ...hosts: LocalHost[]): R;
  (strings: TriedLast, ...hosts: unknown[]): Later;
}

export interface ArrayTag<R extends { toArray(): unknown }> extends InCoreTag<R, Pending<R>> {
  readonly sizes: readonly number[];
  /** Keeps `cells`, which are in row-major order. Generated code ends with it. */
  fromCells(cells: Float64Array): R;
  fromCells(cells: Promise<Float64Array>): Pending<R>;
}

export interface TiledTag<R extends 1 | 2> {
  (strings: TemplateStringsArray, ...hosts: unknown[]): TiledArray<R>;
  readonly sizes: readonly number[];
  readonly options: TiledOptions;
  /** Copies an in-core array. */
  from(array: R extends 1 ? ArrayLike<number> | Vector : ArrayLike<ArrayLike<number>> | DenseMatrix): TiledArray<R>;
  fromCells(cells: Float64Array): TiledArray<R>;
  /** The result's engine, tile size and partitions, given its distributed sources. */
  layout(sources: Parameters<typeof layoutOf>[1]): Layout;
}

export interface BuilderTag<S, Element> extends InCoreTag<S> {
  readonly create: () => S;
  readonly put: (storage: S, element: Element) => void;
}

/** Applies `finish` now, or when the value comes. */
function finished<T, R extends { toArray(): unknown }>(value: T | Promise<T>, finish: (value: T) => R): R | Pending<R> {
  return value instanceof Promise ? (promisedArray(value.then(finish)) as Pending<R>) : finish(value);
}

function arrayTag<R extends { toArray(): unknown }>(
  kind: "vector" | "matrix",
  sizes: readonly number[],
  wrap: (cells: Float64Array) => R,
): ArrayTag<R> {
  const fromCells = (cells: Float64Array | Promise<Float64Array>): R | Pending<R> => finished(cells, wrap);
  const tag = (strings: TemplateStringsArray, ...hosts: unknown[]): R | Pending<R> =>
    fromCells(new Interpretation(strings, hosts, { kind, sizes }).cells(sizes));
  return Object.assign(tag, { sizes, fromCells }) as ArrayTag<R>;
}

export function vector(length: number): ArrayTag<Vector> {
  return arrayTag("vector", [checkedSize(length, "n in vector(n)")], (cells) => new Vector(length, cells));
}

export function matrix(rows: number, columns: number): ArrayTag<DenseMatrix> {
  const sizes = [checkedSize(rows, "n in matrix(n, m)"), checkedSize(columns, "m in matrix(n, m)")];
  return arrayTag("matrix", sizes, (cells) => new DenseMatrix(rows, columns, cells));
}

export function tiled(length: number, options?: TiledOptions): TiledTag<1>;
export function tiled(rows: number, columns: number, options?: TiledOptions): TiledTag<2>;
export function tiled(rows: number, second?: number | TiledOptions, third?: TiledOptions): TiledTag<1> | TiledTag<2> {
  const isVector = third === undefined && (second === undefined || typeof second === "object");
  const sizes = (isVector ? [rows] : [rows, second as number]).map((size) =>
    checkedSize(size, "a size in tiled(n, m)"),
  );
  const options = (isVector ? (second as TiledOptions | undefined) : third) ?? {};
  const layout: TiledTag<2>["layout"] = (sources) => layoutOf(options, sources, defaultEngine);
  const fromCells = (cells: Float64Array): TiledArray<2> => TiledArray.fromCells(sizes, cells, layout([]));
  const from: TiledTag<2>["from"] = (array) =>
    TiledArray.fromArray(
      sizes,
      array instanceof DenseMatrix || array instanceof Vector ? array.toArray() : array,
      layout([]),
    );

  const tag = (strings: TemplateStringsArray, ...hosts: unknown[]): TiledArray<2> => {
    const run = new Interpretation(strings, hosts, { kind: "tiled", sizes });
    if (run.distributed.length === 0) return fromCells(run.cells(sizes) as Float64Array);
    const place = layout(run.distributed);
    const shape = { partitions: place.partitions, partitioner: gridOf(sizes.length, place.partitions) };
    const tiles = place.engine.defer(
      async () => TiledArray.fromCells(sizes, await run.cells(sizes), place).tiles,
      shape,
    );
    return new TiledArray(sizes, place.tileSize, tiles);
  };
  return Object.assign(tag, { sizes, options, from, fromCells, layout });
}

/** Its engine is that of its sources, or else the default one. */
export function dataset<T = unknown>(strings: TemplateStringsArray, ...hosts: unknown[]): Dataset<T> {
  const run = new Interpretation(strings, hosts, { kind: "dataset" });
  if (run.distributed.length === 0) return defaultEngine().parallelize(run.items() as T[]);
  const { engine } = layoutOf({}, run.distributed);
  return engine.defer(async () => engine.parallelize((await run.items()) as T[]), { partitions: DEFAULT_PARTITIONS });
}
/** For generated code that has no distributed source. */
dataset.defaultEngine = (): Engine => defaultEngine();

/** One value, such as a total aggregation. */
export function scalar<T = number>(strings: TemplateStringsArray, ...hosts: LocalHost[]): T;
export function scalar<T = number>(strings: TriedLast, ...hosts: unknown[]): Promise<T>;
export function scalar(strings: TemplateStringsArray, ...hosts: unknown[]): unknown {
  return new Interpretation(strings, hosts, { kind: "scalar" }).value();
}

function fromItems<T>(items: T[]): List<T>;
function fromItems<T>(items: Promise<T[]>): Pending<List<T>>;
function fromItems<T>(items: T[] | Promise<T[]>): List<T> | Pending<List<T>> {
  return finished(items, (all) => new List(all));
}

/** The elements themselves, in order. */
export function list<T = unknown>(strings: TemplateStringsArray, ...hosts: LocalHost[]): List<T>;
export function list<T = unknown>(strings: TriedLast, ...hosts: unknown[]): Pending<List<T>>;
export function list(strings: TemplateStringsArray, ...hosts: unknown[]): unknown {
  return finished(new Interpretation(strings, hosts, { kind: "list" }).items(), (items) => new List(items));
}
/** Generated code ends with it. */
list.fromItems = fromItems;

/** A tag for a storage of your own: `create` makes an empty one, and `put` is given each element in order. */
export function builder<S, Element>(
  create: () => S,
  put: (storage: S, element: Element) => void,
): BuilderTag<S, Element> {
  if (typeof create !== "function" || typeof put !== "function")
    throw new TypeError("builder needs two functions: one that makes an empty storage, and one that stores an element");
  const fill = (items: unknown[]): S => {
    const storage = create();
    for (const item of items) put(storage, item as Element);
    return storage;
  };
  const tag = (strings: TemplateStringsArray, ...hosts: unknown[]): S | Promise<S> => {
    const items = new Interpretation(strings, hosts, { kind: "custom" }).items();
    return items instanceof Promise ? items.then(fill) : fill(items);
  };
  return Object.assign(tag, { create, put }) as BuilderTag<S, Element>;
}
