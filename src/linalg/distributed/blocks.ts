// How a distributed matrix is stored: one grid of blocks serves the tiled and the row layout.
import type { Dataset } from "../../runtime/dataset/dataset.js";
import type { Pair } from "../../runtime/dataset/keys.js";
import type { Csr } from "../core/csr.js";

/** Row-major. Blocks are plain data, so that they travel as raw bytes. */
export interface DenseBlock {
  readonly rows: number;
  readonly columns: number;
  readonly cells: Float64Array;
}

/** Its columns are counted from the block's first. */
export type SparseBlock = Csr;

export type Block = DenseBlock | SparseBlock;
export type BlockKey = readonly [blockRow: number, blockColumn: number];
export type RowKey = string | number;
/** Rows are blocks as wide as the matrix. Coordinates are sparse tiles, which hold only the entries. */
export type Layout = "tiles" | "rows" | "coordinates";

/** Blocks on the last row and column are clipped. The row layout has one column of blocks. */
export interface Grid {
  readonly rows: number;
  readonly columns: number;
  /** The height and width of a whole block, each at least 1. */
  readonly blockRows: number;
  readonly blockColumns: number;
  /** Whether the blocks are sparse. All blocks of a matrix are of one kind. */
  readonly sparse: boolean;
  /** How many values are stored: an estimate, for planning. */
  readonly entries: number;
  /** What was asked for. Read it with `layoutOf`. */
  readonly layout?: Layout;
}

export interface Blocks {
  readonly grid: Grid;
  /** At most one block for each key. A missing block is all zeros. */
  readonly data: Dataset<Pair<BlockKey, Block>>;
  /** The keys of each row of blocks, under [blockRow, 0], where rows are not just numbered. */
  readonly rowKeys?: Dataset<Pair<BlockKey, readonly RowKey[]>>;
}
