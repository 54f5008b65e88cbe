// Figures and names as people read them.
import { printable } from "../report.js";

export interface Table {
  readonly headings: readonly string[];
  /** The first cell of a row is a name, and the others are figures. */
  readonly rows: readonly (readonly string[])[];
}

const LONGEST_NAME = 60;
const MOST_ROWS = 25;

export function figure(value: number): string {
  const rounded = Number(value.toPrecision(6));
  const size = Math.abs(rounded);
  return size !== 0 && (size >= 1e7 || size < 1e-4) ? rounded.toExponential() : String(rounded);
}

export const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

/** The name that the file gives, kept short, or else the number from 0. */
export function nameAt(names: readonly string[] | undefined, index: number, noun: "row" | "column"): string {
  const letters = [...printable(names?.[index] || `${noun} ${index}`)];
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 3).join("")}...` : letters.join("");
}

/** The places of the largest values, largest first. */
export function largest(values: ArrayLike<number>, count: number): number[] {
  const best: number[] = [];
  for (let at = 0; at < values.length; at++) {
    let place = best.length;
    while (place > 0 && values[at] > values[best[place - 1]]) place--;
    if (place >= count) continue;
    best.splice(place, 0, at);
    best.length = Math.min(best.length, count);
  }
  return best;
}

export function formatTable({ headings, rows }: Table): string {
  const shown = [headings, ...rows.slice(0, MOST_ROWS)];
  const widths = headings.map((_, column) => Math.max(...shown.map((row) => row[column].length)));
  const lines = shown.map((row) =>
    row.map((cell, at) => (at === 0 ? cell.padEnd(widths[at]) : cell.padStart(widths[at]))).join("  "),
  );
  if (rows.length > MOST_ROWS) lines.push(`and ${rows.length - MOST_ROWS} more; --json prints all`);
  return lines.join("\n");
}
