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
  /** Whether lines that start with # or % are comments. */
  readonly comments?: boolean;
  /** The number of the first row and column in triplets. By default 0 if the first lines hold a 0, and otherwise 1. */
  readonly indexBase?: 0 | 1;
}

/** The flags that messages about tables name, with their help. */
export const TABLE_FLAGS: readonly (readonly [flags: string, help: string])[] = [
  ["--header", "the first row names the columns"],
  ["--no-header", "the first row is data"],
  ["--row-names", "the first column names the rows"],
  ["--no-row-names", "the first column is data"],
  ["--skip-rows <count>", "pass over so many lines at the top"],
  ["--delimiter <character>", 'what separates cells: a character, "tab" or "space"'],
  ["--missing <number>", "the number to put where a value is missing"],
  ["--drop-columns <list>", "columns to leave out, by name or by position from 1, with commas between"],
  ["--comments", "skip lines that start with # or %"],
  ["--no-comments", "read lines that start with # or % as rows"],
  ["--triplets", "each line is a row, a column and a value"],
  ["--no-triplets", "three columns are a table, whatever their names"],
  ["--index-base <0|1>", "the number of the first row and column in triplets"],
];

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
