import { combine, combineInPlace, type Operator } from "./core/elementwise.js";
import { clone, equal, isSparse, type Storage } from "./core/storage.js";

/** What matrices and vectors share: arithmetic cell by cell, with a number or an `Operand`. */
export abstract class InCoreArray<Result, Operand> {
  /** For the library's own use. */
  constructor(readonly storage: Storage) {}

  /** The same class of array over other storage. */
  protected abstract over(storage: Storage): Result;

  /** The storage of an operand whose shape fits. */
  protected abstract operand(name: string, other: Operand): Storage;

  abstract toArray(): number[] | number[][];

  abstract toString(): string;

  get isSparse(): boolean {
    return isSparse(this.storage);
  }

  /** How many cells are stored: all of them, if it is dense. */
  get storedCount(): number {
    const { storage } = this;
    return isSparse(storage) ? storage.asStored().values.length : storage.rows * storage.columns;
  }

  add(other: number | Operand): Result {
    return this.combine("add", other);
  }

  sub(other: number | Operand): Result {
    return this.combine("sub", other);
  }

  /** Cell by cell. The matrix product is `mmul`. */
  mul(other: number | Operand): Result {
    return this.combine("mul", other);
  }

  div(other: number | Operand): Result {
    return this.combine("div", other);
  }

  /** `other - this` */
  rsub(other: number | Operand): Result {
    return this.combine("rsub", other);
  }

  /** `other / this` */
  rdiv(other: number | Operand): Result {
    return this.combine("rdiv", other);
  }

  neg(): Result {
    return this.combine("mul", -1);
  }

  addInPlace(other: number | Operand): this {
    return this.combineInPlace("add", other);
  }

  subInPlace(other: number | Operand): this {
    return this.combineInPlace("sub", other);
  }

  mulInPlace(other: number | Operand): this {
    return this.combineInPlace("mul", other);
  }

  divInPlace(other: number | Operand): this {
    return this.combineInPlace("div", other);
  }

  rsubInPlace(other: number | Operand): this {
    return this.combineInPlace("rsub", other);
  }

  rdivInPlace(other: number | Operand): this {
    return this.combineInPlace("rdiv", other);
  }

  /** A copy that shares nothing, and is no view. */
  clone(): this {
    return this.view(clone(this.storage));
  }

  /** Whether the shapes are the same and no two cells differ by more than `tolerance`. NaN equals nothing. */
  equals(other: InCoreArray<Result, Operand>, tolerance = 0): boolean {
    return other instanceof InCoreArray && equal(this.storage, other.storage, tolerance);
  }

  toJSON(): number[] | number[][] {
    return this.toArray();
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  /** For storage that is dense or sparse as this one's is, and so has this class. */
  protected view(storage: Storage): this {
    return this.over(storage) as unknown as this;
  }

  protected numberOrOperand(name: string, other: number | Operand): number | Storage {
    return typeof other === "number" ? other : this.operand(name, other);
  }

  private combine(operator: Operator, other: number | Operand): Result {
    return this.over(combine(operator, this.storage, this.numberOrOperand(operator, other)));
  }

  private combineInPlace(operator: Operator, other: number | Operand): this {
    combineInPlace(operator, this.storage, this.numberOrOperand(`${operator}InPlace`, other));
    return this;
  }
}
