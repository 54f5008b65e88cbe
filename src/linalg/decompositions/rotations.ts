// Givens rotations, and their application to a basis many sweeps at a time.
import { applySweeps } from "./operations.js";
import { Slab } from "./slab.js";
import { MAGNIFIER, TINY } from "./scaling.js";

const SWEEPS_AT_ONCE = 96;

/** Takes (x, y) to (cosine · x + sine · y, cosine · y - sine · x). */
export interface Rotation {
  readonly cosine: number;
  readonly sine: number;
  readonly length: number;
}

/** The rotation that takes (x, y) to (length, 0). */
export function rotationOf(x: number, y: number): Rotation {
  const scale = Math.abs(x) + Math.abs(y) < TINY ? MAGNIFIER : 1;
  x *= scale;
  y *= scale;
  const length = Math.sqrt(x * x + y * y);
  return { cosine: length === 0 ? 1 : x / length, sine: length === 0 ? 0 : y / length, length: length / scale };
}

/** Gathers sweeps over the rows of a basis, so that the kernel applies many while the rows are in cache. */
export class Sweeps {
  private readonly cosines: Slab;
  private readonly sines: Slab;
  private count = 0;
  /** The rows that the gathered sweeps span. One that spans fewer is padded with rotations by 0. */
  private first = 0;
  private last = 0;

  constructor(private readonly basis: Slab) {
    this.cosines = Slab.zeros(SWEEPS_AT_ONCE, basis.rows);
    this.sines = Slab.zeros(SWEEPS_AT_ONCE, basis.rows);
  }

  /** Starts a sweep from row `first` to row `last`. */
  begin(first: number, last: number): void {
    const fits = first >= this.first && last <= this.last && 2 * (last - first) >= this.last - this.first;
    if (!fits || this.count === SWEEPS_AT_ONCE) {
      this.flush();
      [this.first, this.last] = [first, last];
    }
    this.cosines.row(this.count).fill(1, this.first, this.last);
    this.sines.row(this.count).fill(0, this.first, this.last);
    this.count++;
  }

  /** Turns rows k and k + 1 in the current sweep. */
  turn(k: number, { cosine, sine }: Rotation): void {
    const at = (this.count - 1) * this.cosines.stride + k;
    this.cosines.cells[at] = cosine;
    this.sines.cells[at] = sine;
  }

  /** Brings the basis up to date. */
  flush(): void {
    const { count, first, last } = this;
    if (count === 0) return;
    const gathered = (slab: Slab): Slab => slab.part(0, count, first, last);
    applySweeps(this.basis.part(first, last + 1), gathered(this.cosines), gathered(this.sines));
    this.count = 0;
  }
}
