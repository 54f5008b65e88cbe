// AᵀA and AᵀB as a sum over rows of blocks, for a result that one task can hold.
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { gridPartitioner, samePartitioner, type Partitioner } from "../../../runtime/dataset/partitioner.js";
import type { BlockKey, Blocks, Grid } from "../blocks.js";
import { sumInTree } from "./sums.js";
import { multiplyPanels, pieceAsPanel, rowAsPanel, underRow } from "./tasks.js";
import type { KeyedBlock, Panel, Piece } from "./tasks.js";

const hasWholeRows = ({ grid }: Blocks): boolean => grid.blockColumns >= grid.columns;

/** The partitioner, if it keeps each row of blocks together. */
function rowPartitioner(blocks: Blocks): Partitioner | undefined {
  const { partitioner } = blocks.data;
  return hasWholeRows(blocks) || (partitioner?.kind === "grid" && partitioner.columns === 1) ? partitioner : undefined;
}

export const areRowsTogether = (blocks: Blocks): boolean => hasWholeRows(blocks) || !!rowPartitioner(blocks);

export const areCoPartitioned = (a: Blocks, b: Blocks): boolean =>
  a.grid.blockRows === b.grid.blockRows && samePartitioner(rowPartitioner(a), rowPartitioner(b));

function spreadRows({ grid, data }: Blocks): Partitioner {
  return gridPartitioner(Math.min(data.partitions, Math.ceil(grid.rows / grid.blockRows)), 1);
}

function keyedByRow(blocks: Blocks): Dataset<Pair<BlockKey, Piece>> {
  const pieces = blocks.data.map(underRow).named("");
  const partitioner = rowPartitioner(blocks);
  return partitioner ? pieces.assumePartitionedBy(partitioner) : pieces;
}

function sumOfPanels(panels: Dataset<Pair<BlockKey, Panel>>, grid: Grid, symmetric: boolean): Dataset<KeyedBlock> {
  const orientation = { leftTransposed: true, rightTransposed: false, symmetric };
  return sumInTree(panels.mapPartitions(multiplyPanels, orientation).named("multiply"), grid);
}

export function gramInOnePass(a: Blocks, grid: Grid): Dataset<KeyedBlock> {
  const pieces = keyedByRow(a);
  const panels = hasWholeRows(a)
    ? pieces.mapValues(pieceAsPanel)
    : pieces.groupByKey(rowPartitioner(a) ?? spreadRows(a)).mapValues(rowAsPanel);
  return sumOfPanels(panels.named(""), grid, true);
}

/** The rows meet where those of `larger`, which is `a` or `b`, lie. Co-partitioned operands are not shuffled. */
export function multiplyByRows(a: Blocks, b: Blocks, larger: Blocks, grid: Grid): Dataset<KeyedBlock> {
  const panels = keyedByRow(a).cogroup(keyedByRow(b), rowPartitioner(larger) ?? spreadRows(larger));
  return sumOfPanels(panels, grid, false);
}
