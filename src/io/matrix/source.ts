// What a format's reader gives and a collector takes, so that one reader serves in core and on an executor.
import type { Place } from "../../system/errors.js";
import type { ReadOptions } from "./options.js";

/** What is known before the first value. A size that only the end of the file will show is left out. */
export interface Declared {
  readonly rows?: number;
  readonly columns?: number;
  /** At most so many entries follow. */
  readonly entries?: number;
  readonly place: Place;
}

/** Takes the next cells, any number at a time, and copies them. */
export type CellSink = (cells: Float64Array) => void;
/** Indices count from 0. Entries come in any order, and those for one cell are added. */
export type EntrySink = (row: number, column: number, value: number) => void;

/** A reader calls one of these, once. Either may throw, to refuse a matrix before any of it is read. */
export interface MatrixSink {
  /** Cells follow row after row or, with `byColumn`, column after column. */
  dense(declared: Declared & { readonly columns: number; readonly byColumn?: boolean }): CellSink;
  sparse(declared: Declared): EntrySink;
}

/** What a reader knows at the end of the file. */
export interface Summary {
  readonly rows: number;
  readonly columns: number;
  readonly rowNames?: string[];
  readonly columnNames?: string[];
}

export interface Source {
  readonly path: string;
  /** The content from its first byte, with gzip unpacked. It can be read once, and reports its own progress. */
  readonly bytes: AsyncIterable<Buffer>;
  /** A copy of the first of `bytes`: 64 KiB or more, unless there are fewer. */
  readonly start: Buffer;
  readonly gzipped: boolean;
  /** The most that `bytes` can hold: exact for a plain file, a bound for gzip, and Infinity for a pipe. */
  readonly mostBytes: number;
  readonly options: ReadOptions;
  /** Tells the user what was skipped or inferred. */
  readonly onNote: (note: string) => void;
}

/** Readers leave `options.transpose` to their caller. */
export type FormatReader = (source: Source, sink: MatrixSink) => Promise<Summary>;
