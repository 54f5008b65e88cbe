// Conversions between lane types, and JavaScript's conversions between numbers and the cells of typed arrays.
import type { Element } from "../../runtime/plan.js";
import { constant, floatFunction, plainExtreme } from "./lanewise.js";
import { bitsOf, isFloat, nameOf, withLane, type C, type Prelude, type Scalar, type Shape } from "./prelude.js";
import { preferring, returning, sizeLetter } from "./x86.js";

export function scalarOf(element: Element): Scalar {
  return element === "bool" || element === "u8clamped" ? "u8" : element === "char" ? "u16" : element;
}

/** The x86 instruction for a conversion, if there is one, and whether AVX2 lacks it. */
export function conversion(from: Shape, to: Shape): { instruction: string; needsAvx512: boolean } | undefined {
  if (!isFloat(from.lane) && !isFloat(to.lane)) {
    if (bitsOf(from.lane) === bitsOf(to.lane)) return undefined;
    const narrows = bitsOf(to.lane) < bitsOf(from.lane);
    const extension = narrows ? "" : from.lane.startsWith("u") ? "zx" : "sx";
    return { instruction: `vpmov${extension}${sizeLetter(from)}${sizeLetter(to)}`, needsAvx512: narrows };
  }
  const names: Partial<Record<Scalar, string>> = { f64: "pd", f32: "ps", i32: "dq", u32: "udq" };
  if (from.lane === to.lane || names[from.lane] === undefined) return undefined;
  return { instruction: `vcvt${names[from.lane]}2${names[to.lane]}`, needsAvx512: from.lane === "u32" };
}

/** Small integers reach floats by way of `i32`. */
export const firstStop = (from: Scalar, to: Scalar): Scalar => (isFloat(to) && bitsOf(from) < 32 ? "i32" : to);

/** As a C cast of each lane does. Never from a float to an integer, which C leaves undefined out of range. */
export function convert(out: Prelude, from: Shape, lane: Scalar, value: C): C {
  const to = withLane(from, lane);
  if (from.lane === lane) return value;
  if (from.lanes === 1) return out.cast(to, value);
  const stop = firstStop(from.lane, lane);
  if (stop !== lane) return convert(out, withLane(from, stop), lane, convert(out, from, stop, value));
  const found = conversion(from, to);
  if (found === undefined) return out.cast(to, value);
  return out.apply(`${lane}_from_${nameOf(from)}`, to, [[from, value]], () =>
    preferring(
      { ...found, code: returning(found.instruction, to, ["a"]), registers: [from, to] },
      `return ${convertInSteps(out, from, lane, "a")};`,
    ),
  );
}

/** GCC converts lane by lane unless the size only doubles or halves. */
function convertInSteps(out: Prelude, from: Shape, lane: Scalar, value: C): C {
  const ratio = bitsOf(lane) / bitsOf(from.lane);
  const isFar = ratio > 2 || ratio < 1 / 2;
  const next = withLane(from, isFar ? "i16" : lane);
  const converted = `__builtin_convertvector(${value}, ${out.type(next)})`;
  return isFar ? convertInSteps(out, next, lane, converted) : converted;
}

/** Rounds floats from 0 to 2^32 to even, and wraps them to `i32`. */
function roundedBits(out: Prelude, shape: Shape, floats: C): C {
  if (shape.lanes === 1) return `((i32)(i64)(${floats} + 0x1p52))`;
  const bits = withLane(shape, "i64");
  return convert(out, bits, "i32", out.cast(bits, `(${floats} + 0x1p52)`));
}

/** From 2^63 on, a float is its 52 stored bits shifted left, and its leading 1 is far above the 32 that count. */
const SCALAR_TO_INT32 = `if (__builtin_expect(__builtin_fabs(a) < 0x1p63, 1)) return (i32)(i64)a;
u64 bits;
__builtin_memcpy(&bits, &a, 8);
u64 shift = (bits >> 52 & 2047) - 1075;
u32 low = shift < 32 ? (u32)bits << shift : 0;
return (i32)(a < 0 ? -low : low);`;

export function toInt32(out: Prelude, shape: Shape, floats: C): C {
  return out.apply(`to_int32_${nameOf(shape)}`, withLane(shape, "i32"), [[shape, floats]], () => {
    if (shape.lanes === 1) return SCALAR_TO_INT32;
    const rest = `(a - ${floatFunction(out, shape, "floor", "(a * 0x1p-32)")} * 0x1p32)`;
    // The rest of an infinity is NaN, which the comparison turns into 0.
    const wrapped = plainExtreme(out, shape, "max", constant(out, shape, 0), rest);
    return `a = ${floatFunction(out, shape, "trunc", "a")};\nreturn ${roundedBits(out, shape, wrapped)};`;
  });
}

/** A value that a plain conversion to the cell's type turns into what JavaScript would store. */
export function storable(out: Prelude, shape: Shape, element: Element, value: C): [Shape, C] {
  const integers = withLane(shape, "i32");
  if (element === "u8clamped") {
    const positive = plainExtreme(out, shape, "max", constant(out, shape, 0), value);
    if (shape.lane === "i8") return [shape, positive];
    const clamped = plainExtreme(out, shape, "min", positive, constant(out, shape, 255));
    return shape.lane === "f64" ? [integers, roundedBits(out, shape, clamped)] : [shape, clamped];
  }
  return shape.lane === "f64" && !isFloat(scalarOf(element)) ? [integers, toInt32(out, shape, value)] : [shape, value];
}

/** What `value` reads back as after a store into such a cell. */
export function printStored(out: Prelude, shape: Shape, element: Element, value: C): C {
  const cell = scalarOf(element);
  if (cell === "f64") return value;
  if (cell === "f32") {
    const rounded = convert(out, withLane(shape, cell), "f64", convert(out, shape, cell, value));
    return shape.lane === "f64" ? rounded : toInt32(out, withLane(shape, "f64"), rounded);
  }
  const [integers, ready] = storable(out, shape, element, value);
  if (cell === "u32") return convert(out, withLane(shape, cell), shape.lane, convert(out, integers, cell, ready));
  const spare = element === "u8clamped" ? 0 : 32 - bitsOf(cell);
  if (spare === 0) return convert(out, integers, shape.lane, ready);
  const raised = `(${out.cast(withLane(shape, "u32"), ready)} << ${spare})`;
  const wrapped = cell.startsWith("u") ? `(${ready} & ${-1 >>> spare})` : `(${out.cast(integers, raised)} >> ${spare})`;
  return convert(out, integers, shape.lane, wrapped);
}
