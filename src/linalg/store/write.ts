// Writing a saved matrix, a block at a time.
import { writeOutputs } from "../../system/output.js";
import type { Pair } from "../../runtime/dataset/keys.js";
import type { Block, BlockKey, Grid, RowKey } from "../distributed/blocks.js";
import { layoutOf } from "../distributed/grid.js";
import { problemWithIndex } from "./check-index.js";
import {
  checkLittleEndian,
  checkPath,
  encodeBlock,
  preamble,
  sha256,
  trailer,
  type Index,
  type Section,
} from "./format.js";

type Stream<T> = Iterable<Pair<BlockKey, T>> | AsyncIterable<Pair<BlockKey, T>>;

export interface Content {
  readonly grid: Grid;
  readonly data: Stream<Block>;
  readonly rowKeys?: Stream<readonly RowKey[]>;
}

const encodeJson = (value: unknown): Uint8Array => new TextEncoder().encode(JSON.stringify(value));

async function* bytesOf({ grid, data, rowKeys }: Content): AsyncIterable<Uint8Array> {
  const sections: Section[] = [];
  function listed(kind: Section["kind"], [row, column]: BlockKey, parts: Uint8Array[]): Uint8Array[] {
    const bytes = parts.reduce((sum, part) => sum + part.length, 0);
    sections.push({ kind, row, column, bytes, sha256: sha256(parts).toString("hex") });
    return parts;
  }
  yield preamble();
  for await (const [key, block] of data) yield* listed("block", key, encodeBlock(block));
  for await (const [key, keys] of rowKeys ?? []) yield* listed("rowKeys", key, [encodeJson(keys)]);
  const { rows, columns, blockRows, blockColumns, sparse } = grid;
  const [layout, hasRowKeys] = [layoutOf(grid), rowKeys !== undefined];
  const index: Index = { rows, columns, blockRows, blockColumns, sparse, layout, hasRowKeys, sections };
  // A file that could not be loaded must not take the place of one that can.
  const problem = problemWithIndex(index);
  if (problem) throw new Error(`this matrix cannot be saved: ${problem}`);
  const text = encodeJson(index);
  yield text;
  yield trailer(text);
}

/** An earlier file stays as it is until the new one is whole and on the disk. */
export async function writeMatrixFile(path: string, content: Content): Promise<void> {
  checkPath(path);
  checkLittleEndian();
  await writeOutputs([{ path, content: bytesOf(content) }], []);
}
