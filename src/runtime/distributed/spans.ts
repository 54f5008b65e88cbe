// Arithmetic on boxes of cells.
import type { Span } from "../scope.js";

/** Undefined when they share no cell. */
export function intersect(a: Span, b: Span): Span | undefined {
  for (let d = 0; d < a.first.length; d++) if (a.first[d] > b.last[d] || b.first[d] > a.last[d]) return undefined;
  return {
    first: a.first.map((low, d) => Math.max(low, b.first[d])),
    last: a.last.map((high, d) => Math.min(high, b.last[d])),
  };
}

/** The smallest box that holds both. */
export function hull(a: Span | undefined, b: Span): Span {
  if (!a) return b;
  return {
    first: a.first.map((low, d) => Math.min(low, b.first[d])),
    last: a.last.map((high, d) => Math.max(high, b.last[d])),
  };
}

export const lengthsOf = ({ first, last }: Span): number[] => first.map((low, d) => last[d] - low + 1);

export const describeSpan = ({ first, last }: Span): string => first.map((low, d) => `[${low}..${last[d]}]`).join("");

/** The box with this index, in a grid of boxes of these lengths. */
export function boxAt(index: readonly number[], lengths: readonly number[]): Span {
  return { first: index.map((at, d) => at * lengths[d]), last: index.map((at, d) => (at + 1) * lengths[d] - 1) };
}

/** The indices, in row-major order, of the boxes of a grid that a span reaches. */
export function indicesIn({ first, last }: Span, lengths: readonly number[]): number[][] {
  let indices: number[][] = [[]];
  lengths.forEach((length, d) => {
    const longer: number[][] = [];
    for (const index of indices) {
      for (let at = Math.floor(first[d] / length); at * length <= last[d]; at++) longer.push([...index, at]);
    }
    indices = longer;
  });
  return indices;
}
