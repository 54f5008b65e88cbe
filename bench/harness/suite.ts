// What a suite is given, and what it gives back.
import type { Backend } from "../../src/compile.js";

/** Columns of a row, by heading. */
export type Figures = Readonly<Record<string, string | number>>;

export interface Result {
  readonly figures: Figures;
  /** The figure that is judged. */
  readonly value: number;
  readonly floor?: number;
  readonly goal?: number;
  /** The most that the value may be, where less is better. */
  readonly limit?: number;
}

/** A row that has yet to be measured. */
export interface Trial {
  readonly name: string;
  readonly n?: number;
  readonly variant?: string;
  /** Throws `Unavailable` to be skipped. Any other error fails the run. */
  readonly measure: () => Promise<Result>;
}

export interface Table {
  readonly title: string;
  readonly note?: string;
  /** The heading of the rows' values. */
  readonly heading: string;
  /** Values in "x" are ratios of two times, and go in the chart. */
  readonly unit: "x" | "%" | "";
  readonly trials: readonly Trial[];
}

export interface Context {
  readonly backend: Backend;
  readonly threads: number;
  readonly quick: boolean;
  /** Those given with `--sizes`, or else one of the two lists. */
  sizes(full: readonly number[], quick: readonly number[]): readonly number[];
}

/** Lists its trials and measures nothing, so that `--cases` can drop some. */
export type Suite = (context: Context) => Table[];

export class Unavailable extends Error {}

/** A trial for each name at each size. */
export function trialsOf<Name extends string>(
  names: readonly Name[],
  sizes: readonly number[],
  measure: (name: Name, n: number) => Promise<Result>,
): Trial[] {
  return names.flatMap((name) => sizes.map((n) => ({ name, n, measure: () => measure(name, n) })));
}
