import type { Lane, Target } from "../../ir/kernel.js";
import type { ArrayShape, Expression, Formula } from "../../ir/nest.js";
import type { TileRun } from "../../ir/tile-code.js";
import type { Builder } from "./builder.js";

export interface KernelOptions {
  readonly target: Target;
  readonly arrays: readonly ArrayShape[];
  /** No operand of `Math.min` or `Math.max` is NaN or -0. */
  readonly plainExtrema: boolean;
  readonly fastMath: boolean;
}

export interface Context extends KernelOptions {
  readonly builder: Builder;
  /** Grows to the most scratch memory that any loop asks for. */
  readonly scratch: { bytes: number };
}

/** Consecutive iterations of the loop over `counter`, one in each lane. */
export interface Lanes {
  readonly lane: Lane;
  readonly count: number;
  readonly counter: string;
  readonly step: number;
}

/** One register's worth of the iterations that run in step: the `vector`th run of lanes in the `row`th jammed row. */
export interface Copy {
  readonly row: number;
  readonly vector: number;
  /** The counters of the loops that run in step, for this copy's first lane. */
  readonly counters: ReadonlyMap<string, Formula>;
}

/** The iterations that the code being emitted stands for. */
export interface Stride {
  readonly lanes: Lanes;
  readonly copies: readonly Copy[];
  /** The value of `node` from a packed panel, if it is in one. */
  readonly packed?: (run: TileRun, node: Expression, copy: Copy) => string | undefined;
}

export const ONE_COPY: Copy = { row: 0, vector: 0, counters: new Map() };
