// Loads and stores. Each touches the bytes of its own lanes and no others, which may belong to another thread.
import { LANE_BYTES, type Place, type ValueType } from "../../ir/kernel.js";
import { ELEMENT_BYTES } from "../../runtime/plan.js";
import { clampIntegers, integerBits, signedness } from "./convert.js";
import { printFormula } from "./formula.js";
import { byteIndices, integer, localType, op, SHAPE, shuffle, vector, type Wat } from "./text.js";
import type { FunctionWriter } from "./writer.js";

/** By the bytes of a lane: the instruction that doubles the width of the low lanes. */
const EXTEND: Readonly<Record<number, string>> = { 1: "i16x8.extend_low_i8x16", 2: "i32x4.extend_low_i16x8" };

/** By their number: the instruction that loads bytes into the low end of a vector. */
const LOAD_LOW: Readonly<Record<number, string>> = {
  2: "v128.load16_splat",
  4: "v128.load32_zero",
  8: "v128.load64_zero",
  16: "v128.load",
};

/** For a lane, the `offset=` immediate and the address operand. */
type Addresses = (lane: number) => string;

function addresses(out: FunctionWriter, place: Place): Addresses {
  const type = out.indexType;
  const base = out.share(type, printFormula(out, place.address));
  const at = (offset: number, address: Wat): string => (offset === 0 ? address : `offset=${offset} ${address}`);
  const stride = place.stride ?? ELEMENT_BYTES[place.element];
  if (typeof stride === "number" && stride >= 0) return (lane) => at(place.offset + lane * stride, base);
  // An immediate does not wrap, so it cannot make up for a sum that a negative stride has taken below 0.
  const first = place.offset === 0 ? base : out.share(type, op(`${type}.add`, base, integer(type, place.offset)));
  const step = out.share(type, printFormula(out, stride));
  return (lane) => (lane === 0 ? first : op(`${type}.add`, first, op(`${type}.mul`, step, integer(type, lane))));
}

function isAdjacent(place: Place): boolean {
  return place.stride === undefined || place.stride === ELEMENT_BYTES[place.element];
}

function isFloat(place: Place): boolean {
  return place.element === "f64" || place.element === "f32";
}

export function printLoad(out: FunctionWriter, type: ValueType, place: Place): Wat {
  const bytes = ELEMENT_BYTES[place.element];
  if (bytes > LANE_BYTES[type.lane] || (isFloat(place) && type.lane !== "f64")) {
    throw new Error(`${type.lane} lanes cannot hold ${place.element} cells`);
  }
  const at = addresses(out, place);
  const sign = signedness(place.element);
  const scalar = op(bytes === 4 ? "i32.load" : `i32.load${8 * bytes}_${sign}`, at(0));
  if (localType(type) === "i32") return scalar;

  const integerBytes = Math.min(LANE_BYTES[type.lane], 4);
  const uniform = type.lanes === 1 || place.stride === 0;
  let cells: Wat;
  if (uniform && bytes < integerBytes) {
    cells = op(integerBytes === 4 ? "i32x4.splat" : "i16x8.splat", scalar);
  } else {
    cells =
      isAdjacent(place) && !uniform
        ? op(LOAD_LOW[bytes * type.lanes], at(0))
        : gather(at, bytes, uniform ? 1 : type.lanes);
    for (let width = bytes; width < integerBytes; width *= 2) cells = op(`${EXTEND[width]}_${sign}`, cells);
  }
  if (type.lane !== "f64" || place.element === "f64") return cells;
  if (place.element === "f32") return op("f64x2.promote_low_f32x4", cells);
  return op(`f64x2.convert_low_i32x4_${place.element === "u32" ? "u" : "s"}`, cells);
}

/** Lanes past `count` repeat the first. */
function gather(at: Addresses, bytes: number, count: number): Wat {
  let cells = op(`v128.load${8 * bytes}_splat`, at(0));
  for (let lane = 1; lane < count; lane++) cells = laneAccess(`v128.load${8 * bytes}_lane`, at(lane), lane, cells);
  return cells;
}

/** The lane's number goes between the offset and the address. */
function laneAccess(instruction: string, address: string, lane: number, cells: Wat): Wat {
  return op(instruction, address.replace("(", `${lane} (`), cells);
}

export function printStore(out: FunctionWriter, type: ValueType, place: Place, value: Wat): void {
  const { element } = place;
  const bytes = ELEMENT_BYTES[element];
  const at = addresses(out, place);
  const store = (cells: Wat, spacing: number): void => storeCells(out, place, at, type.lanes, cells, spacing);
  if (type.lane === "f64") {
    if (element === "f64") return store(value, 8);
    if (element === "f32") return store(op("f32x4.demote_f64x2_zero", value), 4);
    return store(integerBits(out, element, value), 8);
  }
  const integers = element === "u8clamped" ? clampIntegers(out, type, value) : value;
  if (type.lanes === 1) return out.emit(storeInteger(place, at(0), integers));
  if (type.lane === "i32" && element === "f32") return store(op("f32x4.convert_i32x4_s", integers), 4);
  if (type.lane === "i32" && element === "f64") {
    for (const [half, pair] of [integers, shuffle(integers, 8, [1, 1])].entries()) {
      storeCells(out, place, (lane) => at(2 * half + lane), 2, op("f64x2.convert_low_i32x4_s", pair), 8);
    }
  } else if (bytes <= LANE_BYTES[type.lane]) {
    store(integers, LANE_BYTES[type.lane]);
  } else {
    for (let lane = 0; lane < type.lanes; lane++) {
      out.emit(storeInteger(place, at(lane), op(`${SHAPE[type.lane]}.extract_lane_s`, lane, integers)));
    }
  }
}

function storeInteger(place: Place, address: string, value: Wat): Wat {
  const { element } = place;
  if (isFloat(place)) return op(`${element}.store`, address, op(`${element}.convert_i32_s`, value));
  const bytes = ELEMENT_BYTES[element];
  return op(bytes === 4 ? "i32.store" : `i32.store${8 * bytes}`, address, value);
}

/** Stores `count` finished cells, which lie `spacing` bytes apart in the vector `value`. */
function storeCells(
  out: FunctionWriter,
  place: Place,
  at: Addresses,
  count: number,
  value: Wat,
  spacing: number,
): void {
  const bytes = ELEMENT_BYTES[place.element];
  const cells = out.share("v128", value);
  if (count > 1 && isAdjacent(place)) {
    out.emit(storeLane(at(0), bytes * count, 0, pack(cells, bytes, spacing)));
  } else {
    for (let lane = 0; lane < count; lane++) out.emit(storeLane(at(lane), bytes, (lane * spacing) / bytes, cells));
  }
}

function pack(cells: Wat, bytes: number, spacing: number): Wat {
  if (bytes === spacing) return cells;
  const picks = Array.from({ length: 16 / bytes }, (_, lane) => ((lane * spacing) % 16) / bytes);
  if (bytes === 4) return shuffle(cells, bytes, picks);
  // V8 rebuilds the pattern of an irregular shuffle at each use, but keeps that of a swizzle in a register.
  return op("i8x16.swizzle", cells, vector("i8", ...byteIndices(bytes, picks)));
}

function storeLane(address: string, bytes: number, lane: number, cells: Wat): Wat {
  if (bytes === 16) return op("v128.store", address, cells);
  // On x64 this is a plain move, where store64_lane is an extraction.
  if (bytes === 8 && lane === 0) return op("f64.store", address, op("f64x2.extract_lane", 0, cells));
  return laneAccess(`v128.store${8 * bytes}_lane`, address, lane, cells);
}
