import type { DecimalMark } from "../numbers.js";

export const FORMATS = ["mtx", "npy", "npz", "csv", "tsv", "triplets", "edges", "dimacs", "saved"] as const;
export type Format = (typeof FORMATS)[number];

/** Counts bytes as they lie on the disk. A pipe has no `total`. */
export interface ReadProgress {
  readonly bytes: number;
  readonly total?: number;
}

/** The settings that only tables have. */
export interface TableReadOptions {
  /** Whether the first row names the columns. */
  readonly header?: boolean;
  /** How many lines to pass over at the top. */
  readonly skipRows?: number;
  /** Whether the first column names the rows. */
  readonly rowNames?: boolean;
  readonly delimiter?: string;
  /** The number that stands for a missing value. Without it, a missing value is an error. */
  readonly missing?: number;
  /** Each line is a row, a column and a value. */
  readonly triplets?: boolean;
  /** Each is a name from the header, or a position from 1. */
  readonly dropColumns?: readonly (string | number)[];
}

export interface ReadOptions extends TableReadOptions {
  /** By default, what the content shows. */
  readonly format?: Format;
  readonly decimal?: DecimalMark;
  /** For text without a byte-order mark. */
  readonly encoding?: string;
  readonly transpose?: boolean;
  /** Which array of an .npz archive to read. */
  readonly array?: string;
  /** For graphs: every edge also runs the other way. */
  readonly undirected?: boolean;
  /** For graphs: every edge weighs 1. */
  readonly unweighted?: boolean;
  /** The most bytes that the matrix may take while it is read; by default, what the machine has free. */
  readonly memoryLimit?: number;
  readonly onProgress?: (progress: ReadProgress) => void;
}

export interface WriteOptions {
  readonly rowNames?: readonly string[];
  readonly columnNames?: readonly string[];
  /** Files that must not be overwritten. */
  readonly inputs?: readonly string[];
}
