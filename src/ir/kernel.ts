// Base cases after every decision is made: loops, addresses and vector operations. Back ends only print this.
import type { Formula } from "../runtime/formula.js";
import type { Element } from "../runtime/plan.js";

/** What a back end offers the kernel generator. */
export interface Target {
  /** 0 for a target without vectors. */
  readonly vectorBytes: number;
  readonly vectorRegisters: number;
}

/** Integer lanes are signed and wrap. A value with one lane is always `f64` or `i32`. */
export type Lane = "f64" | "i32" | "i16" | "i8";
export const LANE_BYTES: Readonly<Record<Lane, number>> = { f64: 8, i32: 4, i16: 2, i8: 1 };

/** A value with more than one lane fills a vector register or, on a wide target, at least 16 bytes of one. */
export interface ValueType {
  readonly lane: Lane;
  readonly lanes: number;
  /** A truth value for each lane, from a comparison of such lanes. */
  readonly mask: boolean;
}

/**
 * Lane l is at byte `address + offset + l * stride`, where a missing stride means adjacent cells.
 * `address` is never negative and `offset` is a small constant, never negative. Nothing is aligned beyond its element.
 */
export interface Place {
  readonly element: Element;
  readonly address: Formula;
  readonly offset: number;
  readonly stride?: Formula;
}

/** Operands are names of values, of the result's lane type and lane count unless said otherwise. */
export type Operation =
  /** In every lane. For a mask, 1 or 0. */
  | { readonly kind: "constant"; readonly value: number }
  /** Lane l holds `formula + l * step`. */
  | { readonly kind: "index"; readonly formula: Formula; readonly step: number }
  /** Widens each cell to the lane type, which is never narrower. A stride of 0 loads one cell into every lane. */
  | { readonly kind: "load"; readonly place: Place }
  | { readonly kind: "copy"; readonly operand: string }
  /** One-lane operand into every lane. */
  | { readonly kind: "splat"; readonly operand: string }
  /** One lane of a vector, as a one-lane value. */
  | { readonly kind: "lane"; readonly operand: string; readonly lane: number }
  /** What each lane reads back as after a store into such a cell; on `f64` and `i32` lanes only. */
  | { readonly kind: "stored"; readonly element: Element; readonly operand: string }
  /** `Math[name]` or, for the name `remainder`, `%`, as JavaScript computes it. On one `f64` lane only. */
  | { readonly kind: "call"; readonly name: string; readonly operands: readonly string[] }
  /** `sharedDivisor` is a hint on `div` that many quotients have this divisor. It never changes the result. */
  | { readonly kind: Primitive; readonly operands: readonly string[]; readonly sharedDivisor?: boolean };

/**
 * On any lanes: add, sub, neg, abs, the comparisons lt, le, eq and ne (which give a mask), select (mask, then, else),
 *   min and max (JavaScript's, with NaN and -0), lesser (`b < a ? b : a`) and greater (`a < b ? b : a`).
 * On all but i8: mul. On f64: div, sqrt, floor, ceil, trunc.
 * On masks: and, or, not. On integer lanes: and, or, xor.
 * On i32 lanes: shl, shr and ushr, by a count modulo 32 that is the same in all lanes.
 * On one f64 lane: and, or, xor, shl, shr, ushr and imul as JavaScript's, which convert to 32 bits and back.
 */
export type Primitive =
  | "add"
  | "sub"
  | "mul"
  | "div"
  | "neg"
  | "abs"
  | "sqrt"
  | "floor"
  | "ceil"
  | "trunc"
  | "min"
  | "max"
  | "lesser"
  | "greater"
  | "lt"
  | "le"
  | "eq"
  | "ne"
  | "select"
  | "and"
  | "or"
  | "xor"
  | "not"
  | "shl"
  | "shr"
  | "ushr"
  | "imul";

/**
 * Names are identifiers, visible to the end of the block that declares them. Blocks that do not enclose each other may
 * reuse an index's name; a value's name is unique in its kernel. Formulas use indices and frame slots. In wasm they wrap
 * at 32 bits: only addresses pass 2^31, and those are only added and multiplied.
 */
export type Instruction =
  /** `for (counter = from; counter < below; counter += step)`, with `below` evaluated once and a positive step. */
  | {
      readonly kind: "for";
      readonly counter: string;
      readonly from: Formula;
      readonly below: Formula;
      readonly step: number;
      readonly body: readonly Instruction[];
    }
  | {
      readonly kind: "if";
      readonly condition: Formula;
      readonly consequent: readonly Instruction[];
      readonly alternative: readonly Instruction[];
    }
  | { readonly kind: "index"; readonly name: string; readonly formula: Formula }
  /**
   * An index from a one-lane `f64` value: that value if it is an integer from 0 to below `length`. Otherwise 0, and the
   * frame's fault slot is set, unless `when` (a one-lane mask) is given and false.
   */
  | {
      readonly kind: "checkedIndex";
      readonly name: string;
      readonly value: string;
      readonly length: Formula;
      readonly when?: string;
    }
  | { readonly kind: "value"; readonly name: string; readonly type: ValueType; readonly operation: Operation }
  /** Overwrites a declared value, such as an accumulator. */
  | { readonly kind: "update"; readonly name: string; readonly value: string }
  /**
   * Converts as a JavaScript store does: to f32 by rounding, to integers by truncating and wrapping (NaN and infinities
   * give 0), to `u8clamped` by clamping and rounding to even. The value is no mask; the stride is not 0.
   */
  | { readonly kind: "store"; readonly place: Place; readonly value: string };

export interface Kernel {
  readonly name: string;
  readonly body: readonly Instruction[];
}

export interface KernelModule {
  /** The plan's frame: slot names in order. A kernel reads on entry those that its formulas mention. */
  readonly frame: readonly string[];
  readonly kernels: readonly Kernel[];
}
