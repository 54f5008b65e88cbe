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
    if (d === inner) return visit(rows[row], from + first[d] * (strides?.[d] ?? 1), at + first[d] * pitch, count);
    const rowOfZero = row * (used!.last[d] - used!.first[d] + 1) - used!.first[d];
    for (let index = first[d]; index <= last[d]; index++) {
      if (strides) descend(d + 1, 0, from + index * strides[d], at + index * pitch);
      else descend(d + 1, rowOfZero + index, 0, at + index * pitch);
    }
  }
  descend(0, 0, 0, origin / bytes);
}

/** Gives an array its first values, and checks their types. */
export function copyIn(placement: Placement, { views, zeroFrom }: Arena): void {
  const { plan, used, start, end } = placement;
  if (!used || plan.overwritten) return;
  const cells = cellsOf(views, plan.element);
  const bytes = ELEMENT_BYTES[plan.element];
  if (plan.origin !== "argument") {
    if (plan.fill === undefined) return;
    const stop = Object.is(plan.fill, 0) ? Math.min(end, Math.ceil(zeroFrom / bytes) * bytes) : end;
    // Only a fill of bytes is a `memset` in shared memory.
    if (Object.is(plan.fill, 0)) views.u8.fill(0, start, stop);
    else cells.fill(plan.fill, start / bytes, stop / bytes);
    return;
  }
  if (plan.rank === 0) return storeScalar(placement, cells, start / bytes);
  const loops = rowLoopsFor(plan);
  const read = plan.element === "bool" ? loops.readBooleans : loops.readNumbers;
  forEachRun(placement, used, (row, from, at, count) => {
    if (typeof row === "string") loops.readText(row, from, cells, at, count);
    else if (!Array.isArray(row) && count >= BLOCK_COPY_CELLS) {
      cells.set(count === row.length ? row : row.subarray(from, from + count), at);
    } else if (!read(row, from, cells, at, count)) {
      throw new Refusal(`a cell of ${plan.name} is not a ${plan.element === "bool" ? "boolean" : "number"}`);
    }
  });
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

/** Whether no first value of an array is negative, -0 or NaN. It must have been copied in. */
export function startsNonNegative(placement: Placement, views: Views): boolean {
  const { plan, used, start } = placement;
  if (!used || plan.overwritten) return true;
  if (plan.origin !== "argument") return allNonNegative(Float64Array.of(plan.fill ?? 0), 0, 1);
  const cells = cellsOf(views, plan.element);
  if (plan.rank === 0) return allNonNegative(cells, start / ELEMENT_BYTES[plan.element], 1);
  let result = true;
  forEachRun(placement, used, (_row, _from, at, count) => (result &&= allNonNegative(cells, at, count)));
  return result;
}

function allNonNegative(cells: NumericArray, at: number, count: number): boolean {
  for (let index = at; index < at + count; index++) {
    if (!(cells[index] >= 0) || Object.is(cells[index], -0)) return false;
  }
  return true;
}
