// Reading a matrix file in core.
import type { Matrix } from "../../linalg/matrix.js";
import { Collector } from "./collect.js";
import { closeSource, formatOf, openSource } from "./open.js";
import type { Format, ReadOptions } from "./options.js";
import type { FormatReader } from "./source.js";

export interface MatrixFile {
  readonly matrix: Matrix;
  readonly rowNames?: string[];
  readonly columnNames?: string[];
  /** What was skipped or inferred. */
  readonly notes: string[];
}

const table = async (): Promise<FormatReader> => (await import("./table/read.js")).readTable;

/** @internal Its type needs Node's types, which users may lack. */
export const READERS: Record<Format, () => Promise<FormatReader>> = {
  mtx: async () => (await import("./market.js")).readMarket,
  npy: async () => (await import("./numpy/npy.js")).readNpy,
  npz: async () => (await import("./numpy/npz.js")).readNpz,
  csv: table,
  tsv: table,
  triplets: table,
  edges: async () => (await import("./adjacency.js")).readEdges,
  dimacs: async () => (await import("./adjacency.js")).readArcs,
  saved: async () => (await import("./saved.js")).readSaved,
};

export async function readMatrix(path: string, options: ReadOptions = {}): Promise<MatrixFile> {
  const notes: string[] = [];
  const source = await openSource(path, options, (note) => notes.push(note));
  try {
    const read = await READERS[await formatOf(source)]();
    const collector = new Collector(options.memoryLimit);
    const summary = await read(source, collector);
    const matrix = collector.finish(summary);
    const { rowNames, columnNames } = summary;
    if (!options.transpose) return { matrix, rowNames, columnNames, notes };
    return { matrix: matrix.T.clone(), rowNames: columnNames, columnNames: rowNames, notes };
  } finally {
    await closeSource(source);
  }
}
