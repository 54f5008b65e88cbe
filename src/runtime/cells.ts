// Views of part of a buffer. One of the whole would be too long for Node 20, and its indices too large to be fast.
import type { NumericArray } from "./guards.js";
import { ELEMENT_BYTES, type Element } from "./plan.js";

type ViewType = new (buffer: ArrayBufferLike, offset: number, length: number) => NumericArray;

const TYPES: Readonly<Record<Element, ViewType>> = {
  f64: Float64Array,
  f32: Float32Array,
  i32: Int32Array,
  u32: Uint32Array,
  i16: Int16Array,
  u16: Uint16Array,
  i8: Int8Array,
  u8: Uint8Array,
  u8clamped: Uint8ClampedArray,
  bool: Uint8Array,
  char: Uint16Array,
};

/** The most cells in a view. */
export const MOST_CELLS = 2 ** 27;

/** The cells from byte `start` on, up to byte `end` or as many as a view holds. */
export function cellsAt(buffer: ArrayBufferLike, element: Element, start: number, end: number): NumericArray {
  return new TYPES[element](buffer, start, Math.min(MOST_CELLS, Math.ceil((end - start) / ELEMENT_BYTES[element])));
}

/** Returns whether none of `count` cells from `at` on is negative, -0 or NaN. */
export type Scanner = (cells: NumericArray, at: number, count: number) => boolean;

export function createScanner(element: Element): Scanner {
  if (element !== "f64" && element !== "f32") return () => false;
  let viewed: NumericArray | undefined;
  let words: Int32Array;
  return (cells, at, count) => {
    if (cells !== viewed) words = new Int32Array((viewed = cells).buffer, cells.byteOffset, cells.byteLength / 4);
    return (element === "f64" ? signsOfDoubles(words, at, count) : signsOfSingles(words, at, count)) >= 0;
  };
}

// These work on the bits, without a branch: a float fails if its sign is set or it lies above Infinity.
function signsOfSingles(words: Int32Array, at: number, count: number): number {
  let signs = 0;
  for (let index = 0; index < count; index++) signs |= words[at + index] | (0x7f800000 - words[at + index]);
  return signs;
}

function signsOfDoubles(words: Int32Array, at: number, count: number): number {
  let signs = 0;
  for (let index = 0; index < count; index++) {
    const low = 2 * (at + index);
    const high = words[low + 1];
    signs |= high | (0x7ff00000 - high - +(words[low] !== 0));
  }
  return signs;
}
