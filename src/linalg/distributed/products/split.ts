// Marlin's block split and CARMA split, which differ only in how they cut the three dimensions.
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { gridPartitioner } from "../../../runtime/dataset/partitioner.js";
import type { BlockKey, Grid } from "../blocks.js";
import { extentsOf, innerBlocks, outerAxis, type Factor, type Side } from "./operand.js";
import { sumByKey } from "./sums.js";
import { multiplyPanels, replicate, type KeyedBlock, type Piece, type Route } from "./tasks.js";

/** Into how many parts the result's rows, the inner dimension and the result's columns are cut. A task has one of each. */
export type Split = readonly [rows: number, inner: number, columns: number];

function routed({ blocks, transposed }: Factor, side: Side, split: Split): Dataset<Pair<BlockKey, Piece>> {
  const [rows, inner, columns] = split;
  const axis = outerAxis(side, transposed);
  const route: Route = {
    outerAxis: axis,
    innerBlocks: innerBlocks(extentsOf(blocks.grid, axis)),
    parts: side === "left" ? split : [columns, inner, rows],
    strides: side === "left" ? [columns, 1] : [1, columns],
  };
  return blocks.data.flatMap(replicate, route).named("replicate");
}

/** The factors' blocks must match along the inner dimension. */
export function multiplyBySplit(
  left: Factor,
  right: Factor,
  split: Split,
  grid: Grid,
  symmetric: boolean,
): Dataset<KeyedBlock> {
  const tasks = gridPartitioner(split[0] * split[1] * split[2], 1);
  const panels = routed(left, "left", split).cogroup(routed(right, "right", split), tasks);
  const orientation = { leftTransposed: left.transposed, rightTransposed: right.transposed, symmetric };
  return sumByKey(panels.mapPartitions(multiplyPanels, orientation).named("multiply"), grid);
}
