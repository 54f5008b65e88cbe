// Row keys travel beside an expression, not through it, so no rewrite or strategy can lose or reorder them.
import type { Dataset } from "../../../runtime/dataset/dataset.js";
import type { Pair } from "../../../runtime/dataset/keys.js";
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { BlockKey, Blocks, RowKey } from "../blocks.js";
import { cutKeys, joinKeys } from "../layouts/regrid.js";

export interface RowKeys {
  readonly rows: number;
  readonly blockRows: number;
  readonly data: Dataset<Pair<BlockKey, readonly RowKey[]>>;
}

const firstDifference = libraryTask(
  "rowKeys.compare",
  (
    [[i], [left, right]]: Pair<BlockKey, [readonly RowKey[], readonly RowKey[]]>,
    { blockRows }: { blockRows: number },
  ): string[] => {
    const at = left.findIndex((key, row) => key !== right[row]);
    if (at < 0) return [];
    return [
      `row ${i * blockRows + at} is ${JSON.stringify(left[at])} in one and ${JSON.stringify(right[at])} in the other`,
    ];
  },
);

export function keysOf({ grid, rowKeys }: Blocks): RowKeys | undefined {
  return rowKeys && { rows: grid.rows, blockRows: grid.blockRows, data: rowKeys };
}

/** `rows` keys from `start`, of the parts set end to end. */
export function gatherKeys(parts: readonly RowKeys[], start: number, rows: number, blockRows: number): RowKeys {
  let end = -start;
  const [first, ...others] = parts.map((part) => {
    end += part.rows;
    return part.data.flatMap(cutKeys, { fromRows: part.blockRows, top: end - part.rows, rows, blockRows });
  });
  return {
    rows,
    blockRows,
    data: first
      .union(...others)
      .groupByKey()
      .mapValues(joinKeys)
      .named("row keys"),
  };
}

function inBlocksOf(keys: RowKeys, blockRows: number): RowKeys["data"] {
  return (keys.blockRows === blockRows ? keys : gatherKeys([keys], 0, keys.rows, blockRows)).data;
}

export function withKeys({ grid, data }: Blocks, keys: RowKeys | undefined): Blocks {
  const rowKeys = keys && inBlocksOf(keys, grid.blockRows);
  return { grid, data, rowKeys: data.partitioner ? rowKeys?.partitionBy(data.partitioner) : rowKeys };
}

/** The same blocks, which an action can read only if the two lists of keys are equal. */
export function ifKeysMatch({ grid, data }: Blocks, left: RowKeys, right: RowKeys, operation: string): Blocks {
  const { blockRows } = left;
  async function checked(): Promise<Blocks["data"]> {
    const [difference] = await left.data
      .join(inBlocksOf(right, blockRows))
      .flatMap(firstDifference, { blockRows })
      .take(1);
    if (difference === undefined) return data;
    const fix = "give both the same keys in the same order, or match rows by position with withoutRowKeys()";
    throw new RangeError(`${operation} needs equal row keys, but ${difference}; ${fix}`);
  }
  return { grid, data: data.engine.defer(checked, data) };
}
