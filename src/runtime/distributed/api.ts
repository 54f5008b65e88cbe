// What callers see of a nest that runs on an engine. No tunable changes a result.
import type { Dataset } from "../dataset/dataset.js";
import type { Engine } from "../dataset/engine.js";
import type { NumericArray } from "../guards.js";
import type { Span } from "../scope.js";
import type { Tunables } from "./tunables.js";

export interface ClusterOptions extends Tunables {
  readonly engine: Engine;
  /** Called after each job, with a fraction that rises to 1. */
  readonly onProgress?: (fraction: number) => void;
}

export type Cluster = Engine | ClusterOptions;

/** The cells of a box of an array, in row-major order. Both corners are inclusive. */
export interface Tile extends Span {
  readonly cells: NumericArray;
}

/** An array whose tiles are made on the executors that need them. `make` is sent as text, like a dataset's functions. */
export interface TileMaker<Using extends object = object> {
  make(span: Span, using: Using): ArrayLike<number>;
  readonly using?: Using;
}

/** The values of `runOnTiles`: every parameter, lengths included, each scalar, and each array whose cells are read. */
export type TiledArguments = Readonly<Record<string, number | boolean | string | Dataset<Tile> | TileMaker>>;

/** An array that stays on the executors until `unpersist`. */
export interface ResultArray {
  /** The cells that the nest used. Undefined if it used none. */
  readonly span: Span | undefined;
  readonly tiles: Dataset<Tile>;
  /** Each run of `span` along the last dimension, in row-major order. The driver holds a few megabytes at a time. */
  rows(): AsyncIterable<NumericArray>;
}

export interface TiledResult {
  /** Each array that the nest writes, by name. */
  readonly arrays: Readonly<Record<string, ResultArray>>;
  readonly scalars: Readonly<Record<string, number | undefined>>;
  unpersist(): void;
}
