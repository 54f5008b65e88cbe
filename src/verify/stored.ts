// The library's arrays and datasets, as arguments and as results. They are compared by what they hold.
import { inspect } from "node:util";
import type { StoredType } from "../frontend/signatures.js";
import { Dataset, defaultEngine, DenseMatrix, Engine, List, Matrix, SparseMatrix } from "../index.js";
import { tiled, TiledArray, Vector } from "../index.js";

/** Small enough that most inputs have several tiles, and ragged ones at their edges. */
const TILE_SIZE = 5;

/** `cells` are a dataset's records, a vector's cells or a matrix's rows. */
export function store(type: StoredType, cells: unknown[]): unknown {
  const [numbers, rows] = [cells as number[], cells as number[][]];
  switch (type) {
    case "Engine":
      return defaultEngine();
    case "Dataset":
      return defaultEngine().parallelize(cells);
    case "Vector":
      return Vector.from(numbers);
    case "Matrix":
    case "DenseMatrix":
      return DenseMatrix.from(rows);
    case "SparseMatrix":
      return SparseMatrix.from(rows.map((row, i) => row.map((cell, j) => ((i + 2 * j) % 3 === 0 ? cell : 0))));
    case "TiledVector":
      return tiled(numbers.length, { tileSize: TILE_SIZE }).from(numbers);
    case "TiledMatrix":
      return tiled(rows.length, rows.length, { tileSize: TILE_SIZE }).from(rows);
  }
}

export const isStored = (value: object): boolean =>
  [Dataset, Engine, List, Matrix, TiledArray, Vector].some((type) => value instanceof type);

/** What each of the library's objects within `values` holds. This runs the jobs of distributed ones. */
export async function readContents(values: readonly unknown[]): Promise<Map<object, unknown[]>> {
  const contents = new Map<object, unknown[]>();
  const found = new Set(values);
  for (const value of found) {
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) continue;
    if (!isStored(value)) for (const part of Object.values(value)) found.add(part);
    else if (value instanceof Dataset) contents.set(value, inAnyOrder(await value.toArray()));
    else if (!(value instanceof Engine)) contents.set(value, await (value as TiledArray<1 | 2>).toArray());
  }
  return contents;
}

/** The order of a dataset's records depends on its partitions. */
function inAnyOrder(records: readonly unknown[]): unknown[] {
  const keyed = records.map((record) => ({ record, key: inspect(record, { depth: null, maxArrayLength: null }) }));
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ record }) => record);
}
