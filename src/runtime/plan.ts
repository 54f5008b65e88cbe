// The format in which a generated module describes a nest to the runtime. Committed modules hold these
// values, so a field may be added (as optional) but never removed or given another meaning.
import type { Formula } from "./formula.js";

/** How a cell is stored. `bool` is a byte holding 0 or 1, `char` a UTF-16 code unit of a string. */
export type Element = "f64" | "f32" | "i32" | "u32" | "i16" | "u16" | "i8" | "u8" | "u8clamped" | "bool" | "char";

export const ELEMENT_BYTES: Readonly<Record<Element, number>> = {
  f64: 8,
  f32: 4,
  i32: 4,
  u32: 4,
  i16: 2,
  u16: 2,
  i8: 1,
  u8: 1,
  u8clamped: 1,
  bool: 1,
  char: 2,
};

/** Inclusive at both ends; empty when the last is below the first. */
export type Range = readonly [first: Formula, last: Formula];

/** A range for each dimension. It holds cells only where `when` holds; otherwise its ranges mean nothing. */
export interface Box {
  readonly when: Formula;
  readonly ranges: readonly Range[];
}

/** An array as the source declares it. A scalar is an array of rank 0. */
export interface ArrayShape {
  readonly name: string;
  readonly element: Element;
  readonly rank: number;
  /**
   * `argument`: the caller passes it. `filled`: the caller passes it, newly made, and every cell holds `fill`.
   * `local`: it exists only in kernel memory, where every cell starts as `fill` if that is given.
   */
  readonly origin: "argument" | "filled" | "local";
  readonly fill?: number;
  /** The lengths with which the source allocates a local array; every access must fall inside them. */
  readonly extents?: readonly Formula[];
  /** Present when the source holds it flat, in row-major order: the length of each dimension after the first. */
  readonly flat?: readonly Formula[];
  /**
   * For each level of nesting, the parameter that stands for `.length` there, if the nest uses one. The runtime binds
   * it, and checks that all rows of that level agree (0 if there are none). A flat array has one level.
   */
  readonly lengths?: readonly (string | null)[];
  /** A scalar whose last value the code after the nest reads. */
  readonly returned?: boolean;
}

export interface ArrayPlan extends ArrayShape {
  /** Holds every cell that the nest reads or writes. */
  readonly used: Box;
  /** Holds every cell that the nest writes. Absent for an array that it only reads. */
  readonly written?: Box;
  /** True when no first value is read and every cell of `written` is written, so nothing need be copied in. */
  readonly overwritten?: boolean;
  /** Rows, named by their leading subscripts, that the source needs to exist even where it uses none of their cells. */
  readonly rows?: readonly Box[];
  /**
   * For a local array that is only ever live within one top-level tile of one band: the band axis that each dimension
   * follows, or null for a dimension that is kept whole. Only that window of it has storage.
   */
  readonly window?: { readonly band: string; readonly axes: readonly (number | null)[]; readonly perThread: boolean };
}

/** How a tile lies along two axes that are compared: before, level with, or after. One character for each pair. */
export type Position = string;

/** One kind of call that a recursive function makes on its sub-tiles. */
export interface Call {
  /** Index into the band's `functions`. */
  readonly callee: number;
  /** Added to the stage that the weights give. */
  readonly offset: number;
}

/** Sub-tile T runs in stage `weights · T + offset`. Stages run in ascending order; calls within one are independent. */
export interface Staging {
  readonly weights: readonly number[];
  readonly calls: readonly Call[];
}

export interface RecursiveFunction {
  readonly name: string;
  /** For each of the band's `pairs`, whether this function's tiles are level on those two axes. */
  readonly level: readonly boolean[];
  readonly staging: Staging;
}

/** A subscript that depends on data is null. */
export interface CellAccess {
  readonly array: string;
  readonly subscripts: readonly (Formula | null)[];
}

/** What one statement touches. The boxes that a tile reads and writes follow from it, for tiles of any size. */
export interface Footprint {
  readonly counters: readonly string[];
  /** The values of `counters` for which the statement runs. */
  readonly domain: Formula;
  /** Where a run lies on each axis of the band. */
  readonly point: readonly Formula[];
  readonly reads: readonly CellAccess[];
  readonly writes: readonly CellAccess[];
}

/**
 * Statements that are tiled together. Tile T of size b covers `T[d] * b * aspect[d]` up to, but not including,
 * `(T[d] + 1) * b * aspect[d]` on axis d; T may be negative. Sizes are `base * r^m`, so tiles nest exactly.
 * A band without axes is a single call of its one kernel, at position "".
 */
export interface Band {
  readonly kind: "band";
  readonly name: string;
  readonly axes: readonly string[];
  readonly bounds: Box;
  /** Every point satisfies `coefficients · point + constant >= 0`; tiles in which none can are skipped. */
  readonly faces: readonly { readonly coefficients: readonly number[]; readonly constant: Formula }[];
  /** Axes (p, q) whose tile coordinates are compared: "<" when T[p] < T[q], else "=" or ">". */
  readonly pairs: readonly (readonly [number, number])[];
  /** The stages of the top-level tiles, which are the tasks that threads share. */
  readonly staging: Staging;
  readonly functions: readonly RecursiveFunction[];
  /** The base case for each position. A tile at a position that is missing holds no work. */
  readonly kernels: Readonly<Record<Position, string>>;
  readonly aspect: readonly number[];
  /** The size at which a function with a level pair stops recursing. */
  readonly base: number;
  /** A function with no level pair stops at `base * leafRatio` or less, which is also the usual size of a task. */
  readonly leafRatio: number;
  /** Roughly the nanoseconds that one thread spends on one point of the band. */
  readonly pointCost: Formula;
  /** One for each statement. Without them the nest cannot run on an engine. */
  readonly footprints?: readonly Footprint[];
}

/** A loop that carries dependences and runs in order around its steps. */
export interface Repeat {
  readonly kind: "repeat";
  readonly counter: string;
  /** One range. */
  readonly bounds: Box;
  readonly steps: readonly Step[];
}

export type Step = Band | Repeat;

/** An estimate for one statement: how often it runs, and the nanoseconds each run takes on one thread. */
export interface Cost {
  readonly count: Formula;
  readonly source: number;
  readonly kernel: number;
}

export interface Plan {
  /** For the trace, such as `floydWarshall`. */
  readonly name: string;
  /** Integer parameters: those that the caller passes and those bound through `lengths`. */
  readonly parameters: readonly string[];
  /** Further conditions on the parameters, each with the reason to give when it fails. */
  readonly guards: readonly { readonly holds: Formula; readonly otherwise: string }[];
  readonly arrays: readonly ArrayPlan[];
  readonly steps: readonly Step[];
  readonly costs: readonly Cost[];
  /** The names of the float64 slots of the frame that each kernel call receives; see `slot`. */
  readonly frame: readonly string[];
  /** Bytes of scratch memory that each thread needs, aligned to 64. */
  readonly scratchBytes: number;
  /**
   * Float arrays and scalars to scan. If no cell of them is negative, -0 or NaN, then `Math.min` and `Math.max` are
   * plain comparisons, and kernel `K_plain`, where it exists, may stand in for kernel `K`.
   */
  readonly plainWhenNonNegative?: readonly string[];
  /** True when no kernel can set the `fault` slot. */
  readonly faultless?: boolean;
}

/** Frame slots other than parameters and `Repeat` counters, which go by their own names. */
export const slot = {
  /** The tile's first coordinate on an axis, not clipped to the band's bounds. */
  low: (axis: number): string => `_low${axis}`,
  /** One past the tile's last coordinate. */
  high: (axis: number): string => `_high${axis}`,
  /** The byte address that the cell with all subscripts 0 has, or would have if it were stored. */
  origin: (array: string): string => `_at_${array}`,
  /** Bytes between neighbours along a dimension other than the last, whose cells are adjacent. */
  pitch: (array: string, dimension: number): string => `_pitch${dimension}_${array}`,
  /** The byte address of this thread's scratch memory. */
  scratch: "_scratch",
  /** A kernel sets this slot of its frame to 1 when a subscript that depends on data is out of bounds. */
  fault: "_fault",
} as const;

/** Views of the whole of kernel memory, for kernels written in TypeScript. */
export interface Views {
  readonly f64: Float64Array;
  readonly f32: Float32Array;
  readonly i32: Int32Array;
  readonly u32: Uint32Array;
  readonly i16: Int16Array;
  readonly u16: Uint16Array;
  readonly i8: Int8Array;
  readonly u8: Uint8Array;
  readonly u8clamped: Uint8ClampedArray;
}

/** Refers to nothing outside itself, so that its text can be sent to a worker. */
export type ScriptKernel = (frame: Float64Array, memory: Views) => void;

export type Kernels =
  WasmKernels | NativeKernels | { readonly backend: "js"; readonly functions: Readonly<Record<string, ScriptKernel>> };

/**
 * A wasm module imports `env.memory` (shared, 1 to 65,536 pages), `Math.*` by name and `env.remainder` (JavaScript's
 * `%`), and exports each kernel as a function of the frame's byte address. The first 64 KiB of memory hold no array.
 */
export interface WasmKernels {
  readonly backend: "wasm";
  readonly base64: string;
  /** The same kernels for a 64-bit memory of up to 262,144 pages: raw-deflated, then in base64. */
  readonly base64Wide?: string;
}

/**
 * In C, kernel K is `void tw_K(double *frame, double (*call)(int index, double a, double b))`, inside
 * `#if !defined(TW_ONLY) || defined(TW_WANT_K)`. Origin and scratch slots hold absolute addresses.
 * The wasm modules run where the C cannot.
 */
export interface NativeKernels extends Omit<WasmKernels, "backend"> {
  readonly backend: "native";
  /** The source for each width of vector, in bytes: raw-deflated, then in base64. */
  readonly c: Readonly<Record<"64" | "32" | "16", string>>;
  readonly kernels: readonly string[];
  /** What `call` computes for each index: a function of `Math`, or `remainder`. */
  readonly calls: readonly string[];
  /** Whether a product and a sum may be fused. */
  readonly contract: boolean;
}
