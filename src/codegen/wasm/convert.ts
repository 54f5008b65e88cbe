// JavaScript's conversions between numbers and the cells of typed arrays.
import type { ValueType } from "../../ir/kernel.js";
import { ELEMENT_BYTES, type Element } from "../../runtime/plan.js";
import { extreme } from "./formula.js";
import { i32, op, ROUNDING_BIAS, SHAPE, shuffle, vector, type Wat } from "./text.js";
import type { FunctionWriter } from "./writer.js";

/** Rounds floats below 2^51 to even, and leaves each integer in the low bits of its lane. */
export function roundedBits(floats: Wat): Wat {
  return op("f64x2.add", floats, vector("f64", ROUNDING_BIAS));
}

/** The suffix of the instruction that widens such a cell. */
export function signedness(element: Element): "s" | "u" {
  return element === "i32" || element === "i16" || element === "i8" ? "s" : "u";
}

/**
 * Leaves in the low 32 bits of each float lane the integer that a store into `element` wraps. The rare path is inline,
 * since V8 spills every vector around a call, and `trunc_sat` is both slow and wrong here.
 */
export function integerBits(out: FunctionWriter, element: Element, floats: Wat): Wat {
  if (element === "u8clamped") return roundedBits(clampFloats(floats));
  const id = out.temporary("v128", op("f64x2.trunc", floats));
  const whole = op("local.get", id);
  const small = op("f64x2.lt", op("f64x2.abs", whole), vector("f64", 2 ** 51));
  out.nest(`if ${op("i32.ne", op("i64x2.bitmask", small), i32(3))}`, () => {
    const wraps = op("f64x2.floor", op("f64x2.mul", whole, vector("f64", 2 ** -32)));
    const rest = op("f64x2.sub", whole, op("f64x2.mul", wraps, vector("f64", 2 ** 32)));
    // The rest of an infinity is NaN, which pmax turns into 0.
    out.emit(op("then", op("local.set", id, op("f64x2.pmax", vector("f64", 0), rest))));
  });
  return roundedBits(whole);
}

/** ToInt32 of two floats, in the first two of four integer lanes. */
export function toInt32(out: FunctionWriter, floats: Wat): Wat {
  return shuffle(out.share("v128", integerBits(out, "i32", floats)), 4, [0, 2, 0, 2]);
}

function clampFloats(floats: Wat): Wat {
  return op("f64x2.pmin", op("f64x2.pmax", vector("f64", 0), floats), vector("f64", 255));
}

export function clampIntegers(out: FunctionWriter, type: ValueType, value: Wat): Wat {
  if (type.lanes === 1) return extreme(out, "min", extreme(out, "max", value, i32(0)), i32(255));
  const shape = SHAPE[type.lane];
  const positive = op(`${shape}.max_s`, value, vector(type.lane, 0));
  return type.lane === "i8" ? positive : op(`${shape}.min_s`, positive, vector(type.lane, 255));
}

/** What `value` reads back as after a store into such a cell. */
export function printStored(out: FunctionWriter, type: ValueType, element: Element, value: Wat): Wat {
  if (element === "f64") return value;
  if (type.lane === "f64") return storedFloats(out, element, value);
  if (element === "u8clamped") return clampIntegers(out, type, value);
  if (element === "f32") return throughFloat32(out, type, value);
  return wrap(type.lanes === 1 ? "i32" : "i32x4", element, value);
}

function storedFloats(out: FunctionWriter, element: Element, floats: Wat): Wat {
  if (element === "f32") return op("f64x2.promote_low_f32x4", op("f32x4.demote_f64x2_zero", floats));
  if (element === "u8clamped") return op("f64x2.nearest", clampFloats(floats));
  return op(`f64x2.convert_low_i32x4_${element === "u32" ? "u" : "s"}`, wrap("i32x4", element, toInt32(out, floats)));
}

function throughFloat32(out: FunctionWriter, type: ValueType, integers: Wat): Wat {
  if (type.lanes === 1) return op("i32.wrap_i64", op("i64.trunc_sat_f32_s", op("f32.convert_i32_s", integers)));
  // The largest integers round up to 2^31, which must wrap where trunc_sat saturates.
  const back = out.share("v128", op("i32x4.trunc_sat_f32x4_s", op("f32x4.convert_i32x4_s", integers)));
  return op("v128.xor", back, op("i32x4.eq", back, vector("i32", 2 ** 31 - 1)));
}

function wrap(shape: "i32" | "i32x4", element: Element, integers: Wat): Wat {
  const spare = 32 - 8 * ELEMENT_BYTES[element];
  if (spare === 0) return integers;
  return op(`${shape}.shr_${signedness(element)}`, op(`${shape}.shl`, integers, i32(spare)), i32(spare));
}
