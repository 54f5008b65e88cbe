// Picks the physical operator for one product. Nothing runs until an action needs the result's blocks.
import { formatBytes } from "../../../system/memory.js";
import type { Matrix } from "../../matrix.js";
import { checkProduct } from "../../shape.js";
import type { Blocks, Grid } from "../blocks.js";
import { bytesOf, partitionerFor } from "../grid.js";
import { parallelizeBlocks } from "../layouts/sources.js";
import { blocksOf, gridBeside, reblocked, sharedInnerBlock } from "./align.js";
import { broadcastLimit, multiplyWithBroadcast, otherSide, refuseBroadcast, spreadOf } from "./broadcast.js";
import { areCoPartitioned, areRowsTogether, gramInOnePass, multiplyByRows } from "./by-rows.js";
import { WORKING_SHARE } from "./cost.js";
import { planGeneralProduct, STRATEGIES, type Strategy } from "./general-product.js";
import { extentsOf, extentsOn, outerAxis, resultGrid, withRowKeys } from "./operand.js";
import type { Factor, Operand, Product, Side } from "./operand.js";
import type { KeyedBlock } from "./tasks.js";

export type { Operand, Product, Strategy };

export interface ProductOptions {
  /** By default, the one with the least estimated time. */
  readonly strategy?: Strategy;
}

/** Every task may hold a result of this size, whatever the operands' shapes. */
const SMALL_RESULT_BYTES = 2 ** 23;

export function checkStrategy(strategy: unknown): void {
  if (strategy === undefined || STRATEGIES.includes(strategy as Strategy)) return;
  throw new RangeError(`strategy must be "block", "carma" or "broadcast", not ${JSON.stringify(strategy)}`);
}

function shapeOf(operand: Operand): { rows: number; columns: number } {
  const { rows, columns } = "blocks" in operand ? operand.blocks.grid : operand.inCore;
  return operand.transposed ? { rows: columns, columns: rows } : { rows, columns };
}

function planEmpty(grid: Grid, { blocks }: Factor, left?: Factor): Product {
  const home = partitionerFor(grid);
  const data = blocks.data.engine.parallelize<KeyedBlock>([], home.partitions).named("zeros").assumePartitionedBy(home);
  const result = left ? withRowKeys({ grid, data }, left) : { grid, data };
  return { blocks: result, operator: "zeros", why: "a dimension is 0, so there is nothing to multiply" };
}

/** `side` is that of the in-core operand. */
function planInCore(matrix: Matrix, transposed: boolean, side: Side, large: Factor, forced?: Strategy): Product {
  const { engine } = large.blocks.data;
  const stays = otherSide(side);
  const own = gridBeside(matrix, transposed, side, large);
  const [small, other] = [extentsOf(own, outerAxis(side, transposed)), extentsOn(stays, large)];
  const grid = side === "left" ? resultGrid(small, other) : resultGrid(other, small);
  const left = side === "left" ? undefined : large;
  if (grid.rows * small.inner * grid.columns === 0) return planEmpty(grid, large, left);

  const fits = small.bytes <= broadcastLimit(engine);
  if (forced === "broadcast" && !fits) refuseBroadcast(own, small.bytes, engine);
  if (!fits || (forced && forced !== "broadcast")) {
    const blocks = parallelizeBlocks(matrix, { engine, blockSize: [own.blockRows, own.blockColumns] });
    const factors = { left: large, right: large, [side]: { blocks, transposed } };
    const product = planGeneralProduct(factors.left, factors.right, forced);
    return { ...product, why: `the in-core operand (${formatBytes(small.bytes)}) is distributed; ${product.why}` };
  }
  const spread = spreadOf(large, stays, small, grid);
  const data = multiplyWithBroadcast(large, stays, { blocks: blocksOf(matrix, own), transposed }, spread);
  return {
    blocks: left ? withRowKeys({ grid, data }, left) : { grid, data },
    operator: `broadcast of the in-core ${side} operand`,
    why: `it takes ${formatBytes(small.bytes)}, which fits in a task, and the product shuffles ${spread.shuffles}`,
  };
}

/** Whether every task can well afford its own copy of the result. */
function isNarrow(grid: Grid, { grid: { rows }, data }: Blocks): boolean {
  const bytes = bytesOf(grid);
  const isWorthIt = bytes <= SMALL_RESULT_BYTES || rows >= 2 * Math.max(grid.rows, grid.columns);
  return isWorthIt && bytes <= data.engine.driver.taskMemory * WORKING_SHARE;
}

function planByRows(left: Factor, right: Factor, grid: Grid): Product {
  const sum = `each task sums its own ${formatBytes(bytesOf(grid))} result, and these are added in a tree`;
  if (left.blocks.data === right.blocks.data) {
    const reading = areRowsTogether(left.blocks) ? "A is read once, where it lies" : "A's tiles are gathered into rows";
    return {
      blocks: { grid, data: gramInOnePass(left.blocks, grid) },
      operator: "AᵀA in one pass",
      why: `${reading}; ${sum}`,
    };
  }
  const [x, y] = [extentsOn("left", left), extentsOn("right", right)];
  const inner = sharedInnerBlock(x, y);
  const [a, b] = [reblocked(left, "left", x.outerBlock, inner), reblocked(right, "right", y.outerBlock, inner)];
  const blocks = { grid, data: multiplyByRows(a.blocks, b.blocks, (x.bytes >= y.bytes ? a : b).blocks, grid) };
  return areCoPartitioned(left.blocks, right.blocks)
    ? { blocks, operator: "AᵀB by zip", why: `the operands' rows are co-partitioned, so neither is shuffled; ${sum}` }
    : { blocks, operator: "AᵀB by join", why: `the operands' rows lie apart, so a shuffle pairs them; ${sum}` };
}

export function planProduct(left: Operand, right: Operand, { strategy }: ProductOptions = {}): Product {
  checkStrategy(strategy);
  checkProduct(shapeOf(left), shapeOf(right));
  if ("inCore" in left) {
    if ("inCore" in right) throw new TypeError("a distributed product needs a distributed operand");
    return planInCore(left.inCore, left.transposed, "left", right, strategy);
  }
  if ("inCore" in right) return planInCore(right.inCore, right.transposed, "right", left, strategy);
  if (left.blocks.data.engine !== right.blocks.data.engine) throw new Error("a product needs matrices of one engine");

  const grid = resultGrid(extentsOn("left", left), extentsOn("right", right));
  if (grid.rows * shapeOf(left).columns * grid.columns === 0) return planEmpty(grid, left, left);
  const isByRows = !strategy && left.transposed && !right.transposed && isNarrow(grid, left.blocks);
  return isByRows ? planByRows(left, right, grid) : planGeneralProduct(left, right, strategy);
}
