import { checkedSize, isIndex } from "./shape.js";

/** A dense vector of doubles. */
export class Vector {
  readonly length: number;
  private readonly values: Float64Array;

  /** Keeps `cells` without copying them. */
  constructor(length: number, cells?: Float64Array) {
    this.length = checkedSize(length, "a vector's length");
    this.values = cells ?? new Float64Array(length);
    if (this.values.length !== length)
      throw new RangeError(`a vector of length ${length} cannot hold ${this.values.length} cells`);
  }

  static from(values: ArrayLike<number>): Vector {
    return new Vector(values.length, Float64Array.from(values));
  }

  get(index: number): number {
    if (!isIndex(index, this.length)) throw new RangeError(`a vector of length ${this.length} has no cell ${index}`);
    return this.values[index];
  }

  /** The storage itself, not a copy. */
  cells(): Float64Array {
    return this.values;
  }

  toArray(): number[] {
    return Array.from(this.values);
  }
}
