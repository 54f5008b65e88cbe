// NumPy's real types, as doubles.
import { FileError, type Place, quote } from "../../../system/errors.js";

type Getter = (view: DataView, at: number, little: boolean) => number;

export interface Field {
  readonly name: string;
  /** As NumPy writes it, such as `<f8`. */
  readonly type: string;
  readonly offset: number;
}

/** A plain type is one field with no name. */
export interface Dtype {
  readonly fields: readonly Field[];
  readonly itemBytes: number;
  readonly structured: boolean;
}

const QUAD_BIAS = 16383;
/** In two steps, since a power of two may be out of range where the result is not. */
const scaled = (value: number, power: number): number =>
  value && value * 2 ** (power >> 1) * 2 ** (power - (power >> 1));

const half: Getter = (view, at, little) => {
  const bits = view.getUint16(at, little);
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const finite = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction ? NaN : Infinity);
};

/** `significand` has its leading one at bit `point`. */
function wide(top: number, significand: bigint, point: number): number {
  const exponent = top & 0x7fff;
  const special = BigInt.asUintN(point, significand) ? NaN : Infinity;
  const size = exponent === 0x7fff ? special : scaled(Number(significand) / 2 ** point, exponent - QUAD_BIAS);
  return top >> 15 ? -size : size;
}

/** A byte-swapped file holds the same bytes from the other end. */
const extended =
  (size: number): Getter =>
  (view, at, little) =>
    wide(
      view.getUint16(little ? at + 8 : at + size - 10, little),
      view.getBigUint64(little ? at : at + size - 8, little),
      63,
    );

const quad: Getter = (view, at, little) => {
  const [low, high] = [
    view.getBigUint64(little ? at : at + 8, little),
    view.getBigUint64(little ? at + 8 : at, little),
  ];
  return wide(Number(high >> 48n), (1n << 112n) | (BigInt.asUintN(48, high) << 64n) | low, 112);
};

const GETTERS: Record<string, Getter> = {
  b1: (view, at) => (view.getUint8(at) ? 1 : 0),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) =>
    view.getInt32(little ? at + 4 : at, little) * 2 ** 32 + view.getUint32(little ? at : at + 4, little),
  u8: (view, at, little) =>
    view.getUint32(little ? at + 4 : at, little) * 2 ** 32 + view.getUint32(little ? at : at + 4, little),
  f2: half,
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
  f12: extended(12),
  f16: extended(16),
};

/** NumPy calls both x86's padded 80 bits and IEEE's 128 bits `f16`. Only the first stores its leading one. */
function isQuad(view: DataView, offset: number, step: number, little: boolean): boolean {
  let [someExtended, allQuad] = [false, true];
  for (let at = offset; at < view.byteLength; at += step) {
    const exponent = view.getUint16(little ? at + 8 : at + 6, little) & 0x7fff;
    const significand = view.getBigUint64(little ? at : at + 8, little);
    if (exponent === 0 ? significand !== 0n : significand >> 63n === 0n) return true;
    someExtended ||= exponent !== 0;
    const top = view.getUint16(little ? at + 14 : at, little) & 0x7fff;
    allQuad &&= top === 0 || Math.abs(top - QUAD_BIAS) < 1100;
  }
  return !someExtended && allQuad;
}

const NOT_REAL: Record<string, readonly [reason: string, help: string]> = {
  O: ["pickled Python objects, which can run code and are never read", "save it with .astype(float)"],
  c: ["complex numbers, which are not supported", "save the real part or the magnitudes instead"],
  S: ["text, not numbers", "save only the numbers"],
  U: ["text, not numbers", "save only the numbers"],
  M: ["dates, not numbers", "convert them to numbers first"],
  m: ["time spans, not numbers", "convert them to numbers first"],
};

function sizeOf(type: unknown, holder: string, place: Place): number {
  const code = typeof type === "string" ? /^[<>|](.+)$/.exec(type)?.[1] : undefined;
  if (code && Object.hasOwn(GETTERS, code)) return Number(code.slice(1));
  const [what, help] = NOT_REAL[code?.[0] ?? ""] ?? [
    `the unsupported type ${quote(String(type))}`,
    "save it as float64",
  ];
  throw new FileError(place, `${holder} holds ${what}`, help);
}

export function parseDtype(descr: unknown, place: Place): Dtype {
  if (!Array.isArray(descr)) {
    const itemBytes = sizeOf(descr, "this array", place);
    return { fields: [{ name: "", type: String(descr), offset: 0 }], itemBytes, structured: false };
  }
  const fields: Field[] = [];
  let offset = 0;
  for (const item of descr) {
    const [label, type, shape]: unknown[] = Array.isArray(item) ? item : [];
    // A field with a title is labelled (title, name).
    const name = String(Array.isArray(label) ? label[1] : label);
    const padding = name === "" && /^\|V(\d+)$/.exec(String(type));
    if (shape !== undefined)
      throw new FileError(place, `the field ${quote(name)} holds arrays`, "save one number in each field");
    if (!padding) fields.push({ name, type: String(type), offset });
    offset += padding ? Number(padding[1]) : sizeOf(type, `the field ${quote(name)}`, place);
  }
  if (fields.length === 0) throw new FileError(place, "these records have no fields", "save an array of numbers");
  return { fields, itemBytes: offset, structured: true };
}

/** The fields of each item of `bytes`, item after item. */
export function decodeItems(bytes: Uint8Array, { fields, itemBytes }: Dtype): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const cells = new Float64Array((bytes.length / itemBytes) * fields.length);
  fields.forEach(({ type, offset }, column) => {
    const [code, little] = [type.slice(1), type[0] !== ">"];
    const get = code === "f16" && isQuad(view, offset, itemBytes, little) ? quad : GETTERS[code];
    for (let to = column, at = offset; to < cells.length; to += fields.length, at += itemBytes)
      cells[to] = get(view, at, little);
  });
  return cells;
}
