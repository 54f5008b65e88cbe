// Matrices and vectors as text. Only the cells that are shown are read.
import { getCell, isSparse, type Storage } from "./storage.js";

const [MOST_SHOWN, EDGE, DIGITS] = [10, 4, 6];

/** The indices to show, with undefined where some are left out. */
function shown(size: number): (number | undefined)[] {
  const run = (first: number, length: number): number[] => Array.from({ length }, (_, at) => first + at);
  return size <= MOST_SHOWN ? run(0, size) : [...run(0, EDGE), undefined, ...run(size - EDGE, EDGE)];
}

function numberText(value: number): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return String(value);
  const rounded = Number(value.toPrecision(DIGITS));
  return Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 10 ** DIGITS ? rounded.toExponential() : String(rounded);
}

/** A heading, then the cells in aligned columns. The zeros of a sparse array are dots. */
export function print(heading: string, storage: Storage): string {
  const title = isSparse(storage) ? `${heading}, ${storage.asStored().values.length} stored` : heading;
  if (storage.rows === 0 || storage.columns === 0) return title;
  const cellText = (row?: number, column?: number): string => {
    if (row === undefined || column === undefined) return "...";
    const value = getCell(storage, row, column);
    return value === 0 && isSparse(storage) ? "." : numberText(value);
  };
  const table = shown(storage.rows).map((row) => shown(storage.columns).map((column) => cellText(row, column)));
  const widths = table[0].map((_, at) => Math.max(...table.map((line) => line[at].length)));
  return [title, ...table.map((line) => line.map((text, at) => text.padStart(widths[at] + 2)).join(""))].join("\n");
}
