import { copyPanel, newPanel, subPanel, transposePanel, type Panel } from "../core/panel.js";

/** Kernels copy an array whose rows lie a multiple of 1 KiB apart, since those rows compete for the same cache sets. */
const CONFLICTING_STRIDE = 128;
const PADDING = 8;
/** From this many cells on, `set` copies a row faster than a loop. */
const LONG_ROW = 48;

const strideFor = (rows: number, columns: number): number =>
  rows > 1 && columns > 0 && columns % CONFLICTING_STRIDE === 0 ? columns + PADDING : columns;

/** The working storage of the decompositions: a panel that is always row-major, and whose methods check nothing. */
export class Slab implements Panel {
  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly cells: Float64Array,
    readonly stride: number = columns,
  ) {}

  static zeros(rows: number, columns: number): Slab {
    const stride = strideFor(rows, columns);
    return new Slab(rows, columns, newPanel(rows, stride).cells, stride);
  }

  static identity(rows: number, columns: number): Slab {
    const slab = Slab.zeros(rows, columns);
    for (let k = 0; k < Math.min(rows, columns); k++) slab.cells[k * slab.stride + k] = 1;
    return slab;
  }

  /** A view. The ranges are half-open. */
  part(rowStart: number, rowEnd: number, columnStart = 0, columnEnd: number = this.columns): Slab {
    const [rows, columns] = [rowEnd - rowStart, columnEnd - columnStart];
    return new Slab(rows, columns, subPanel(this, rowStart, columnStart, rows, columns).cells, this.stride);
  }

  /** A view. */
  row(i: number): Float64Array {
    return this.cells.subarray(i * this.stride, i * this.stride + this.columns);
  }

  column(j: number): Float64Array {
    return this.gather(this.rows, j, this.stride);
  }

  diagonal(): Float64Array {
    return this.gather(Math.min(this.rows, this.columns), 0, this.stride + 1);
  }

  assign(source: Slab): this {
    if (this.columns < LONG_ROW) copyPanel(this, source);
    else for (let i = 0; i < this.rows; i++) this.cells.set(source.row(i), i * this.stride);
    return this;
  }

  assignTransposed(source: Slab): this {
    copyPanel(this, transposePanel(source));
    return this;
  }

  copy(): Slab {
    return Slab.zeros(this.rows, this.columns).assign(this);
  }

  scale(factor: number): this {
    const { rows, columns, cells, stride } = this;
    if (factor === 1) return this;
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) cells[i * stride + j] *= factor;
    return this;
  }

  /** Changes the signs in row i, and makes no -0. */
  negateRow(i: number): void {
    const row = this.row(i);
    for (let j = 0; j < row.length; j++) row[j] = 0 - row[j];
  }

  times(factor: number): Slab {
    return this.copy().scale(factor);
  }

  /** A copy whose row i is row `order[i]` of this. */
  pickRows(order: readonly number[]): Slab {
    const picked = Slab.zeros(order.length, this.columns);
    order.forEach((from, i) => picked.cells.set(this.row(from), i * picked.stride));
    return picked;
  }

  transposedCopy(): Slab {
    return Slab.zeros(this.columns, this.rows).assignTransposed(this);
  }

  private gather(count: number, start: number, step: number): Float64Array {
    const gathered = new Float64Array(count);
    for (let at = 0; at < count; at++) gathered[at] = this.cells[start + at * step];
    return gathered;
  }
}

/** Storage for one short-lived slab at a time, since fresh memory costs more than the copy that fills it. */
export class Scratch {
  private cells: Float64Array = new Float64Array(0);

  /** Its cells are arbitrary. */
  take(rows: number, columns: number): Slab {
    const stride = strideFor(rows, columns);
    if (this.cells.length < rows * stride) this.cells = newPanel(rows, stride).cells;
    return new Slab(rows, columns, this.cells.subarray(0, rows * stride), stride);
  }

  copyOf(source: Slab): Slab {
    return this.take(source.rows, source.columns).assign(source);
  }
}
