// All that generated modules import. Committed modules depend on it, so nothing here may be removed or changed.
export type { Cluster } from "./distributed/api.js";
export { defineNest, type CompiledLoop, type Scalars } from "./nest.js";
export { observeRuns, type Outcome } from "./outcome.js";
export type { Kernels, Plan, ScriptKernel, Views } from "./plan.js";
export { configure, type Settings } from "./settings.js";
export { startThreads } from "./pool.js";
export { portable } from "./portable.js";
export type { Pair } from "./dataset/keys.js";
export {
  indexed,
  inOrder,
  joinEqual,
  lastOfEachKey,
  numbered,
  type Placed,
  type UntypedDataset,
} from "./dataset/relational.js";
export { interpreted, needsInterpreter } from "./interpreted.js";
export { promisedArray } from "./promised-array.js";
export { foldByKey, indexBy } from "./lists/groups.js";
export { operands, rereadable, sameValue, sparsify } from "./lists/sources.js";
export { layoutOf } from "./tiled/layout.js";
export { mapTiles, moveTiles, reduceTiles, totalOfTiles } from "./tiled/operations.js";
export { TiledArray } from "./tiled/tiled-array.js";
export { checkRangeStart, inCoreList, inCoreOnes, inCoreRows } from "./tiled/work.js";
