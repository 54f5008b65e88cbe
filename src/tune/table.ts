import type { NestReport } from "./child.js";

const HEADINGS = ["r", "base", "task", "threads", "ms", "vs default", "rounds"];

/** By how many per cent the default is slower than the fastest finalist. */
export function defaultBehindBest({ rows }: NestReport): number {
  return 100 * (1 / rows[0].ratio - 1);
}

export function formatTable(report: NestReport): string {
  const { key, n, seconds, rows } = report;
  const cells = rows.map(({ r, base, task, threads, ratio, rounds }) =>
    [r, base, task, threads, (1000 * seconds * ratio).toFixed(1), `${ratio.toFixed(2)}x`, rounds].map(String),
  );
  const widths = HEADINGS.map((heading, at) => Math.max(heading.length, ...cells.map((row) => row[at].length)));
  const marks = rows.map(({ finalist, isDefault, chosen }) =>
    [finalist && "finalist", isDefault && "default", chosen && "chosen"].filter(Boolean).join(", "),
  );
  const line = (row: readonly string[], mark = ""): string =>
    `  ${row.map((cell, at) => cell.padStart(widths[at])).join("  ")}  ${mark}`.trimEnd();
  const distance = rows[0].isDefault
    ? "The default is the best finalist"
    : `The default takes ${defaultBehindBest(report).toFixed(0)}% longer than the best finalist`;
  const kept = rows.some(({ chosen, isDefault }) => chosen && isDefault) ? ", and stays: none is reliably better" : "";
  return [
    `${key.nest}: ${key.backend}, n = ${n}`,
    line(HEADINGS),
    ...cells.map((row, at) => line(row, marks[at])),
    `  ${distance}${kept}. Every candidate gave the same bits.`,
  ].join("\n");
}
