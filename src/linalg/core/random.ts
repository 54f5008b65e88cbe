// Random matrices whose cells depend on the seed and their place alone, so that any block can be made by itself.
import { RowWriter, type Csr } from "./csr.js";
import { newPanel, type Panel } from "./panel.js";

export interface RandomOptions {
  /** A whole number. Without one, each call differs. */
  readonly seed?: number;
  /** Uniform between 0 and 1, the default, or standard normal. */
  readonly distribution?: "uniform" | "normal";
  /** Makes the matrix sparse: the chance that a cell is stored. */
  readonly density?: number;
}

export type SeededOptions = RandomOptions & { readonly seed: number };

/** Checks the options, and draws a seed if they have none. */
export function seeded(options: RandomOptions = {}): SeededOptions {
  if (typeof options !== "object" || options === null)
    throw new TypeError(`the options of a random matrix are an object such as { seed: 1 }, not ${String(options)}`);
  const { seed = Math.floor(Math.random() * 2 ** 53), distribution = "uniform", density } = options;
  if (!Number.isSafeInteger(seed)) throw new RangeError(`seed must be a whole number, not ${String(seed)}`);
  if (distribution !== "uniform" && distribution !== "normal")
    throw new RangeError(`distribution must be "uniform" or "normal", not ${String(distribution)}`);
  if (density === undefined) return { seed, distribution };
  if (!(typeof density === "number" && density >= 0 && density <= 1))
    throw new RangeError(`density must be from 0 to 1, not ${String(density)}`);
  return { seed, distribution, density };
}

/** MurmurHash3's finaliser: a permutation of 32-bit words in which each bit affects all others. */
function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/** Uniform numbers by their position, under a 64-bit key. */
class Stream {
  constructor(
    private readonly high = 0x243f6a88,
    private readonly low = 0x13198a2e,
  ) {}

  /** An independent stream for each whole number. */
  branch(label: number): Stream {
    const high = mix(this.high ^ mix(this.low + (label | 0)));
    const low = mix(this.low ^ mix(high + Math.floor(label / 2 ** 32) + 0x3c6ef372));
    return new Stream(mix(high + low), low);
  }

  /** Strictly between 0 and 1, with 52 random bits. */
  at(position: number): number {
    const first = mix(this.high + mix(this.low ^ mix(position)));
    const second = mix(this.low + mix(first ^ position));
    return ((first >>> 0) * 2 ** 20 + (second >>> 12) + 0.5) / 2 ** 52;
  }
}

const [VALUES, ANGLES, GAPS] = [0, 1, 2];

function valuesOf(row: Stream, { distribution }: RandomOptions): (column: number) => number {
  const values = row.branch(VALUES);
  if (distribution !== "normal") return (column) => values.at(column);
  // Box and Muller's transform.
  const angles = row.branch(ANGLES);
  return (column) => Math.sqrt(-2 * Math.log(values.at(column))) * Math.cos(2 * Math.PI * angles.at(column));
}

/** `rows` by `columns` cells from (`row`, `column`) of the endless random matrix: sparse if there is a density. */
export function randomBlock(
  row: number,
  column: number,
  rows: number,
  columns: number,
  options: SeededOptions,
): Panel | Csr {
  const matrix = new Stream().branch(options.seed);
  if (options.density === undefined) {
    const panel = newPanel(rows, columns);
    for (let i = 0; i < rows; i++) {
      const valueAt = valuesOf(matrix.branch(row + i), options);
      for (let j = 0; j < columns; j++) panel.cells[i * columns + j] = valueAt(column + j);
    }
    return panel;
  }
  const result = new RowWriter(rows, columns);
  for (let i = 0; i < rows; i++) {
    const stream = matrix.branch(row + i);
    const valueAt = valuesOf(stream, options);
    forEachStored(stream.branch(GAPS), options.density, column, column + columns, (j) =>
      result.push(j - column, valueAt(j)),
    );
    result.endRow();
  }
  return result.finish();
}

const ENTRIES_PER_RUN = 8;

/** Skips from entry to entry by geometric gaps. They start afresh in each run of columns, so any can be entered. */
function forEachStored(gaps: Stream, density: number, from: number, to: number, visit: (column: number) => void): void {
  if (density === 0) return;
  const width = Math.min(Math.ceil(ENTRIES_PER_RUN / density), 2 ** 32);
  const logOfMiss = Math.log1p(-density);
  for (let start = from - (from % width); start < to; start += width) {
    const end = Math.min(start + width, to);
    for (let column = start; column < end; column++) {
      column += Math.floor(Math.log(gaps.at(column)) / logOfMiss);
      if (column >= from && column < end) visit(column);
    }
  }
}
