// A product for which every executor holds the small factor, so that the large one stays where it is.
import { formatBytes } from "../../../io/memory.js";
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Engine } from "../../../runtime/dataset/engine.js";
import { gridPartitioner, type Partitioner } from "../../../runtime/dataset/partitioner.js";
import type { Grid } from "../blocks.js";
import { partitionerFor } from "../grid.js";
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
  /** How many partial sums of each block of the result are shuffled. With 0, the result stays in the same partitions. */
  readonly copies: number;
  readonly partitioner: Partitioner | undefined;
}

export function spreadOf({ blocks, transposed }: Factor, side: Side, small: Extents, result: Grid): Spread {
  const axis = outerAxis(side, transposed);
  const large = extentsOf(blocks.grid, axis);
  const { partitioner, partitions } = blocks.data;
  const lines = partitioner?.kind === "grid" ? [partitioner.rows, partitioner.columns] : undefined;
  const copies = Math.min(innerBlocks(large), lines?.[1 - axis] ?? partitions);
  const tasks = Math.min(partitions, copies * Math.min(outerBlocks(large), lines?.[axis] ?? partitions));
  if (lines?.[1 - axis] === 1) {
    const kept = side === "left" ? gridPartitioner(partitions, 1) : gridPartitioner(1, partitions);
    return { tasks, copies: 0, partitioner: kept };
  }
  const keepsKeys = !transposed && innerBlocks(large) === 1 && outerBlocks(small) === 1;
  return keepsKeys ? { tasks, copies: 0, partitioner } : { tasks, copies, partitioner: partitionerFor(result) };
}

/** `side` is the large factor's. The small one's blocks are as stored, and match along the inner dimension. */
export function multiplyWithBroadcast(
  { blocks, transposed }: Factor,
  side: Side,
  small: { readonly blocks: Iterable<KeyedBlock>; readonly transposed: boolean },
  { copies, partitioner }: Spread,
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
  const partials = blocks.data.mapPartitions(multiplyByBroadcast, using).named("multiply by broadcast");
  const placed = copies === 0 && partitioner ? partials.assumePartitionedBy(partitioner) : partials;
  if (copies === 0 && pieces.length === 1) return placed;
  return placed.reduceByKey(addBlocks, partitioner).named("add partial sums");
}
