// Measures a table's trials, and prints it.
import { Unavailable, type Figures, type Result, type Table, type Trial } from "./suite.js";

export type Row = Omit<Trial, "measure"> &
  ((Result & { readonly status: "measured" }) | { readonly status: "skipped" | "FAILED"; readonly reason: string });

export type Report = Omit<Table, "trials"> & { readonly suite: string; readonly rows: readonly Row[] };

export function labelOf({ name, n, variant }: Omit<Trial, "measure">): string {
  return [name, n && `n = ${n.toLocaleString("en")}`, variant].filter(Boolean).join(", ");
}

export async function runTrial({ measure, ...trial }: Trial): Promise<Row> {
  const showProgress = (text: string): unknown => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);
  showProgress(`measuring ${labelOf(trial)}`);
  try {
    return { ...trial, status: "measured", ...(await measure()) };
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    return { ...trial, status: error instanceof Unavailable ? "skipped" : "FAILED", reason };
  } finally {
    showProgress("");
  }
}

export function formatNumber(value: number): string {
  return Math.abs(value) >= 100 ? Math.round(value).toLocaleString("en") : value.toPrecision(3);
}

function verdictOf({ value, floor, goal, limit }: Result): string {
  if (limit !== undefined) return value <= limit ? "met" : "MISSED";
  if (floor !== undefined && !(value >= floor)) return "MISSED";
  if (goal === undefined) return floor === undefined ? "" : "met";
  if (value >= goal) return "goal met";
  return floor === undefined ? "goal MISSED" : "floor met";
}

function cellsOf(row: Row, { heading, unit }: Report): Figures[] {
  const key = { case: row.name, n: row.n?.toLocaleString("en") ?? "", variant: row.variant ?? "" };
  if (row.status !== "measured") return [key, {}, { verdict: row.status }];
  const target = (value?: number): string => (value === undefined ? "" : `${value}${unit}`);
  const judged = { [heading]: formatNumber(row.value) + unit };
  const targets = { floor: target(row.floor), goal: target(row.goal), limit: target(row.limit) };
  return [key, row.figures, { ...judged, ...targets, verdict: verdictOf(row) }];
}

/** A row on one line, for those who watch a long run or cut it short. */
export function formatProgress(row: Row, { heading, unit }: Omit<Table, "trials">): string {
  if (row.status !== "measured") return `${labelOf(row)}: ${row.status}: ${row.reason}`;
  const figures = Object.entries(row.figures).map(
    ([name, figure]) => `${name} ${typeof figure === "number" ? formatNumber(figure) : figure}`,
  );
  return `${labelOf(row)}: ${[`${heading} ${formatNumber(row.value)}${unit}`, ...figures].join("; ")}`;
}

export function formatReport(report: Report): string {
  const parts = report.rows.map((row) => cellsOf(row, report));
  const rows = parts.map((groups): Figures => Object.assign({}, ...groups));
  const figures = new Set(parts.flatMap(([, middle]) => Object.keys(middle)));
  const headings = ["case", "n", "variant", ...figures, report.heading, "floor", "goal", "limit", "verdict"];
  const columns = headings.flatMap((heading) => {
    const cells = rows.map(({ [heading]: cell = "" }) => (typeof cell === "number" ? formatNumber(cell) : cell));
    if (cells.every((cell) => cell === "")) return [];
    const width = Math.max(heading.length, ...cells.map((cell) => cell.length));
    const isNumeric = cells.every((cell) => /^(-?\d|$)/.test(cell));
    return [[heading, ...cells].map((cell) => (isNumeric ? cell.padStart(width) : cell.padEnd(width)))];
  });
  const lines = columns[0].map((_, line) =>
    columns
      .map((column) => column[line])
      .join("  ")
      .trimEnd(),
  );
  const reasons = report.rows.flatMap((row) =>
    "reason" in row ? [`${row.status}: ${labelOf(row)}: ${row.reason}`] : [],
  );
  return ["", `${report.suite}: ${report.title}`, ...(report.note ? [report.note] : []), "", ...lines, ...reasons].join(
    "\n",
  );
}
