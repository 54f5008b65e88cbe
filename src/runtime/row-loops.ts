// The loops that move cells between the caller's rows and kernel memory.
import type { NumericArray } from "./guards.js";
import type { ArrayPlan } from "./plan.js";

/**
 * Returns false at a cell of the wrong type. With `probe`, it also stores each cell back, and so throws a TypeError at a
 * read-only one while nothing has changed. Only a store can tell, short of a descriptor for each cell.
 */
type Reader = (row: Cells, from: number, cells: NumericArray, at: number, count: number, probe: boolean) => boolean;
type Cells = Record<number, unknown>;

/** Each moves `count` cells between `row[from...]` and `cells[at...]`. */
export interface RowLoops {
  readNumbers: Reader;
  readBooleans: Reader;
  readText(row: string, from: number, cells: NumericArray, at: number, count: number): boolean;
  /** Probes as a reader does, but moves nothing and takes cells of any type, and holes. */
  probe(row: unknown[], from: number, count: number): void;
  writeNumbers(row: unknown[] | NumericArray, from: number, cells: NumericArray, at: number, count: number): void;
  writeBooleans(row: unknown[], from: number, cells: NumericArray, at: number, count: number): void;
}

/**
 * Numbers go four at a time, which saves V8 checks, and booleans without a branch on their values.
 * Refers to nothing outside itself, so that it can be copied through its text.
 */
function createRowLoops(): RowLoops {
  const booleans = [false, true];
  return {
    readNumbers(row, from, cells, at, count, probe) {
      let index = 0;
      for (; index + 3 < count; index += 4) {
        const inRow = from + index;
        const inCells = at + index;
        const a = row[inRow];
        const b = row[inRow + 1];
        const c = row[inRow + 2];
        const d = row[inRow + 3];
        if (typeof a !== "number" || typeof b !== "number" || typeof c !== "number" || typeof d !== "number")
          return false;
        cells[inCells] = a;
        cells[inCells + 1] = b;
        cells[inCells + 2] = c;
        cells[inCells + 3] = d;
        if (!probe) continue;
        row[inRow] = a;
        row[inRow + 1] = b;
        row[inRow + 2] = c;
        row[inRow + 3] = d;
      }
      for (; index < count; index++) {
        const value = row[from + index];
        if (typeof value !== "number") return false;
        cells[at + index] = value;
        if (probe) row[from + index] = value;
      }
      return true;
    },
    readBooleans(row, from, cells, at, count, probe) {
      let valid = 1;
      for (let index = 0; index < count; index++) {
        const value = row[from + index];
        const bit = +(value === true);
        valid &= bit | +(value === false);
        cells[at + index] = bit;
        if (probe && valid === 1) row[from + index] = value;
      }
      return valid === 1;
    },
    readText(row, from, cells, at, count) {
      for (let index = 0; index < count; index++) cells[at + index] = row.charCodeAt(from + index);
      return true;
    },
    probe(row, from, count) {
      const end = from + count;
      // It passes over holes, which must stay holes, and is faster than a loop that looks for them.
      row.some((value, at) => {
        if (at >= from && at < end) row[at] = value;
        return at >= end;
      });
    },
    writeNumbers(row, from, cells, at, count) {
      let index = 0;
      // Storing integers as integers lets a row of them keep its compact form.
      for (; index + 3 < count; index += 4) {
        const inRow = from + index;
        const inCells = at + index;
        const a = cells[inCells];
        const b = cells[inCells + 1];
        const c = cells[inCells + 2];
        const d = cells[inCells + 3];
        if ((a | 0) !== a || (b | 0) !== b || (c | 0) !== c || (d | 0) !== d) break;
        if (Object.is(a, -0) || Object.is(b, -0) || Object.is(c, -0) || Object.is(d, -0)) break;
        row[inRow] = a | 0;
        row[inRow + 1] = b | 0;
        row[inRow + 2] = c | 0;
        row[inRow + 3] = d | 0;
      }
      for (; index < count && Object.is(cells[at + index] | 0, cells[at + index]); index++)
        row[from + index] = cells[at + index] | 0;
      for (; index + 3 < count; index += 4) {
        const inRow = from + index;
        const inCells = at + index;
        const a = cells[inCells];
        const b = cells[inCells + 1];
        const c = cells[inCells + 2];
        const d = cells[inCells + 3];
        row[inRow] = a;
        row[inRow + 1] = b;
        row[inRow + 2] = c;
        row[inRow + 3] = d;
      }
      for (; index < count; index++) row[from + index] = cells[at + index];
    },
    writeBooleans(row, from, cells, at, count) {
      for (let index = 0; index < count; index++) row[from + index] = booleans[cells[at + index] & 1];
    },
  };
}

const loopsOfArray = new WeakMap<ArrayPlan, RowLoops>();
let copies = 0;

/**
 * Loops for one array alone. Optimised code that has met rows in several of V8's representations converts each row
 * that it touches to the most general of them, which is slow and can box a user's doubles for good. A private copy
 * meets only the rows that the source loop would have met at that array's subscripts.
 */
export function rowLoopsFor(array: ArrayPlan): RowLoops {
  let loops = loopsOfArray.get(array);
  if (!loops) {
    try {
      // The number keeps V8 from reusing an earlier compilation, and with it that one's type feedback.
      loops = new Function(`"use strict"; return (${createRowLoops})(); // ${copies++}`)() as RowLoops;
    } catch {
      // Where code may not be made from text, all arrays share one set.
      loops = createRowLoops();
    }
    loopsOfArray.set(array, loops);
  }
  return loops;
}
