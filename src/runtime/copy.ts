// Copies arrays into kernel memory and back.
import type { Arena } from "./arena.js";
import { cellsAt, createScanner, MOST_CELLS, type Scanner } from "./cells.js";
import { endsInRow, type NumericArray, type Row } from "./guards.js";
import type { Placement } from "./layout.js";
import { Refusal } from "./outcome.js";
import { ELEMENT_BYTES } from "./plan.js";
import { rowLoopsFor } from "./row-loops.js";
import type { Span } from "./scope.js";

/** For fewer cells, a loop beats making a view and calling `set`. */
const BLOCK_COPY_CELLS = 48;

/** The same number. V8 holds the results of formulas as doubles, and loops that count in doubles are slower. */
function asInteger(value: number): number {
  return value < 2 ** 31 ? value | 0 : value;
}

/** A view of an array's storage that begins at byte `start`. */
function cellsOf({ plan, home, end }: Placement, { buffer, native }: Arena, start: number): NumericArray {
  const unshared = native?.unshared && end <= native.unshared.byteLength ? native.unshared : undefined;
  return cellsAt(home?.buffer ?? unshared ?? buffer, plan.element, start, end);
}

/** Visits each run of a span's cells that is unbroken both in the caller's row and in kernel memory. */
function forEachRun(
  placement: Placement,
  arena: Arena,
  { first, last }: Span,
  visit: (row: Row, from: number, cells: NumericArray, at: number, count: number) => void,
): void {
  const { plan, used, rows, strides, origin, start, pitches } = placement;
  const bytes = ELEMENT_BYTES[plan.element];
  let inner = plan.rank - 1;
  let count = last[inner] - first[inner] + 1;
  while (strides && inner > 0 && strides[inner - 1] === count && pitches[inner - 1] === count * bytes) {
    inner--;
    count *= last[inner] - first[inner] + 1;
  }
  let cells = cellsOf(placement, arena, start);
  let viewedFrom = start / bytes;

  function visitInParts(row: Row, from: number, at: number): void {
    for (let done = 0; done < count; done += MOST_CELLS) {
      const part = Math.min(count - done, MOST_CELLS);
      if (at + done < viewedFrom || at + done + part > viewedFrom + cells.length) {
        cells = cellsOf(placement, arena, (viewedFrom = at + done) * bytes);
      }
      visit(row, asInteger(from + done), cells, asInteger(at + done - viewedFrom), asInteger(part));
    }
  }

  function descend(d: number, row: number, from: number, at: number): void {
    const pitch = pitches[d] / bytes;
    if (d === inner) return visitInParts(rows[row], from + first[d] * (strides?.[d] ?? 1), at + first[d] * pitch);
    const rowOfZero = row * (used!.last[d] - used!.first[d] + 1) - used!.first[d];
    for (let index = first[d]; index <= last[d]; index++) {
      if (strides) descend(d + 1, 0, from + index * strides[d], at + index * pitch);
      else descend(d + 1, rowOfZero + index, 0, at + index * pitch);
    }
  }
  descend(0, 0, 0, origin / bytes);
}

/**
 * Gives an array its first values, and checks their types and that `copyOut` cannot fail. If `scan` is set, returns
 * whether none of them is negative, -0 or NaN; otherwise returns true.
 */
export function copyIn(placement: Placement, arena: Arena, scan: boolean): boolean {
  const { plan, used, written, start, home } = placement;
  if (!used) return true;
  const scanner = scan ? createScanner(plan.element) : undefined;
  if (plan.origin !== "argument" || plan.rank === 0) {
    if (plan.overwritten) return true;
    if (plan.origin === "argument") storeScalar(placement, cellsOf(placement, arena, start));
    else if (plan.fill === undefined) return true;
    else if (!home) fill(placement, plan.fill, arena);
    return scanner?.(cellsOf(placement, arena, start), 0, 1) ?? true;
  }
  try {
    if (plan.overwritten) probeRows(placement, used);
    return plan.overwritten || (home && !scanner) ? true : readRows(placement, arena, used, scanner);
  } catch (thrown) {
    const isReadOnly = written && thrown instanceof TypeError;
    throw isReadOnly ? new Refusal(`a cell of ${plan.name} is read-only`) : thrown;
  }
}

function probeRows({ plan, rows, strides }: Placement, used: Span): void {
  const [first, last] = endsInRow(used, strides);
  const loops = rowLoopsFor(plan);
  for (const row of rows) if (Array.isArray(row)) loops.probe(row, asInteger(first), asInteger(last - first + 1));
}

function readRows(placement: Placement, arena: Arena, used: Span, scanner: Scanner | undefined): boolean {
  const { plan, written, home } = placement;
  const loops = rowLoopsFor(plan);
  const read = plan.element === "bool" ? loops.readBooleans : loops.readNumbers;
  let passed = true;
  forEachRun(placement, arena, used, (row, from, cells, at, count) => {
    if (typeof row === "string") loops.readText(row, from, cells, at, count);
    else if (!Array.isArray(row) && (home || count >= BLOCK_COPY_CELLS)) {
      if (!home) cells.set(count === row.length ? row : row.subarray(from, from + count), at);
    } else if (!read(row, from, cells, at, count, written !== undefined && Array.isArray(row))) {
      throw new Refusal(`a cell of ${plan.name} is not a ${plan.element === "bool" ? "boolean" : "number"}`);
    }
    // Scanned now, while the run is in the cache.
    passed &&= scanner?.(cells, at, count) ?? true;
  });
  return passed;
}

function fill(placement: Placement, value: number, arena: Arena): void {
  const { plan, start, end } = placement;
  const stop = Object.is(value, 0) ? Math.min(end, arena.zeroFrom) : end;
  const bytes = ELEMENT_BYTES[plan.element];
  for (let from = start; from < stop; from += MOST_CELLS * bytes) {
    cellsOf(placement, arena, from).fill(value, 0, Math.ceil((stop - from) / bytes));
  }
}

function storeScalar({ plan, value }: Placement, cells: NumericArray): void {
  let number = value;
  if (plan.element === "bool") number = typeof value === "boolean" ? Number(value) : undefined;
  if (plan.element === "char")
    number = typeof value === "string" && value.length === 1 ? value.charCodeAt(0) : undefined;
  if (typeof number === "number") cells[0] = number;
  if (!Object.is(cells[0], number)) throw new Refusal(`${plan.name} is not of the declared type`);
}

export function copyOut(placement: Placement, arena: Arena): void {
  const { plan, written, home } = placement;
  if (!written || home || plan.rank === 0 || plan.origin === "local") return;
  const loops = rowLoopsFor(plan);
  forEachRun(placement, arena, written, (row, from, cells, at, count) => {
    if (plan.element === "bool") loops.writeBooleans(row as unknown[], from, cells, at, count);
    else if (ArrayBuffer.isView(row) && count >= BLOCK_COPY_CELLS) row.set(cells.subarray(at, at + count), from);
    else loops.writeNumbers(row as unknown[] | NumericArray, from, cells, at, count);
  });
}

/** After a run that failed, gives a filled array that was used in place its first values again. */
export function refill(placement: Placement, arena: Arena): void {
  const { plan, written, home } = placement;
  if (!written || !home || plan.origin !== "filled") return;
  forEachRun(placement, arena, written, (_row, _from, cells, at, count) => cells.fill(plan.fill ?? 0, at, at + count));
}

/** Undefined if the nest did not write it. */
export function readScalar(placement: Placement, arena: Arena): number | undefined {
  return placement.written && cellsOf(placement, arena, placement.start)[0];
}
