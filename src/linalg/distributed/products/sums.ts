// From tasks' partial sums to the blocks of a result.
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import { gridPartitioner } from "../../../runtime/dataset/partitioner.js";
import type { Grid } from "../blocks.js";
import { partitionerFor } from "../grid.js";
import { addBlocks, dropNode, toParent, type KeyedBlock } from "./tasks.js";

const FAN_IN = 8;

/** Each task gives a key at most once, so there is nothing to combine before the shuffle. */
export function sumByKey(partials: Dataset<KeyedBlock>, grid: Grid): Dataset<KeyedBlock> {
  return partials.partitionBy(partitionerFor(grid)).reduceByKey(addBlocks).named("add partial sums");
}

/** For a small result of which every task has a whole copy. */
export function sumInTree(partials: Dataset<KeyedBlock>, grid: Grid): Dataset<KeyedBlock> {
  if (partials.partitions <= FAN_IN) return sumByKey(partials, grid);
  const parents = gridPartitioner(Math.ceil(partials.partitions / FAN_IN), 1);
  const children = partials.mapPartitions(toParent, { fanIn: FAN_IN }).named("").partitionBy(parents);
  return sumInTree(children.reduceByKey(addBlocks).named("add in a tree").map(dropNode).named(""), grid);
}
