// Choosing columns or rows by their leverage.
import { Matrix } from "../matrix.js";
import { Vector } from "../vector.js";

export type SelectionMethod = "sample" | "top";

/** Distinct indices. A sample draws each next one in proportion to its score, by a race of exponential clocks. */
export function choose(scores: Vector, count: number, method: SelectionMethod, seed: number): number[] {
  const clocks = method === "sample" ? Vector.random(scores.length, { seed }).cells() : undefined;
  const keys = scores.cells().map((score, at) => (clocks ? score / -Math.log(clocks[at]) : score));
  const least = keys.slice().sort()[keys.length - count];
  const candidates: number[] = [];
  keys.forEach((key, at) => key >= least && candidates.push(at));
  return candidates.sort((a, b) => keys[b] - keys[a] || a - b).slice(0, count);
}

/** A product with it picks these columns, exactly. */
export const selector = (columns: number, picked: readonly number[]): Matrix =>
  Matrix.sparse(
    columns,
    picked.length,
    picked.map((column, place) => [column, place, 1]),
  );
