// The library. It loads nothing of the compiler.
import type { TiledArray as ArrayOfRun } from "./runtime/distributed/api.js";
import { TiledArray as ArrayOfTiles } from "./runtime/tiled/tiled-array.js";

export type { Broadcast, OwnedBroadcast } from "./runtime/dataset/broadcast.js";
export { Dataset } from "./runtime/dataset/dataset.js";
export type { EngineDriver, JobProgress, Metrics } from "./runtime/dataset/driver.js";
export { Engine } from "./runtime/dataset/engine.js";
export type { Key, Pair } from "./runtime/dataset/keys.js";
export { customPartitioner, gridPartitioner, hashPartitioner } from "./runtime/dataset/partitioner.js";
export type { Partitioner, Partitioning } from "./runtime/dataset/partitioner.js";
export { defaultEngine, threads, type ThreadsOptions } from "./runtime/engines/threads/engine.js";
export { configure, observeRuns, type Outcome, type Settings } from "./runtime/v1.js";
export type { Cluster, ClusterOptions, Tile, TileMaker } from "./runtime/distributed/api.js";
export type { TiledArguments, TiledResult } from "./runtime/distributed/api.js";
export { predictRun, type Machine, type Prediction, type PredictionOptions } from "./runtime/distributed/predict.js";
export { runOnTiles } from "./runtime/distributed/run-on-tiles.js";
export type { Tunables } from "./runtime/distributed/tunables.js";
export { ComprehensionError } from "./comprehension/language/problem.js";
export { builder, dataset, list, matrix, scalar, tiled, vector } from "./comprehension/tags.js";
export type { ArrayTag, BuilderTag, InCoreTag, LocalHost, Pending, TiledTag } from "./comprehension/tags.js";
export { List, monoid, type Monoid, type Sparsifiable } from "./comprehension/values.js";
export { DenseMatrix } from "./linalg/dense-matrix.js";
export { Matrix } from "./linalg/matrix.js";
export { SparseMatrix, type Entry } from "./linalg/sparse-matrix.js";
export { Vector } from "./linalg/vector.js";
export type { TiledOptions } from "./runtime/tiled/layout.js";

/** With a rank, what `tiled` builds. Without one, an array in the result of `runOnTiles`. */
export type TiledArray<Rank extends 1 | 2 = never> = [Rank] extends [never] ? ArrayOfRun : ArrayOfTiles<Rank>;
export const TiledArray = ArrayOfTiles;
