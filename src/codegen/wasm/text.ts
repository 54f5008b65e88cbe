// Pieces of the WebAssembly text format.
import { LANE_BYTES, type Lane, type ValueType } from "../../ir/kernel.js";

/** A folded expression. All are free of side effects, so they may be moved as far as their locals and memory allow. */
export type Wat = string;

/** The type of addresses, and so of all index arithmetic. */
export type IndexType = "i32" | "i64";
export type LocalType = IndexType | "v128";

export const SHAPE: Readonly<Record<Lane, string>> = { f64: "f64x2", i32: "i32x4", i16: "i16x8", i8: "i8x16" };

/** Added to a float below 2^51, it rounds that to even and leaves the integer in the low bits of the sum. */
export const ROUNDING_BIAS = 1.5 * 2 ** 52;

/**
 * Only a single integer lane is a scalar. A single float is kept in both lanes of a vector, because on x64 V8 compiles
 * the scalar `f64.min`, `f64.max` and `select` to branches, which data mispredicts.
 */
export function localType(type: ValueType): LocalType {
  return type.lanes === 1 && type.lane !== "f64" ? "i32" : "v128";
}

export function op(name: string, ...operands: readonly (Wat | number)[]): Wat {
  return `(${[name, ...operands].join(" ")})`;
}

export function i32(value: number): Wat {
  return integer("i32", value);
}

export function integer(type: IndexType, value: number): Wat {
  return op(`${type}.const`, type === "i32" ? value | 0 : value);
}

/** The lanes repeat `values` until the vector is full. */
export function vector(lane: Lane, ...values: readonly number[]): Wat {
  const spare = 32 - 8 * LANE_BYTES[lane];
  const literals = values.map((value) => (lane === "f64" ? floatLiteral(value) : (value << spare) >> spare));
  const lanes = Array.from({ length: 16 / LANE_BYTES[lane] }, (_, l) => literals[l % literals.length]);
  return op("v128.const", SHAPE[lane], ...lanes);
}

function floatLiteral(value: number): string {
  if (Object.is(value, -0)) return "-0";
  return String(value).replace("NaN", "nan").replace("Infinity", "inf");
}

/** Lane l of the result is lane `picks[l]` of `source`, a local, where lanes are `bytes` wide. */
export function shuffle(source: Wat, bytes: number, picks: readonly number[]): Wat {
  return op("i8x16.shuffle", ...byteIndices(bytes, picks), source, source);
}

export function byteIndices(bytes: number, picks: readonly number[]): number[] {
  return picks.flatMap((pick) => Array.from({ length: bytes }, (_, byte) => pick * bytes + byte));
}

/** Identifiers of the text format are ASCII, and those of TypeScript need not be. */
export function identifier(name: string): string {
  return "$" + name.replace(/[^\w$.]/gu, (character) => `%${character.codePointAt(0)?.toString(16)}%`);
}
