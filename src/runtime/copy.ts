// Copies arrays into kernel memory and back.
import type { Arena } from "./arena.js";
import type { NumericArray, Row } from "./guards.js";
import type { Placement } from "./layout.js";
import { Refusal } from "./outcome.js";
import { ELEMENT_BYTES, type Element, type Views } from "./plan.js";
import { rowLoopsFor } from "./row-loops.js";
import type { Span } from "./scope.js";

/** For fewer cells, a loop beats making a view and calling `set`. */
const BLOCK_COPY_CELLS = 48;

function cellsOf(views: Views, element: Element): NumericArray {
  return views[element === "bool" ? "u8" : element === "char" ? "u16" : element];
}

/** The same number. V8 holds the results of formulas as doubles, and loops that count in doubles are slower. */
function asInteger(value: number): number {
  return value < 2 ** 31 ? value | 0 : value;
}

/** Visits each run of a span's cells that is unbroken both in the caller's row and in kernel memory. */
function forEachRun(
  { plan, used, rows, strides, origin, pitches }: Placement,
  { first, last }: Span,
  visit: (row: Row, from: number, at: number, count: number) => void,
): void {
  const bytes = ELEMENT_BYTES[plan.element];
  let inner = plan.rank - 1;
  let count = last[inner] - first[inner] + 1;
  while (strides && inner > 0 && strides[inner - 1] === count && pitches[inner - 1] === count * bytes) {
    inner--;
    count *= last[inner] - first[inner] + 1;
  }
  function descend(d: number, row: number, from: number, at: number): void {
    const pitch = pitches[d] / bytes;
    if (d === inner) {
      const start = from + first[d] * (strides?.[d] ?? 1);
      return visit(rows[row], asInteger(start), asInteger(at + first[d] * pitch), asInteger(count));
    }
    const rowOfZero = row * (used!.last[d] - used!.first[d] + 1) - used!.first[d];
    for (let index = first[d]; index <= last[d]; index++) {
      if (strides) descend(d + 1, 0, from + index * strides[d], at + index * pitch);
      else descend(d + 1, rowOfZero + index, 0, at + index * pitch);
    }
  }
  descend(0, 0, 0, origin / bytes);
}

/**
 * Gives an array its first values, and checks their types. If `scan` is set, returns whether none of them is negative,
 * -0 or NaN; otherwise returns true.
 */
export function copyIn(placement: Placement, arena: Arena, scan: boolean): boolean {
  const { plan, used, start } = placement;
  if (!used || plan.overwritten) return true;
  const { views } = arena;
  const cells = cellsOf(views, plan.element);
  const passes = (at: number, count: number): boolean => !scan || allNonNegative(views.i32, plan.element, at, count);
  const first = start / ELEMENT_BYTES[plan.element];
  if (plan.origin !== "argument") {
    if (plan.fill === undefined) return true;
    fill(placement, plan.fill, arena);
    return passes(first, 1);
  }
  if (plan.rank === 0) {
    storeScalar(placement, cells, first);
    return passes(first, 1);
  }
  const loops = rowLoopsFor(plan);
  const read = plan.element === "bool" ? loops.readBooleans : loops.readNumbers;
  let passed = true;
  forEachRun(placement, used, (row, from, at, count) => {
    if (typeof row === "string") loops.readText(row, from, cells, at, count);
    else if (!Array.isArray(row) && count >= BLOCK_COPY_CELLS) {
      cells.set(count === row.length ? row : row.subarray(from, from + count), at);
    } else if (!read(row, from, cells, at, count)) {
      throw new Refusal(`a cell of ${plan.name} is not a ${plan.element === "bool" ? "boolean" : "number"}`);
    }
    // Scanned now, while the run is in the cache.
    passed &&= passes(at, count);
  });
  return passed;
}

function fill({ plan, start, end }: Placement, value: number, { views, zeroFrom }: Arena): void {
  const bytes = ELEMENT_BYTES[plan.element];
  const stop = Object.is(value, 0) ? Math.min(end, zeroFrom) : end;
  cellsOf(views, plan.element).fill(value, start / bytes, Math.ceil(stop / bytes));
}

function storeScalar({ plan, value }: Placement, cells: NumericArray, at: number): void {
  let number = value;
  if (plan.element === "bool") number = typeof value === "boolean" ? Number(value) : undefined;
  if (plan.element === "char")
    number = typeof value === "string" && value.length === 1 ? value.charCodeAt(0) : undefined;
  if (typeof number === "number") cells[at] = number;
  if (!Object.is(cells[at], number)) throw new Refusal(`${plan.name} is not of the declared type`);
}

export function copyOut(placement: Placement, views: Views): void {
  const { plan, written } = placement;
  if (!written || plan.rank === 0 || plan.origin === "local") return;
  const cells = cellsOf(views, plan.element);
  const loops = rowLoopsFor(plan);
  forEachRun(placement, written, (row, from, at, count) => {
    if (plan.element === "bool") loops.writeBooleans(row as unknown[], from, cells, at, count);
    else if (ArrayBuffer.isView(row) && count >= BLOCK_COPY_CELLS) row.set(cells.subarray(at, at + count), from);
    else loops.writeNumbers(row as unknown[] | NumericArray, from, cells, at, count);
  });
}

/** Undefined if the nest did not write it. */
export function readScalar({ plan, written, start }: Placement, views: Views): number | undefined {
  return written && cellsOf(views, plan.element)[start / ELEMENT_BYTES[plan.element]];
}

/** Works on the bits, without a branch: a float fails if its sign is set or it lies above Infinity. */
function allNonNegative(words: Int32Array, element: Element, at: number, count: number): boolean {
  let signs = 0;
  if (element === "f32") {
    for (let index = 0; index < count; index++) signs |= words[at + index] | (0x7f800000 - words[at + index]);
  } else if (element === "f64") {
    for (let index = 0; index < count; index++) {
      const low = 2 * (at + index);
      const high = words[low + 1];
      signs |= high | (0x7ff00000 - high - +(words[low] !== 0));
    }
  } else return false;
  return signs >= 0;
}
