import { assign, map, mapEveryCell, mapStored } from "./core/elementwise.js";
import { dot, multiply } from "./core/multiply.js";
import { newPanel, packedCells } from "./core/panel.js";
import { describe, isList, notANumber, readEntries, readList, type Entry } from "./core/plain-arrays.js";
import { print } from "./core/print.js";
import { randomBlock, seeded, type RandomOptions } from "./core/random.js";
import { overall, rowNorms } from "./core/reductions.js";
import { csrOf, getCell, panelOf, setCell, slice, storageOf, type Storage } from "./core/storage.js";
import { InCoreArray } from "./in-core-array.js";
import type { Matrix } from "./matrix.js";
import { checkedSize, isIndex, rangeLength, shapeText } from "./shape.js";

export type VectorLike = Vector | ArrayLike<number>;

const checkedLength = (length: number): number => checkedSize(length, "a vector's length");

/** The cells of a vector or a plain array, as one row. */
export const rowOf = (values: VectorLike): Storage => (values instanceof Vector ? values.storage : readList(values));

export const vectorOver = (row: Storage): Vector => new Vector(row.columns, row);

/** An in-core vector of doubles, dense or sparse. It may be a view of a row or a column of a matrix. */
export class Vector extends InCoreArray<Vector, VectorLike> {
  readonly length: number;

  /** Keeps `cells` without copying them. */
  constructor(length: number, cells: Float64Array | Storage = newPanel(1, checkedLength(length)).cells) {
    super("rows" in cells ? cells : { rows: 1, columns: cells.length, cells });
    this.length = checkedLength(length);
    if (this.storage.columns !== length)
      throw new RangeError(`a vector of length ${length} cannot hold ${this.storage.columns} cells`);
  }

  /** A copy. */
  static from(values: VectorLike): Vector {
    return values instanceof Vector ? values.clone() : vectorOver(readList(values));
  }

  static zeros(length: number): Vector {
    return new Vector(length);
  }

  static ones(length: number): Vector {
    return new Vector(length).assign(1);
  }

  static random(length: number, options?: RandomOptions): Vector {
    return vectorOver(storageOf(randomBlock(0, 0, 1, checkedLength(length), seeded(options))));
  }

  /** Entries may come in any order. Of those for one cell, the last wins. */
  static sparse(length: number, entries: Iterable<readonly [index: number, value: number]> = []): Vector {
    checkedLength(length);
    const inRow = Array.from(entries, (entry, at): Entry => {
      if (!isList(entry) || entry.length !== 2) throw new TypeError(`entry ${at} must be [index, value]`);
      return [0, checkedIndex(entry[0], length), entry[1]];
    });
    return vectorOver(storageOf(readEntries(1, length, inRow)));
  }

  get shape(): [length: number] {
    return [this.length];
  }

  get(index: number): number {
    return getCell(this.storage, 0, checkedIndex(index, this.length));
  }

  set(index: number, value: number): this {
    if (typeof value !== "number") throw notANumber(`cell ${index}`, value);
    setCell(this.storage, 0, checkedIndex(index, this.length), value);
    return this;
  }

  /** A view, from `start` up to but not including `end`. */
  slice(start = 0, end = this.length): Vector {
    return vectorOver(slice(this.storage, 0, start, 1, rangeLength(start, end, this.length, "a vector")));
  }

  /** The source may overlap this vector. */
  assign(source: number | VectorLike | ((index: number, value: number) => number)): this {
    if (typeof source !== "function") assign(this.storage, this.numberOrOperand("assign", source));
    else
      assign(
        this.storage,
        mapEveryCell(this.storage, (value, _, index) => source(index, value)),
      );
    return this;
  }

  map(change: (value: number, index: number) => number): Vector {
    return vectorOver(map(this.storage, (value, _, index) => change(value, index), change.length !== 1));
  }

  /** Like `map`, but leaves alone the cells that a sparse vector does not store. */
  mapStored(change: (value: number, index: number) => number): Vector {
    return vectorOver(mapStored(this.storage, (value, _, index) => change(value, index)));
  }

  dot(other: VectorLike): number {
    return dot(this.storage, this.operand("dot", other));
  }

  /** This vector, as a row, times a matrix. */
  mmul(matrix: Matrix): Vector {
    if (!(matrix instanceof InCoreArray) || matrix instanceof Vector)
      throw new TypeError(
        `a vector's mmul takes an in-core matrix, not ${describe(matrix)}; for two vectors use dot()`,
      );
    if (matrix.rows !== this.length)
      throw new RangeError(`cannot multiply a vector of length ${this.length} by a ${shapeText(matrix)} matrix`);
    return vectorOver(multiply(this.storage, matrix.storage));
  }

  sum(): number {
    return overall(this.storage, "sum");
  }

  mean(): number {
    return overall(this.storage, "mean");
  }

  min(): number {
    return overall(this.storage, "min");
  }

  max(): number {
    return overall(this.storage, "max");
  }

  /** `order` is 1, 2 or Infinity. */
  norm(order = 2): number {
    return rowNorms(this.storage, order)[0];
  }

  /** Itself, if it is dense. */
  toDense(): Vector {
    return this.isSparse ? vectorOver(panelOf(this.storage)) : this;
  }

  /** Itself, if it is sparse. */
  toSparse(): Vector {
    return this.isSparse ? this : vectorOver(storageOf(csrOf(this.storage)));
  }

  /** Every cell: the storage itself, or a copy if the vector is sparse or a view with gaps. */
  cells(): Float64Array {
    return packedCells(panelOf(this.storage));
  }

  toArray(): number[] {
    return Array.from(this.cells());
  }

  toString(): string {
    return print(`${this.isSparse ? "Sparse vector" : "Vector"} of length ${this.length}`, this.storage);
  }

  protected over(storage: Storage): Vector {
    return vectorOver(storage);
  }

  protected operand(name: string, other: VectorLike): Storage {
    if (!isList(other))
      throw new TypeError(`a vector's ${name} cannot take ${describe(other)}; give it a vector or an array`);
    if (other.length !== this.length)
      throw new RangeError(`${name} needs vectors of one length, but got ${this.length} and ${other.length}`);
    return rowOf(other);
  }
}

function checkedIndex(index: number, length: number): number {
  if (isIndex(index, length)) return index;
  throw new RangeError(`a vector of length ${length} has no cell ${String(index)}`);
}
