// Calls a user's function on each band of whole rows.
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Partitioner } from "../../../runtime/dataset/partitioner.js";
import { Matrix } from "../../matrix.js";
import { shapeText } from "../../shape.js";
import { blockOfMatrix, matrixOfBlock } from "../block-matrix.js";
import type { Block, BlockKey, Blocks, Grid, RowKey } from "../blocks.js";
import { factsOf, type Node } from "../expression.js";
import { blockShape, defaultGrid, partitionerFor } from "../grid.js";
import { joinPieces, zeroBlock } from "../layouts/pieces.js";
import { convertBlocks } from "../layouts/regrid.js";
import type { Planned } from "../physical-plan.js";
import { withKeys, type RowKeys } from "./row-keys.js";
import { packFunction, unpackFunction, type UserFunction } from "./user-function.js";
import { withMissing, zipByKey, type Tagged } from "./zip.js";

/** It may change the block and return it. Rows with no keys have their numbers. */
export type BlockFunction<U> = (block: Matrix, keys: readonly RowKey[], using: U) => Matrix | readonly number[][];

export interface BlockMapping {
  readonly user: UserFunction;
  readonly keys?: RowKeys;
}

interface Pass {
  readonly from: Grid;
  readonly to: Grid;
  readonly home: Partitioner;
}

/** How many times taller than usual a dense result's blocks may be, to spare a shuffle. */
const SLACK = 8;

type Part = Block | readonly RowKey[];

function checkedBlock(returned: unknown, rows: number, to: Grid): Block {
  const matrix = Array.isArray(returned) ? Matrix.from(returned) : returned;
  if (!(matrix instanceof Matrix)) {
    throw new TypeError(`the function of mapBlock must return a Matrix or an array of rows, not ${typeof returned}`);
  }
  if (matrix.rows !== rows || matrix.columns !== to.columns) {
    const fix = matrix.rows === rows ? `pass { columns: ${matrix.columns} }` : "it must keep the number of rows";
    const wanted = shapeText({ rows, columns: to.columns });
    throw new RangeError(`the function of mapBlock returned a ${shapeText(matrix)} block, not ${wanted}; ${fix}`);
  }
  return joinPieces([{ top: 0, left: 0, block: blockOfMatrix(matrix) }], rows, to.columns, to.sparse);
}

const mapBands = libraryTask(
  "mapBlock.run",
  function* (groups: Iterable<Pair<BlockKey, Tagged<Part>[]>>, pass: Pass, partition: number) {
    const { from, to, home } = pass;
    const { run, using } = unpackFunction("function", pass);
    for (const [key, group = []] of withMissing(groups, to, home, partition)) {
      const [rows] = blockShape(from, key);
      const [block, keys] = [0, 1].map((input) => group.find(([tag]) => tag === input)?.[1]);
      const matrix = matrixOfBlock((block as Block) ?? zeroBlock(rows, from.columns, from.sparse));
      const names = (keys as RowKey[]) ?? Array.from({ length: rows }, (_, row) => key[0] * from.blockRows + row);
      yield [key, checkedBlock((run as BlockFunction<object>)(matrix, names, using), rows, to)] as Pair<
        BlockKey,
        Block
      >;
    }
  },
);

export function planMapBlock(node: Node<"mapBlock">, input: Blocks): Planned {
  const { rows, columns, blockRows, blockColumns } = input.grid;
  // A band of a sparse or narrow matrix may have too many rows for a dense, wider result.
  const resultRows = defaultGrid(rows, node.columns, { layout: "rows" }).blockRows;
  const fits = (height: number): boolean => node.sparse || Math.min(rows, height) <= SLACK * resultRows;
  const isBanded = blockColumns >= columns && fits(blockRows);
  let banded = isBanded ? input : convertBlocks(input, { layout: "rows" });
  if (!fits(banded.grid.blockRows)) banded = convertBlocks(input, { layout: "rows", blockSize: resultRows });
  const { grid: from, data: bands } = banded;
  const to: Grid = { ...from, ...factsOf(node), blockColumns: Math.max(node.columns, 1), layout: "rows" };
  const home = bands.partitioner?.kind === "grid" ? bands.partitioner : partitionerFor(to);
  const { data, rowKeys } = withKeys({ grid: from, data: bands.partitionBy(home) }, node.mapping.keys);
  const groups = rowKeys
    ? zipByKey<Part>([
        [0, data],
        [1, rowKeys],
      ])
    : zipByKey<Part>([[0, data]]);
  const pass = { from, to, home, ...packFunction("function", node.mapping.user) };
  return {
    blocks: { grid: to, data: groups.mapPartitions(mapBands, pass).named("mapBlock").assumePartitionedBy(home) },
    operator: "mapBlock",
    why: isBanded ? "the blocks hold whole rows already" : "the blocks are first shuffled into bands of whole rows",
  };
}
