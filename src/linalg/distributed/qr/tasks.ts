// What executors do for a thin QR.
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import { qr } from "../../decompositions/qr.js";
import { blockOfMatrix, matrixOfBlock } from "../block-matrix.js";
import type { Block, BlockKey, DenseBlock, Grid } from "../blocks.js";
import { blockShape } from "../grid.js";
import { cutBlock, zeroBlock } from "../layouts/pieces.js";
import { addProduct } from "../products/block-arithmetic.js";

export interface Factors {
  readonly q: Block;
  readonly r: Block;
}

export const placeholder = libraryTask("qr.placeholder", (row: number): Pair<BlockKey, null> => [[row, 0], null]);

/** Where A has low rank, Q may need rows in which A has no block. */
export const withMissingBlocks = libraryTask(
  "qr.withMissingBlocks",
  function* (
    [blocks, keys]: [Iterable<Pair<BlockKey, Block>>, Iterable<Pair<BlockKey, null>>],
    { grid }: { grid: Grid },
  ): Iterable<Pair<BlockKey, Block>> {
    const seen = new Set<number>();
    for (const keyed of blocks) {
      seen.add(keyed[0][0]);
      yield keyed;
    }
    for (const [key] of keys) if (!seen.has(key[0])) yield [key, zeroBlock(...blockShape(grid, key), false)];
  },
);

function checkFinite({ cells, columns }: DenseBlock, firstRow: number): void {
  for (let at = 0; at < cells.length; at++) {
    if (Number.isFinite(cells[at])) continue;
    const cell = `(${firstRow + Math.floor(at / columns)}, ${at % columns})`;
    throw new RangeError(`qr needs finite numbers, but cell ${cell} is ${cells[at]}`);
  }
}

/** The error of the in-core `qr` would give a cell's place in its block, not in the matrix. */
export const checkBlock = libraryTask(
  "qr.checkBlock",
  (keyed: Pair<BlockKey, Block>, { grid }: { grid: Grid }): boolean => {
    checkFinite(keyed[1] as DenseBlock, keyed[0][0] * grid.blockRows);
    return true;
  },
);

export const factorBlock = libraryTask("qr.factorBlock", (block: Block): Factors => {
  const { Q, R } = qr(matrixOfBlock(block));
  return { q: blockOfMatrix(Q), r: blockOfMatrix(R) };
});

export const takeR = libraryTask("qr.takeR", ({ r }: Factors): Block => r);

/** The rows of the next level's Q that belong to each block of this level. */
export const cutForChildren = libraryTask(
  "qr.cutForChildren",
  function* (
    [[parent], block]: Pair<BlockKey, Block>,
    { height, fanIn }: { height: number; fanIn: number },
  ): Iterable<Pair<BlockKey, Block>> {
    for (let top = 0, child = parent * fanIn; top < block.rows; top += height, child++)
      yield [[child, 0], cutBlock(block, top, 0, Math.min(height, block.rows - top), block.columns)];
  },
);

export const rotateQ = libraryTask("qr.rotateQ", ([{ q }, rotation]: [Factors, Block]): Block =>
  addProduct(undefined, [q, false], [rotation, false]),
);

export const signQ = libraryTask("qr.signQ", ({ q }: Factors, { signs }: { signs: Float64Array }): Block => {
  const cells = (q as DenseBlock).cells.map((cell, at) => cell * signs[at % q.columns]);
  return { rows: q.rows, columns: q.columns, cells };
});
