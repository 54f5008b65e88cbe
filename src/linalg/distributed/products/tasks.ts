// What executors do for a product.
import type { Broadcast } from "../../../runtime/dataset/broadcast.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Block, BlockKey } from "../blocks.js";
import { addProduct, addTo, transposeBlock, type Oriented } from "./block-arithmetic.js";

export type KeyedBlock = Pair<BlockKey, Block>;
/** A block with its place along the outer dimension. */
export type Piece = readonly [outer: number, block: Block];
/** The blocks of each factor at one place along the inner dimension. With one list, both factors are that matrix. */
export type Panel = readonly [left: readonly Piece[], right?: readonly Piece[]];

/** A running sum for each block of the result. */
class Totals {
  private readonly sums = new Map<string, KeyedBlock>();

  add(key: BlockKey, left: Oriented, right: Oriented): void {
    const id = key.join();
    this.sums.set(id, [key, addProduct(this.sums.get(id)?.[1], left, right)]);
  }

  *drain(): Iterable<KeyedBlock> {
    for (const [id, sum] of this.sums) {
      this.sums.delete(id);
      yield sum;
    }
  }
}

export interface Route {
  readonly outerAxis: 0 | 1;
  readonly innerBlocks: number;
  /** Into how many parts this factor's outer dimension, the inner one and the other factor's outer one are cut. */
  readonly parts: readonly [own: number, inner: number, other: number];
  /** How far apart the tasks of neighbouring parts of the two outer dimensions are. */
  readonly strides: readonly [own: number, other: number];
}

/** Copies a block for each task that needs it. Inner parts are runs, so that the order of tasks is that of the sum. */
export const replicate = libraryTask("products.replicate", ([key, block]: KeyedBlock, route: Route) => {
  const [outer, inner] = [key[route.outerAxis], key[1 - route.outerAxis]];
  const [own, runs, other] = route.parts;
  const first = Math.floor((inner * runs) / route.innerBlocks) * own * other + (outer % own) * route.strides[0];
  return Array.from({ length: other }, (_, part): Pair<BlockKey, Piece> => [
    [first + part * route.strides[1], inner],
    [outer, block],
  ]);
});

export const underRow = libraryTask(
  "products.underRow",
  ([[row, column], block]: KeyedBlock): Pair<BlockKey, Piece> => [
    [row, 0],
    [column, block],
  ],
);

export const pieceAsPanel = libraryTask("products.pieceAsPanel", (piece: Piece): Panel => [[piece]]);
export const rowAsPanel = libraryTask("products.rowAsPanel", (row: readonly Piece[]): Panel => [row]);

export interface Orientation {
  readonly leftTransposed: boolean;
  readonly rightTransposed: boolean;
  /** Blocks below the diagonal are then copied from those above. */
  readonly symmetric: boolean;
}

/** Holds one panel at a time, and the task's share of the result. */
export const multiplyPanels = libraryTask(
  "products.multiplyPanels",
  function* (panels: Iterable<Pair<BlockKey, Panel>>, using: Orientation): Iterable<KeyedBlock> {
    const totals = new Totals();
    for (const [, [lefts, rights = lefts]] of panels) {
      for (const [row, left] of lefts) {
        for (const [column, right] of rights) {
          if (using.symmetric && row > column) continue;
          totals.add([row, column], [left, using.leftTransposed], [right, using.rightTransposed]);
        }
      }
    }
    for (const [[row, column], block] of totals.drain()) {
      if (using.symmetric && row < column) yield [[column, row], transposeBlock(block)];
      yield [[row, column], block];
    }
  },
);

export interface SmallFactor {
  /** Its blocks at each place along the inner dimension. */
  readonly pieces: Broadcast<readonly (readonly Piece[])[]>;
  readonly isLeft: boolean;
  readonly smallTransposed: boolean;
  readonly largeTransposed: boolean;
  /** Of the large factor. */
  readonly outerAxis: 0 | 1;
}

/** Consecutive blocks that feed the same blocks of the result are summed in place. */
export const multiplyByBroadcast = libraryTask(
  "products.multiplyByBroadcast",
  function* (blocks: Iterable<KeyedBlock>, using: SmallFactor): Iterable<KeyedBlock> {
    const totals = new Totals();
    let line = -1;
    for (const [key, block] of blocks) {
      if (key[using.outerAxis] !== line) yield* totals.drain();
      line = key[using.outerAxis];
      const large: Oriented = [block, using.largeTransposed];
      for (const [outer, piece] of using.pieces.value[key[1 - using.outerAxis]]) {
        const small: Oriented = [piece, using.smallTransposed];
        if (using.isLeft) totals.add([outer, line], small, large);
        else totals.add([line, outer], large, small);
      }
    }
    yield* totals.drain();
  },
);

export const addBlocks = libraryTask("products.add", addTo);

type NodeKey = readonly [node: number, blockRow: number, blockColumn: number];

export const toParent = libraryTask(
  "products.toParent",
  function* (sums: Iterable<KeyedBlock>, { fanIn }: { fanIn: number }, node: number): Iterable<Pair<NodeKey, Block>> {
    for (const [key, block] of sums) yield [[Math.floor(node / fanIn), ...key], block];
  },
);

export const dropNode = libraryTask(
  "products.dropNode",
  ([[, row, column], block]: Pair<NodeKey, Block>): KeyedBlock => [[row, column], block],
);
