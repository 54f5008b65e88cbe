// The in-core matrix and its two kinds. They share a file because each makes the others.
import { bind } from "./core/bind.js";
import { checkCsr, csrOfPanel, positionIn, type Csr } from "./core/csr.js";
import { assign, map, mapEveryCell, mapStored, type CellFunction } from "./core/elementwise.js";
import { multiply } from "./core/multiply.js";
import { newPanel, packedCells, type Panel } from "./core/panel.js";
import { checkedCell, describe, diagonalCsr, isList, readEntries, readRows, type Entry } from "./core/plain-arrays.js";
import { print } from "./core/print.js";
import { randomBlock, seeded, type RandomOptions } from "./core/random.js";
import { largestOf, overall, rowNorms, rowStatistics, type Statistic } from "./core/reductions.js";
import { SparseView } from "./core/sparse-view.js";
import {
  csrOf,
  diagonalOf,
  entriesOf,
  getCell,
  isSparse,
  panelOf,
  setCell,
  slice,
  storageOf,
  transpose,
  type Storage,
} from "./core/storage.js";
import { InCoreArray } from "./in-core-array.js";
import { checkCell, checkedShape, isIndex, rangeLength, shapeText } from "./shape.js";
import { rowOf, Vector, vectorOver, type VectorLike } from "./vector.js";

export type Rows = readonly VectorLike[];
/** A vector or a flat array counts as one row. */
export type MatrixLike = Matrix | Rows | VectorLike;
/** Which get one result each. */
export type Axis = "row" | "column";

/** A matrix that is not in core, and works out `left.mmul(this)` itself. */
export interface RightFactor<Product> {
  premultiply(left: Matrix): Product;
}

export const matrixOver = (storage: Storage): Matrix =>
  isSparse(storage) ? new SparseMatrix(storage) : new DenseMatrix(storage.rows, storage.columns, storage);

export const isVectorLike = (value: unknown): value is VectorLike =>
  value instanceof Vector || (isList(value) && !isList(value[0]));

const panelOfRows = (rows: Rows): Panel =>
  readRows(Array.isArray(rows) ? rows.map((row) => (row instanceof Vector ? row.cells() : row)) : rows);

function read(name: string, value: MatrixLike): Storage {
  if (value instanceof Matrix) return value.storage;
  if (!isList(value))
    throw new TypeError(`${name} cannot take ${describe(value)}; give it an in-core matrix, a vector or an array`);
  return isVectorLike(value) ? rowOf(value) : panelOfRows(value as Rows);
}

/** An in-core matrix of doubles, dense or sparse. */
export abstract class Matrix extends InCoreArray<Matrix, MatrixLike> {
  readonly rows: number = this.storage.rows;
  readonly columns: number = this.storage.columns;

  /** A copy. Plain rows make a dense matrix. */
  static from(rows: Rows | Matrix): Matrix {
    return rows instanceof Matrix ? rows.clone() : DenseMatrix.from(rows);
  }

  static zeros(rows: number, columns = rows): DenseMatrix {
    return new DenseMatrix(rows, columns);
  }

  static ones(rows: number, columns = rows): DenseMatrix {
    return new DenseMatrix(rows, columns).assign(1);
  }

  /** Dense. The sparse one is `Matrix.diagonal(Vector.ones(n))`. */
  static identity(rows: number, columns = rows): DenseMatrix {
    const matrix = new DenseMatrix(rows, columns);
    matrix.diagonal().assign(1);
    return matrix;
  }

  static eye(rows: number, columns = rows): DenseMatrix {
    return Matrix.identity(rows, columns);
  }

  /** Sparse, so that a product with it costs one multiplication for each cell. */
  static diagonal(values: VectorLike): SparseMatrix {
    return new SparseMatrix(SparseView.of(diagonalCsr(packedCells(panelOf(rowOf(values))))));
  }

  static random(rows: number, columns: number, options?: RandomOptions & { density?: undefined }): DenseMatrix;
  static random(rows: number, columns: number, options: RandomOptions & { density: number }): SparseMatrix;
  static random(rows: number, columns: number, options?: RandomOptions): Matrix;
  static random(rows: number, columns: number, options?: RandomOptions): Matrix {
    return matrixOver(storageOf(randomBlock(0, 0, ...checkedShape(rows, columns), seeded(options))));
  }

  /** Entries may come in any order. Those for one cell are added. */
  static sparse(rows: number, columns: number, entries: Iterable<Entry> = []): SparseMatrix {
    return new SparseMatrix(SparseView.of(readEntries(...checkedShape(rows, columns), entries)));
  }

  /** 1 by n: a view of a vector, or a copy of an array. */
  static rowVector(values: VectorLike): Matrix {
    return matrixOver(rowOf(values));
  }

  /** n by 1: a view of a vector, or a copy of an array. */
  static columnVector(values: VectorLike): Matrix {
    return matrixOver(transpose(rowOf(values)));
  }

  static outer(left: VectorLike, right: VectorLike): Matrix {
    return matrixOver(multiply(transpose(rowOf(left)), rowOf(right)));
  }

  get shape(): [rows: number, columns: number] {
    return [this.rows, this.columns];
  }

  get(row: number, column: number): number {
    checkCell(this, row, column);
    return getCell(this.storage, row, column);
  }

  set(row: number, column: number, value: number): this {
    checkCell(this, row, column);
    setCell(this.storage, row, column, checkedCell(value, row, column));
    return this;
  }

  /** The transpose, as a view. */
  get T(): this {
    return this.view(transpose(this.storage));
  }

  transpose(): this {
    return this.T;
  }

  /** A view. Each range includes its start and not its end. */
  slice(rowStart = 0, rowEnd = this.rows, columnStart = 0, columnEnd = this.columns): this {
    const rows = rangeLength(rowStart, rowEnd, this.rows, `the rows of a ${shapeText(this)} matrix`);
    const columns = rangeLength(columnStart, columnEnd, this.columns, `the columns of a ${shapeText(this)} matrix`);
    return this.view(slice(this.storage, rowStart, columnStart, rows, columns));
  }

  /** A view. */
  row(index: number): Vector {
    return this.line("row", index);
  }

  /** A view. */
  column(index: number): Vector {
    return this.line("column", index);
  }

  /** A view if the matrix is dense, else a copy. */
  diagonal(): Vector {
    return vectorOver(diagonalOf(this.storage));
  }

  /** The source may overlap this matrix, and a function sees the cells as they were. */
  assign(source: number | MatrixLike | ((row: number, column: number, value: number) => number)): this {
    if (typeof source !== "function") assign(this.storage, this.numberOrOperand("assign", source));
    else
      assign(
        this.storage,
        mapEveryCell(this.storage, (value, row, column) => source(row, column, value)),
      );
    return this;
  }

  map(change: CellFunction): Matrix {
    return matrixOver(map(this.storage, change, change.length !== 1));
  }

  /** Like `map`, but leaves alone the cells that a sparse matrix does not store. */
  mapStored(change: CellFunction): Matrix {
    return matrixOver(mapStored(this.storage, change));
  }

  /** The matrix product. It is sparse if both factors are. */
  mmul(other: Matrix): Matrix;
  mmul(other: VectorLike): Vector;
  mmul(other: Rows): Matrix;
  mmul<Product>(other: RightFactor<Product>): Product;
  mmul(other: MatrixLike | RightFactor<unknown>): unknown {
    if (isRightFactor(other)) return other.premultiply(this);
    if (!isVectorLike(other)) return matrixOver(multiply(this.storage, read("mmul", other)));
    if (other.length !== this.columns)
      throw new RangeError(`cannot multiply a ${shapeText(this)} matrix by a vector of length ${other.length}`);
    return vectorOver(transpose(multiply(this.storage, transpose(rowOf(other)))));
  }

  /** `mmul`, by NumPy's names. */
  get matmul(): Matrix["mmul"] {
    return this.mmul;
  }

  get dot(): Matrix["mmul"] {
    return this.mmul;
  }

  /** This matrix with the others below it. */
  rbind(...others: MatrixLike[]): Matrix {
    return matrixOver(bind("rbind", [this.storage, ...others.map((other) => read("rbind", other))]));
  }

  /** This matrix with the others to its right. A vector is one column. */
  cbind(...others: MatrixLike[]): Matrix {
    const parts = others.map((other) => (isVectorLike(other) ? transpose(rowOf(other)) : read("cbind", other)));
    return matrixOver(bind("cbind", [this.storage, ...parts]));
  }

  sum(): number;
  sum(by: Axis): Vector;
  sum(by?: Axis): number | Vector {
    return this.reduce("sum", by);
  }

  mean(): number;
  mean(by: Axis): Vector;
  mean(by?: Axis): number | Vector {
    return this.reduce("mean", by);
  }

  min(): number;
  min(by: Axis): Vector;
  min(by?: Axis): number | Vector {
    return this.reduce("min", by);
  }

  max(): number;
  max(by: Axis): Vector;
  max(by?: Axis): number | Vector {
    return this.reduce("max", by);
  }

  /** The Frobenius norm; with 1 or Infinity, the largest sum of magnitudes in a column or in a row. */
  norm(order?: number | "frobenius"): number;
  /** `order` is 1, 2 or Infinity. */
  norm(by: Axis, order?: number): Vector;
  norm(by: Axis | number | "frobenius" = "frobenius", order = 2): number | Vector {
    if (by === "frobenius") return overall(this.storage, "norm");
    if (typeof by !== "number") return Vector.from(rowNorms(this.asRows(by), order));
    if (by === 1 || by === Infinity) return largestOf(rowNorms(this.asRows(by === 1 ? "column" : "row"), 1));
    throw new RangeError(`a matrix norm is "frobenius", 1 or Infinity, not ${by}; the 2-norm is the first of svd(A).S`);
  }

  trace(): number {
    if (this.rows !== this.columns) throw new RangeError(`trace needs a square matrix, not ${shapeText(this)}`);
    return this.diagonal().sum();
  }

  /** The stored cells, row after row. */
  entries(): IterableIterator<Entry> {
    return entriesOf(this.storage);
  }

  /** Itself, if it is dense. */
  toDense(): DenseMatrix {
    return this instanceof DenseMatrix ? this : new DenseMatrix(this.rows, this.columns, panelOf(this.storage));
  }

  /** Itself, if it is sparse. */
  toSparse(): SparseMatrix {
    return this instanceof SparseMatrix ? this : new SparseMatrix(SparseView.of(csrOf(this.storage)));
  }

  toArray(): number[][] {
    const dense = this.toDense();
    return Array.from({ length: this.rows }, (_, row) => dense.row(row).toArray());
  }

  toString(): string {
    return print(`${this.isSparse ? "Sparse matrix" : "Matrix"} ${shapeText(this)}`, this.storage);
  }

  protected over(storage: Storage): Matrix {
    return matrixOver(storage);
  }

  protected operand(name: string, other: MatrixLike): Storage {
    const storage = read(name, other);
    const { rows, columns } = storage;
    if (rows === this.rows ? columns === this.columns || columns === 1 : rows === 1 && columns === this.columns)
      return storage;
    const what = isVectorLike(other) ? `a vector of length ${columns}` : `a ${shapeText(storage)} one`;
    const advice = isVectorLike(other) && columns === this.rows ? "; for a column, use Matrix.columnVector()" : "";
    throw new RangeError(`${name} cannot match a ${shapeText(this)} matrix with ${what}${advice}`);
  }

  private asRows(by: Axis): Storage {
    if (by !== "row" && by !== "column") throw new RangeError(`an axis is "row" or "column", not ${describe(by)}`);
    return by === "row" ? this.storage : transpose(this.storage);
  }

  private line(by: Axis, index: number): Vector {
    const storage = this.asRows(by);
    if (!isIndex(index, storage.rows))
      throw new RangeError(`a ${shapeText(this)} matrix has no ${by} ${String(index)}`);
    return vectorOver(slice(storage, index, 0, 1, storage.columns));
  }

  private reduce(statistic: Statistic, by?: Axis): number | Vector {
    return by === undefined ? overall(this.storage, statistic) : Vector.from(rowStatistics(this.asRows(by), statistic));
  }
}

const isRightFactor = (value: unknown): value is RightFactor<unknown> =>
  typeof (value as Partial<RightFactor<unknown>> | undefined)?.premultiply === "function";

/** A matrix that stores every cell. */
export class DenseMatrix extends Matrix {
  declare readonly storage: Panel;

  /** Keeps `cells`, which are row-major, without copying them. */
  constructor(rows: number, columns: number, cells?: Float64Array | Panel) {
    checkedShape(rows, columns);
    if (cells && "length" in cells && cells.length !== rows * columns)
      throw new RangeError(`a ${rows} by ${columns} matrix cannot hold ${cells.length} cells`);
    super(!cells ? newPanel(rows, columns) : "length" in cells ? { rows, columns, cells } : cells);
  }

  static override from(rows: Rows | Matrix): DenseMatrix {
    if (rows instanceof Matrix) return rows instanceof DenseMatrix ? rows.clone() : rows.toDense();
    const panel = panelOfRows(rows);
    return new DenseMatrix(panel.rows, panel.columns, panel);
  }

  /** Row-major: the storage itself, or a copy if this is a transposed view or one with gaps. */
  cells(): Float64Array {
    return packedCells(this.storage);
  }
}

/** A matrix in compressed sparse rows. Row i's entries lie from `rowStarts[i]` to `rowStarts[i + 1]`, by column. */
export class SparseMatrix extends Matrix implements Csr {
  declare readonly storage: SparseView;

  /** Checks the arrays, and keeps them without copying. */
  constructor(rows: number, columns: number, rowStarts: Int32Array, columnIndices: Int32Array, values: Float64Array);
  constructor(view: SparseView);
  constructor(...parts: [SparseView] | [number, number, Int32Array, Int32Array, Float64Array]) {
    if (parts.length === 1) super(parts[0]);
    else {
      const [rows, columns, rowStarts, columnIndices, values] = parts;
      checkedShape(rows, columns);
      const csr = { rows, columns, rowStarts, columnIndices, values };
      checkCsr(csr);
      super(SparseView.of(csr));
    }
  }

  static fromEntries(rows: number, columns: number, entries: Iterable<Entry>): SparseMatrix {
    return Matrix.sparse(rows, columns, entries);
  }

  /** Stores the cells that are not 0. */
  static override from(rows: Rows | Matrix): SparseMatrix {
    if (rows instanceof Matrix) return rows instanceof SparseMatrix ? rows.clone() : rows.toSparse();
    return new SparseMatrix(SparseView.of(csrOfPanel(panelOfRows(rows))));
  }

  /** This and the next two are for reading, until the matrix is next written. */
  get rowStarts(): Int32Array {
    return this.storage.csr.rowStarts;
  }

  get columnIndices(): Int32Array {
    return this.storage.csr.columnIndices;
  }

  get values(): Float64Array {
    return this.storage.csr.values;
  }

  /** Where a cell lies in `values`, or -1 if it is not stored. */
  positionOf(row: number, column: number): number {
    return isIndex(row, this.rows) ? positionIn(this.storage.csr, row, column) : -1;
  }
}
