// The sides of a product, and the sizes from which it is planned.
import type { Matrix } from "../../matrix.js";
import type { Blocks, Grid } from "../blocks.js";
import { bytesOf } from "../grid.js";

export type Operand = ({ readonly blocks: Blocks } | { readonly inCore: Matrix }) & { readonly transposed: boolean };

/** A distributed operand. Its blocks are stored as they were, and tasks read them transposed. */
export interface Factor {
  readonly blocks: Blocks;
  readonly transposed: boolean;
}

export type Side = "left" | "right";

/** A factor as a product sees it: the inner dimension is summed over, and the outer one is the result's. */
export interface Extents {
  readonly outer: number;
  readonly inner: number;
  readonly outerBlock: number;
  readonly innerBlock: number;
  readonly sparse: boolean;
  readonly entries: number;
  readonly bytes: number;
}

export interface Product {
  readonly blocks: Blocks;
  readonly operator: string;
  readonly why: string;
}

/** The place of the outer dimension in the keys of a factor's blocks. */
export const outerAxis = (side: Side, transposed: boolean): 0 | 1 => ((side === "left") === transposed ? 1 : 0);

export function extentsOf(grid: Grid, axis: 0 | 1): Extents {
  const { rows, columns, blockRows, blockColumns, sparse } = grid;
  const size = { sparse, entries: sparse ? grid.entries : rows * columns, bytes: bytesOf(grid) };
  return axis === 0
    ? { outer: rows, inner: columns, outerBlock: blockRows, innerBlock: blockColumns, ...size }
    : { outer: columns, inner: rows, outerBlock: blockColumns, innerBlock: blockRows, ...size };
}

export const extentsOn = (side: Side, { blocks, transposed }: Factor): Extents =>
  extentsOf(blocks.grid, outerAxis(side, transposed));

export const outerBlocks = ({ outer, outerBlock }: Extents): number => Math.ceil(outer / outerBlock);
export const innerBlocks = ({ inner, innerBlock }: Extents): number => Math.ceil(inner / innerBlock);

/** How many multiplications the product takes, if entries are spread evenly. */
export const termsOf = (a: Extents, b: Extents): number => (a.entries * b.entries) / Math.max(1, a.inner);

export function resultGrid(a: Extents, b: Extents): Grid {
  const sparse = a.sparse && b.sparse;
  const cells = a.outer * b.outer;
  // Terms that fall at random leave a cell empty with probability exp(-terms / cells).
  const entries = sparse && cells > 0 ? Math.ceil(-cells * Math.expm1(-termsOf(a, b) / cells)) : cells;
  return { rows: a.outer, columns: b.outer, blockRows: a.outerBlock, blockColumns: b.outerBlock, sparse, entries };
}

/** A product's rows are those of its left factor. */
export function withRowKeys(result: Blocks, left: Factor): Blocks {
  const { rowKeys } = left.blocks;
  if (!rowKeys || left.transposed) return result;
  const { partitioner } = result.data;
  return { ...result, rowKeys: partitioner ? rowKeys.partitionBy(partitioner) : rowKeys };
}
