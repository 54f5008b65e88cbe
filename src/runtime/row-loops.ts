// The loops that move cells between the caller's rows and kernel memory.
import type { NumericArray } from "./guards.js";
import type { ArrayPlan } from "./plan.js";

/** Each moves `count` cells between `row[from...]` and `cells[at...]`. A reader returns false at a cell of the wrong type. */
export interface RowLoops {
  readNumbers(row: ArrayLike<unknown>, from: number, cells: NumericArray, at: number, count: number): boolean;
  readBooleans(row: ArrayLike<unknown>, from: number, cells: NumericArray, at: number, count: number): boolean;
  readText(row: string, from: number, cells: NumericArray, at: number, count: number): boolean;
  writeNumbers(row: unknown[] | NumericArray, from: number, cells: NumericArray, at: number, count: number): void;
  writeBooleans(row: unknown[], from: number, cells: NumericArray, at: number, count: number): void;
}

/** Refers to nothing outside itself, so that it can be copied through its text. */
function createRowLoops(): RowLoops {
  return {
    readNumbers(row, from, cells, at, count) {
      for (let index = 0; index < count; index++) {
        const value = row[from + index];
        if (typeof value !== "number") return false;
        cells[at + index] = value;
      }
      return true;
    },
    readBooleans(row, from, cells, at, count) {
      for (let index = 0; index < count; index++) {
        const value = row[from + index];
        if (value !== true && value !== false) return false;
        cells[at + index] = value ? 1 : 0;
      }
      return true;
    },
    readText(row, from, cells, at, count) {
      for (let index = 0; index < count; index++) cells[at + index] = row.charCodeAt(from + index);
      return true;
    },
    writeNumbers(row, from, cells, at, count) {
      let index = 0;
      // Storing integers as integers lets a row of them keep its compact form.
      for (; index < count; index++) {
        const value = cells[at + index];
        const integer = value | 0;
        if (integer !== value || Object.is(value, -0)) break;
        row[from + index] = integer;
      }
      for (; index < count; index++) row[from + index] = cells[at + index];
    },
    writeBooleans(row, from, cells, at, count) {
      for (let index = 0; index < count; index++) row[from + index] = cells[at + index] !== 0;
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
