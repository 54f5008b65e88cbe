// Saving and loading matrices. In-core and distributed ones share one format, so either opens the other's files.
import { FileError } from "../../system/errors.js";
import type { Dataset } from "../../runtime/dataset/dataset.js";
import type { Pair } from "../../runtime/dataset/keys.js";
import { gridPartitioner, partitionOf, type BuiltInPartitioner } from "../../runtime/dataset/partitioner.js";
import { defaultEngine } from "../../runtime/engines/threads/engine.js";
import { blockOfMatrix } from "../distributed/block-matrix.js";
import type { BlockKey, Blocks, RowKey } from "../distributed/blocks.js";
import { keysInPartition, partitionerFor } from "../distributed/grid.js";
import { assemble, memoryFor, whyTooLarge, type CollectOptions } from "../distributed/layouts/collect.js";
import { convertBlocks } from "../distributed/layouts/regrid.js";
import { checkedKeys, copyOf, cutIntoBlocks, cutIntoRuns, gridOfBlock } from "../distributed/layouts/sources.js";
import type { SourceOptions } from "../distributed/layouts/sources.js";
import type { Matrix } from "../matrix.js";
import { MatrixFile, type PlacedSection } from "./matrix-file.js";
import { writeMatrixFile } from "./write.js";

function* readEach<T>(sections: readonly PlacedSection[], read: (section: PlacedSection) => T): Iterable<T> {
  for (const section of sections) yield read(section);
}

/** Streams the blocks through the driver, so the matrix may be larger than memory. */
export function saveBlocks(blocks: Blocks, path: string): Promise<void> {
  return writeMatrixFile(path, blocks);
}

/** Checks the whole file now, and reads each block again when it is needed. */
export async function loadBlocks(path: string, options: SourceOptions = {}): Promise<Blocks> {
  const file = new MatrixFile(path);
  try {
    const { grid } = file;
    const { engine = defaultEngine(), layout, blockSize, partitions } = options;
    const home = partitionerFor(grid, partitions) as BuiltInPartitioner;
    async function dataset<T>(
      sections: readonly PlacedSection[],
      read: (section: PlacedSection) => Pair<BlockKey, T>,
    ): Promise<Dataset<Pair<BlockKey, T>>> {
      const dealt = Array.from({ length: home.partitions }, (): PlacedSection[] => []);
      for (const section of sections) {
        read(section);
        dealt[partitionOf(home, [section.row, section.column])].push(section);
        // Timers and signals get their turn during a long check.
        await new Promise(setImmediate);
      }
      const records = engine.fromDriver(home.partitions, (partition) => readEach(dealt[partition], read));
      return records.named("load").assumePartitionedBy(home);
    }
    const data = await dataset(file.blocks, (section) => file.readBlock(section));
    const rowKeys = file.rowKeys && (await dataset(file.rowKeys, (section) => file.readRowKeys(section)));
    const blocks = { grid, data, rowKeys };
    if (layout === undefined && blockSize === undefined) return blocks;
    return convertBlocks(blocks, { layout, blockSize, partitions });
  } catch (error) {
    file.close();
    throw error;
  }
}

/** Saves the matrix as it is now. */
export async function saveMatrix(
  matrix: Matrix,
  path: string,
  options: { readonly rowKeys?: readonly RowKey[] } = {},
): Promise<void> {
  if (typeof matrix === "string") throw new TypeError("the matrix comes first: call saveMatrix(matrix, path)");
  const whole = copyOf(blockOfMatrix(matrix));
  const names = options.rowKeys && checkedKeys(options.rowKeys, whole.rows);
  const grid = gridOfBlock(whole);
  const allKeys = (columns: number): Iterable<BlockKey> =>
    keysInPartition({ ...grid, columns }, gridPartitioner(1, 1), 0);
  const rowKeys = names && cutIntoRuns(names, grid, allKeys(1));
  await writeMatrixFile(path, { grid, data: cutIntoBlocks(whole, grid, allKeys(grid.columns)), rowKeys });
}

export async function loadMatrix(path: string, options: CollectOptions = {}): Promise<Matrix> {
  const file = new MatrixFile(path);
  try {
    const { grid } = file;
    const problem = whyTooLarge(grid, memoryFor(options));
    if (problem) {
      const reason = `cannot load this ${grid.rows} by ${grid.columns} matrix in core: ${problem}`;
      throw new FileError({ path }, reason, "open it with DistributedMatrix.load");
    }
    for (const section of file.rowKeys ?? []) file.readRowKeys(section);
    return await assemble(
      grid,
      readEach(file.blocks, (section) => file.readBlock(section)),
    );
  } finally {
    file.close();
  }
}

/** The keys of a saved matrix's rows, if it has any. */
export async function loadRowKeys(path: string): Promise<RowKey[] | undefined> {
  const file = new MatrixFile(path);
  try {
    return file.rowKeys?.flatMap((section) => file.readRowKeys(section)[1]);
  } finally {
    file.close();
  }
}
