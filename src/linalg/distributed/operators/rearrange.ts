// Operators that move cells and compute nothing: transpose, slice and bind.
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import { gridPartitioner, samePartitioner } from "../../../runtime/dataset/partitioner.js";
import { blockOfMatrix, matrixOfBlock } from "../block-matrix.js";
import type { Block, BlockKey, Blocks, Grid } from "../blocks.js";
import { factsOf, type Node } from "../expression.js";
import { layoutOf, partitionerFor } from "../grid.js";
import { cutBlock, type Piece } from "../layouts/pieces.js";
import { joinBlock, overlapsWithin } from "../layouts/regrid.js";
import type { Planned } from "../physical-plan.js";

/** Half-open. */
export interface Window {
  readonly rowStart: number;
  readonly rowEnd: number;
  readonly columnStart: number;
  readonly columnEnd: number;
}

/** The first cell of `from` goes to (top, left) of `to`, and what falls outside is dropped. */
interface Move {
  readonly from: Grid;
  readonly to: Grid;
  readonly top: number;
  readonly left: number;
}

const transposeBlock = libraryTask(
  "rearrange.transpose",
  ([[i, j], block]: Pair<BlockKey, Block>): Pair<BlockKey, Block> => [[j, i], blockOfMatrix(matrixOfBlock(block).T)],
);

const cutPieces = libraryTask("rearrange.cut", function* ([[i, j], block]: Pair<BlockKey, Block>, move: Move): Iterable<
  Pair<BlockKey, Piece>
> {
  const { from, to } = move;
  const downs = overlapsWithin(move.top + i * from.blockRows, block.rows, to.blockRows, to.rows);
  const acrosses = [...overlapsWithin(move.left + j * from.blockColumns, block.columns, to.blockColumns, to.columns)];
  for (const [down, row, top, rows] of downs) {
    for (const [across, column, left, columns] of acrosses) {
      yield [[down, across], { top, left, block: cutBlock(block, row, column, rows, columns) }];
    }
  }
});

export function planTranspose({ grid, data }: Blocks): Planned {
  const { rows, columns, blockRows, blockColumns } = grid;
  const flipped = { ...grid, rows: columns, columns: rows, blockRows: blockColumns, blockColumns: blockRows };
  const swapped = data.map(transposeBlock).named("transpose");
  const home = data.partitioner;
  // One line of partitions has the same numbers either way round.
  const isLine = home?.kind === "grid" && Math.min(home.rows, home.columns) === 1;
  const placed = isLine ? swapped.assumePartitionedBy(gridPartitioner(home.columns, home.rows)) : swapped;
  return { blocks: { grid: flipped, data: placed }, operator: "transpose", why: "each block is turned where it lies" };
}

/** Whether each block's pieces all keep its key. */
function keepsKeys({ from, to, top, left }: Move): boolean {
  const keeps = (offset: number, size: number, side: number, newSize: number, newSide: number): boolean =>
    (offset === 0 && side === newSide) ||
    (Math.min(size, newSize - offset) <= side && Math.min(newSize, offset + size) <= newSide);
  return (
    keeps(top, from.rows, from.blockRows, to.rows, to.blockRows) &&
    keeps(left, from.columns, from.blockColumns, to.columns, to.blockColumns)
  );
}

function piecesOf(data: Blocks["data"], move: Move): Dataset<Pair<BlockKey, Piece>> {
  const pieces = data.flatMap(cutPieces, move).named("cut blocks");
  return data.partitioner && keepsKeys(move) ? pieces.assumePartitionedBy(data.partitioner) : pieces;
}

function joined(pieces: Dataset<Pair<BlockKey, Piece | Piece[]>>, to: Grid): Blocks {
  const data = pieces.map(joinBlock, { to }).named("join blocks");
  return { grid: to, data: pieces.partitioner ? data.assumePartitionedBy(pieces.partitioner) : data };
}

export function planSlice(node: Node<"slice">, { grid: from, data }: Blocks): Planned {
  const { rowStart, rowEnd, columnStart, columnEnd } = node.window;
  const to = { ...from, ...factsOf(node) };
  const pieces = piecesOf(data, { from, to, top: -rowStart, left: -columnStart });
  const isAligned = (start: number, end: number, side: number): boolean =>
    start % side === 0 || (start % side) + end - start <= side;
  if (isAligned(rowStart, rowEnd, from.blockRows) && isAligned(columnStart, columnEnd, from.blockColumns)) {
    return { blocks: joined(pieces, to), operator: "slice in place", why: "each block comes from one block" };
  }
  const blocks = joined(pieces.groupByKey(partitionerFor(to)), to);
  return { blocks, operator: "slice by shuffle", why: "the slice starts within a block" };
}

export function planBind(node: Node<"bind">, parts: readonly Blocks[]): Planned {
  const candidates = parts.filter(({ grid }) => grid.sparse === node.sparse);
  const lead = candidates.reduce((best, next) => (next.grid.entries > best.grid.entries ? next : best)).grid;
  const blockColumns = layoutOf(lead) === "rows" ? Math.max(node.columns, 1) : lead.blockColumns;
  const to = { ...lead, ...factsOf(node), blockColumns };
  let [top, left] = [0, 0];
  const [first, ...others] = parts.map(({ grid: from, data }) => {
    const pieces = piecesOf(data, { from, to, top, left });
    if (node.axis === "row") top += from.rows;
    else left += from.columns;
    return pieces;
  });
  const stays = [first, ...others].every(({ partitioner }) => samePartitioner(partitioner, first.partitioner));
  const blocks = joined(first.union(...others).groupByKey(stays ? first.partitioner : partitionerFor(to)), to);
  return stays
    ? { blocks, operator: "bind by zip", why: "the parts of each block lie in one partition" }
    : { blocks, operator: "bind by shuffle", why: "the parts of a block lie in different partitions" };
}
