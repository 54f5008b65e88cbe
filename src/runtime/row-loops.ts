// The loops that move cells between the caller's rows and kernel memory.
import type { NumericArray } from "./guards.js";
import type { ArrayPlan } from "./plan.js";

/** Each moves `count` cells between `row[from...]` and `cells[at...]`. A reader returns false at a cell of the wrong type. */
export interface RowLoops {
  readNumbers(row: ArrayLike<unknown>, from: number, cells: NumericArray, at: number, count: number): boolean;
  readBooleans(row: ArrayLike<unknown>, from: number, cells: NumericArray, at: number, count: number): boolean;
  readText(row: string, from: number, cells: NumericArray, at: number, count: number): boolean;
  /** Stores each cell back as it is, which shows a read-only one while nothing has changed. */
  isWritable(row: unknown[], from: number, count: number): boolean;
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
    readNumbers(row, from, cells, at, count) {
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
      }
      for (; index < count; index++) {
        const value = row[from + index];
        if (typeof value !== "number") return false;
        cells[at + index] = value;
      }
      return true;
    },
    readBooleans(row, from, cells, at, count) {
      let valid = 1;
      for (let index = 0; index < count; index++) {
        const value = row[from + index];
        const bit = +(value === true);
        valid &= bit | +(value === false);
        cells[at + index] = bit;
      }
      return valid === 1;
    },
    readText(row, from, cells, at, count) {
      for (let index = 0; index < count; index++) cells[at + index] = row.charCodeAt(from + index);
      return true;
    },
    isWritable(row, from, count) {
      try {
        // eslint-disable-next-line no-self-assign -- only a store tells, short of a descriptor for each cell
        for (let at = from, end = from + count; at < end; at++) if (at in row) row[at] = row[at];
        return true;
      } catch {
        return false;
      }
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
