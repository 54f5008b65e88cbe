// The sink that builds a matrix in core.
import { type Csr, INT32_MAX } from "../../linalg/core/csr.js";
import { sortAndSum } from "../../linalg/core/unsorted-entries.js";
import { matrixOfBlock } from "../../linalg/distributed/block-matrix.js";
import { DenseMatrix, type Matrix } from "../../linalg/matrix.js";
import { FileError, type Place } from "../../system/errors.js";
import { formatBytes, usableMemory } from "../../system/memory.js";
import type { CellSink, Declared, EntrySink, MatrixSink, Summary } from "./source.js";

/** An entry is held as it was read, and again sorted by row. */
const BYTES_PER_ENTRY = 28;
const FIRST_CAPACITY = 4096;

function resized<T extends Int32Array | Float64Array>(array: T, length: number): T {
  const result = new (array.constructor as new (length: number) => T)(length);
  result.set(array);
  return result;
}

export function checkShape(rows: number, columns: number, place: Place): void {
  if (Math.max(rows, columns) <= INT32_MAX) return;
  const reason = `this matrix is ${rows} by ${columns}, and the limit is ${INT32_MAX} rows and columns`;
  throw new FileError(place, reason, "correct the sizes, or number the rows and columns without gaps");
}

export class Collector implements MatrixSink {
  private declared?: Declared;
  private order?: "rows" | "columns";
  private rows = new Int32Array(0);
  private columns = new Int32Array(0);
  private values = new Float64Array(0);
  private count = 0;

  constructor(private readonly limit: number = usableMemory()) {}

  dense(declared: Declared & { readonly columns: number; readonly byColumn?: boolean }): CellSink {
    const { rows = 0, columns, place } = (this.declared = declared);
    this.order = declared.byColumn ? "columns" : "rows";
    checkShape(rows, columns, place);
    // Cells that come by column are copied once more, into rows.
    this.reserve(rows * columns, declared.byColumn ? 16 : 8, 0);
    return (cells) => {
      const count = this.count + cells.length;
      if (count > this.values.length) this.reserve(count, 8, this.count);
      this.values.set(cells, this.count);
      this.count = count;
    };
  }

  sparse(declared: Declared): EntrySink {
    const { rows = 0, columns = 0, entries = 0, place } = (this.declared = declared);
    checkShape(rows, columns, place);
    this.refuseAbove(8 * rows + BYTES_PER_ENTRY * entries);
    this.reserve(entries, BYTES_PER_ENTRY, 0);
    return (row, column, value) => {
      if (value === 0) return;
      if (this.count === this.values.length) this.reserve(this.count + 1, BYTES_PER_ENTRY, this.count + FIRST_CAPACITY);
      this.rows[this.count] = row;
      this.columns[this.count] = column;
      this.values[this.count++] = value;
    };
  }

  finish({ rows, columns }: Summary): Matrix {
    if (!this.declared) throw new Error("the reader declared no matrix");
    checkShape(rows, columns, this.declared.place);
    if (this.order === undefined) return matrixOfBlock(this.compress(rows, columns));
    const cells = this.count === this.values.length ? this.values : this.values.slice(0, this.count);
    if (this.order === "rows") return new DenseMatrix(rows, columns, cells);
    return new DenseMatrix(rows, columns, (new DenseMatrix(columns, rows, cells).T as DenseMatrix).cells());
  }

  /** A counting sort by row. Entries for one cell are added in the order of the file. */
  private compress(rows: number, columns: number): Csr {
    const { count, rows: rowOf, columns: columnOf, values: valueOf } = this;
    this.refuseAbove(8 * rows + BYTES_PER_ENTRY * count);
    const rowStarts = new Int32Array(rows + 1);
    for (let at = 0; at < count; at++) rowStarts[rowOf[at] + 1]++;
    for (let row = 0; row < rows; row++) rowStarts[row + 1] += rowStarts[row];
    const next = rowStarts.slice(0, rows);
    const [columnIndices, values] = [new Int32Array(count), new Float64Array(count)];
    let ascending = true;
    for (let at = 0; at < count; at++) {
      const row = rowOf[at];
      const to = next[row]++;
      if (to > rowStarts[row] && columnIndices[to - 1] >= columnOf[at]) ascending = false;
      columnIndices[to] = columnOf[at];
      values[to] = valueOf[at];
    }
    [this.rows, this.columns, this.values] = [new Int32Array(0), new Int32Array(0), new Float64Array(0)];
    const csr = { rows, columns, rowStarts, columnIndices, values };
    return ascending ? csr : sortAndSum(csr);
  }

  /** Makes room for `needed` values, and for `spare` more if the limit allows. */
  private reserve(needed: number, bytesEach: number, spare: number): void {
    this.refuseAbove(needed * bytesEach);
    if (needed > INT32_MAX) this.refuse(`it has more than ${INT32_MAX} values`);
    const capacity = Math.min(needed + spare, Math.floor(this.limit / bytesEach), INT32_MAX);
    this.values = resized(this.values, capacity);
    if (this.order !== undefined) return;
    this.rows = resized(this.rows, capacity);
    this.columns = resized(this.columns, capacity);
  }

  private refuseAbove(bytes: number): void {
    if (bytes > this.limit) this.refuse(`it needs ${formatBytes(bytes)}, and the limit is ${formatBytes(this.limit)}`);
  }

  private refuse(why: string): never {
    const help = "pass --engine threads or --engine spark, or call readDistributed, to read it in parts";
    throw new FileError(this.declared!.place, `this matrix does not fit in memory: ${why}`, help);
  }
}
