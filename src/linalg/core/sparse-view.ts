// Windows on a sparse matrix that can be written through.
import { positionIn, RowWriter, seek, sliceCsr, transposeCsr, type Csr } from "./csr.js";

/** The entries that all views of one matrix share. */
class SparseStore {
  /** Counts writes, so that a view knows when its own arrays are stale. */
  version = 0;
  /** New and removed cells by row and column. They wait here, so that many `set`s rebuild the arrays once. */
  private readonly pending = new Map<number, Map<number, number>>();

  constructor(private entries: Csr) {}

  get csr(): Csr {
    if (this.pending.size > 0) this.mergePending();
    return this.entries;
  }

  get(row: number, column: number): number {
    const waiting = this.pending.get(row)?.get(column);
    if (waiting !== undefined) return waiting;
    const at = positionIn(this.entries, row, column);
    return at < 0 ? 0 : this.entries.values[at];
  }

  set(row: number, column: number, value: number): void {
    this.version++;
    const at = positionIn(this.entries, row, column);
    const changes = this.pending.get(row);
    if (at >= 0 && value !== 0) {
      changes?.delete(column);
      this.entries.values[at] = value;
    } else if (at < 0 && value === 0) changes?.delete(column);
    else this.pending.set(row, (changes ?? new Map<number, number>()).set(column, value === 0 ? 0 : value));
  }

  /** Puts `block` at (`row`, `column`), in new arrays, so `block` may share the old ones. */
  replace(row: number, column: number, block: Csr): void {
    const old = this.csr;
    const result = new RowWriter(old.rows, old.columns, old.values.length + block.values.length);
    for (let i = 0; i < old.rows; i++) {
      if (i < row || i >= row + block.rows) result.pushEntries(old, old.rowStarts[i], old.rowStarts[i + 1]);
      else {
        result.pushEntries(old, old.rowStarts[i], seek(old, i, column));
        result.pushEntries(block, block.rowStarts[i - row], block.rowStarts[i - row + 1], column);
        result.pushEntries(old, seek(old, i, column + block.columns), old.rowStarts[i + 1]);
      }
      result.endRow();
    }
    this.entries = result.finish();
    this.version++;
  }

  private mergePending(): void {
    const old = this.entries;
    const result = new RowWriter(old.rows, old.columns, old.values.length);
    for (let i = 0; i < old.rows; i++) {
      let at = old.rowStarts[i];
      const changes = this.pending.get(i);
      for (const [column, value] of changes ? [...changes].sort((a, b) => a[0] - b[0]) : []) {
        result.pushEntries(old, at, seek(old, i, column));
        result.push(column, value);
        at = seek(old, i, column + 1);
      }
      result.pushEntries(old, at, old.rowStarts[i + 1]);
      result.endRow();
    }
    this.entries = result.finish();
    this.pending.clear();
  }
}

export class SparseView {
  private cached?: { readonly version: number; readonly csr: Csr };

  /** `top` and `left` are the store's row and column, whether or not the view is transposed. */
  private constructor(
    private readonly store: SparseStore,
    private readonly top: number,
    private readonly left: number,
    readonly rows: number,
    readonly columns: number,
    readonly transposed: boolean,
  ) {}

  static of(csr: Csr): SparseView {
    return new SparseView(new SparseStore(csr), 0, 0, csr.rows, csr.columns, false);
  }

  /** The view's own entries. Unless it is the whole matrix, they are worked out once after each write. */
  get csr(): Csr {
    const { version } = this.store;
    if (this.cached?.version !== version) {
      const stored = this.asStored();
      this.cached = { version, csr: this.transposed ? transposeCsr(stored) : stored };
    }
    return this.cached.csr;
  }

  /** The entries of the view, or of its transpose if it is transposed. */
  asStored(): Csr {
    const [rows, columns] = this.oriented(this.rows, this.columns);
    return sliceCsr(this.store.csr, this.top, this.left, rows, columns);
  }

  transpose(): SparseView {
    return new SparseView(this.store, this.top, this.left, this.columns, this.rows, !this.transposed);
  }

  slice(row: number, column: number, rows: number, columns: number): SparseView {
    const [i, j] = this.oriented(row, column);
    return new SparseView(this.store, this.top + i, this.left + j, rows, columns, this.transposed);
  }

  get(row: number, column: number): number {
    const [i, j] = this.oriented(row, column);
    return this.store.get(this.top + i, this.left + j);
  }

  set(row: number, column: number, value: number): void {
    const [i, j] = this.oriented(row, column);
    this.store.set(this.top + i, this.left + j, value);
  }

  assign(entries: Csr): void {
    this.store.replace(this.top, this.left, this.transposed ? transposeCsr(entries) : entries);
  }

  private oriented(row: number, column: number): [number, number] {
    return this.transposed ? [column, row] : [row, column];
  }
}
