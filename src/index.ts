// The library. It loads nothing of the compiler.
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
export type { TiledArguments, TiledArray, TiledResult } from "./runtime/distributed/api.js";
export { predictRun, type Machine, type Prediction, type PredictionOptions } from "./runtime/distributed/predict.js";
export { runOnTiles } from "./runtime/distributed/run-on-tiles.js";
export type { Tunables } from "./runtime/distributed/tunables.js";
