// Blocks that a product can use: equal along the inner dimension, and making result blocks of a sensible size.
import type { Matrix } from "../../matrix.js";
import { blockOfMatrix } from "../block-matrix.js";
import type { Grid } from "../blocks.js";
import { blockCounts, blockShape } from "../grid.js";
import { cutBlock, isSparseBlock } from "../layouts/pieces.js";
import { regrid } from "../layouts/regrid.js";
import { extentsOf, extentsOn, innerBlocks, outerAxis, resultGrid } from "./operand.js";
import type { Extents, Factor, Side } from "./operand.js";
import type { KeyedBlock } from "./tasks.js";

/** A block that would store more values than this is cut. */
const LARGEST_BLOCK_ENTRIES = 2 ** 23;

const densityOf = ({ entries }: { entries: number }, rows: number, columns: number): number =>
  entries / Math.max(1, rows * columns);

/** `side` is the factor's. It is shuffled only if a block would change. */
export function reblocked(factor: Factor, side: Side, outerBlock: number, innerBlock: number): Factor {
  const { blocks, transposed } = factor;
  const [rows, columns] = outerAxis(side, transposed) === 0 ? [outerBlock, innerBlock] : [innerBlock, outerBlock];
  const isSame = rows === blocks.grid.blockRows && columns === blocks.grid.blockColumns;
  return isSame ? factor : { blocks: regrid(blocks, rows, columns), transposed };
}

/** The smaller factor takes the other's inner block, unless that would make its own blocks too large. */
export function sharedInnerBlock(a: Extents, b: Extents): number {
  const [large, small] = a.bytes >= b.bytes ? [a, b] : [b, a];
  const cells = Math.min(large.innerBlock, large.inner) * Math.min(small.outerBlock, small.outer);
  const isTooLarge = cells * densityOf(small, small.outer, small.inner) > LARGEST_BLOCK_ENTRIES;
  return isTooLarge ? Math.min(large.innerBlock, small.innerBlock) : large.innerBlock;
}

/** The height and width of the result's blocks. Two row layouts would give ABᵀ blocks of gigabytes. */
export function resultBlock(a: Extents, b: Extents, isSymmetric: boolean): [rows: number, columns: number] {
  const most = LARGEST_BLOCK_ENTRIES / densityOf(resultGrid(a, b), a.outer, b.outer);
  let [rows, columns] = [Math.min(a.outerBlock, a.outer), Math.min(b.outerBlock, b.outer)];
  if (rows * columns <= most) return [a.outerBlock, b.outerBlock];
  while (rows * columns > most) {
    if (rows >= columns) rows = Math.ceil(rows / 2);
    else columns = Math.ceil(columns / 2);
    if (isSymmetric) columns = rows;
  }
  return [rows, columns];
}

/** The grid in which an in-core operand on `side` meets the distributed one. Rows stay rows, and tiles stay tiles. */
export function gridBeside(matrix: Matrix, transposed: boolean, side: Side, other: Factor): Grid {
  const large = extentsOn(side === "left" ? "right" : "left", other);
  const { rows, columns } = matrix;
  const stored = matrix.isSparse ? blockOfMatrix(matrix) : undefined;
  const entries = stored && isSparseBlock(stored) ? stored.values.length : rows * columns;
  const whole = { rows, columns, blockRows: rows, blockColumns: columns, sparse: matrix.isSparse, entries };
  const axis = outerAxis(side, transposed);
  const small = extentsOf(whole, axis);
  const wanted = innerBlocks(large) > 1 ? large.innerBlock : small.outer;
  const density = densityOf(resultGrid(large, small), large.outer, small.outer);
  const widest = Math.floor(LARGEST_BLOCK_ENTRIES / density / Math.min(large.outerBlock, large.outer));
  const outerBlock = Math.max(1, Math.min(small.outer, wanted, widest || 1));
  const [blockRows, blockColumns] = axis === 0 ? [outerBlock, large.innerBlock] : [large.innerBlock, outerBlock];
  return { ...whole, blockRows, blockColumns };
}

export function* blocksOf(matrix: Matrix, grid: Grid): Iterable<KeyedBlock> {
  const whole = blockOfMatrix(matrix);
  const [down, across] = blockCounts(grid);
  for (let row = 0; row < down; row++) {
    for (let column = 0; column < across; column++) {
      const shape = blockShape(grid, [row, column]);
      const block = cutBlock(whole, row * grid.blockRows, column * grid.blockColumns, ...shape);
      if (!isSparseBlock(block) || block.values.length > 0) yield [[row, column], block];
    }
  }
}
