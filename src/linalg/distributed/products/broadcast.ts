// A product for which every executor holds the small factor, so that the large one stays where it is.
import { formatBytes } from "../../../system/memory.js";
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import { DEFAULT_PARTITIONS, type Engine } from "../../../runtime/dataset/engine.js";
import { gridPartitioner, type Partitioner } from "../../../runtime/dataset/partitioner.js";
import type { Grid } from "../blocks.js";
import { bytesOf, partitionerFor } from "../grid.js";
import { extentsOf, innerBlocks, outerAxis, outerBlocks, type Extents, type Factor, type Side } from "./operand.js";
import { addBlocks, multiplyByBroadcast, type KeyedBlock, type Piece } from "./tasks.js";

export const otherSide = (side: Side): Side => (side === "left" ? "right" : "left");

/** A broadcast travels as one array of bytes. */
const LARGEST_BROADCAST_BYTES = 2 ** 30;

export const broadcastLimit = ({ driver }: Engine): number => Math.min(driver.taskMemory, LARGEST_BROADCAST_BYTES);

export function refuseBroadcast({ rows, columns }: Grid, bytes: number, engine: Engine): never {
  const sizes = `it takes ${formatBytes(bytes)}, and a task may hold ${formatBytes(broadcastLimit(engine))}`;
  const fix = `use { strategy: "carma" }, or give the engine more memory`;
  throw new RangeError(`cannot broadcast a ${rows} by ${columns} matrix: ${sizes}; ${fix}`);
}

/** How the large factor's partitions bear on the product. */
export interface Spread {
  /** How many partitions have work. */
  readonly tasks: number;
  /** What must move for the terms of each block of the result to meet, and its bytes. */
  readonly shuffles: "nothing" | "the distributed operand" | "partial sums";
  readonly shuffled: number;
  /** Of the result. */
  readonly partitioner: Partitioner | undefined;
}

/** Deals whole rows of blocks (axis 0) or whole columns. */
const byLines = (axis: number, partitions: number): Partitioner =>
  axis === 0 ? gridPartitioner(partitions, 1) : gridPartitioner(1, partitions);

export function spreadOf({ blocks, transposed }: Factor, side: Side, small: Extents, result: Grid): Spread {
  const [axis, resultAxis] = [outerAxis(side, transposed), outerAxis(side, false)];
  const large = extentsOf(blocks.grid, axis);
  const { partitioner, partitions } = blocks.data;
  const lines = partitioner?.kind === "grid" ? [partitioner.rows, partitioner.columns] : undefined;
  const copies = Math.min(innerBlocks(large), lines?.[1 - axis] ?? partitions);
  const tasks = Math.min(partitions, copies * Math.min(outerBlocks(large), lines?.[axis] ?? partitions));
  const inPlace = { tasks, shuffles: "nothing", shuffled: 0 } as const;
  if (lines?.[1 - axis] === 1) return { ...inPlace, partitioner: byLines(resultAxis, partitions) };
  if (!transposed && innerBlocks(large) === 1 && outerBlocks(small) === 1) return { ...inPlace, partitioner };

  // Gathering whole lines of blocks must not leave too few tasks.
  const [sums, gathered] = [copies * bytesOf(result), Math.min(partitions, outerBlocks(large))];
  if (sums <= large.bytes || gathered < Math.min(tasks / 2, DEFAULT_PARTITIONS))
    return { tasks, shuffles: "partial sums", shuffled: sums, partitioner: partitionerFor(result) };
  const home = byLines(resultAxis, gathered);
  return { tasks: gathered, shuffles: "the distributed operand", shuffled: large.bytes, partitioner: home };
}

/** `side` is the large factor's. The small one's blocks are as stored, and match along the inner dimension. */
export function multiplyWithBroadcast(
  { blocks, transposed }: Factor,
  side: Side,
  small: { readonly blocks: Iterable<KeyedBlock>; readonly transposed: boolean },
  { tasks, shuffles, partitioner }: Spread,
): Dataset<KeyedBlock> {
  const [largeAxis, smallAxis] = [outerAxis(side, transposed), outerAxis(otherSide(side), small.transposed)];
  const pieces = Array.from({ length: innerBlocks(extentsOf(blocks.grid, largeAxis)) }, (): Piece[] => []);
  for (const [key, block] of small.blocks) pieces[key[1 - smallAxis]].push([key[smallAxis], block]);
  const using = {
    pieces: blocks.data.engine.broadcast(pieces),
    isLeft: side === "right",
    smallTransposed: small.transposed,
    largeTransposed: transposed,
    outerAxis: largeAxis,
  };
  const data =
    shuffles === "the distributed operand" ? blocks.data.partitionBy(byLines(largeAxis, tasks)) : blocks.data;
  const isHome = shuffles !== "partial sums";
  const partials = data.mapPartitions(multiplyByBroadcast, using).named("multiply by broadcast");
  const placed = isHome && partitioner ? partials.assumePartitionedBy(partitioner) : partials;
  if (isHome && pieces.length === 1) return placed;
  return placed.reduceByKey(addBlocks, partitioner).named("add partial sums");
}
