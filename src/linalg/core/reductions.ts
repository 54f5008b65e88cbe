// Sums, extremes and norms of each row. Columns are the rows of the transpose, which costs nothing.
import { shapeText } from "../shape.js";
import { strideOf, type Panel } from "./panel.js";
import { isSparse, type Storage } from "./storage.js";

export type Statistic = "sum" | "mean" | "min" | "max" | "norm";
type Fold = "sum" | "min" | "max" | "magnitudes" | "largest" | "squares";

function step(fold: Fold, total: number, value: number): number {
  switch (fold) {
    case "sum":
      return total + value;
    case "min":
      return Math.min(total, value);
    case "max":
      return Math.max(total, value);
    case "magnitudes":
      return total + Math.abs(value);
    case "largest":
      return Math.max(total, Math.abs(value));
    case "squares":
      return total + value * value;
  }
}

/** Reads in the order of storage. Each row still takes its cells from left to right, times its scale. */
function foldRows(storage: Storage, fold: Fold, scales?: Float64Array): Float64Array {
  const { rows, columns, transposed } = storage;
  const totals = new Float64Array(rows).fill(fold === "min" ? Infinity : fold === "max" ? -Infinity : 0);
  if (!isSparse(storage)) {
    const [cells, stride] = [storage.cells, strideOf(storage)];
    const [lines, length] = transposed ? [columns, rows] : [rows, columns];
    for (let line = 0; line < lines; line++) {
      for (let at = 0; at < length; at++) {
        const row = transposed ? at : line;
        totals[row] = step(fold, totals[row], cells[line * stride + at] * (scales ? scales[row] : 1));
      }
    }
    return totals;
  }
  const { rows: lines, rowStarts, columnIndices, values } = storage.asStored();
  const counts = new Int32Array(rows);
  for (let line = 0; line < lines; line++) {
    for (let at = rowStarts[line]; at < rowStarts[line + 1]; at++) {
      const row = transposed ? columnIndices[at] : line;
      totals[row] = step(fold, totals[row], values[at] * (scales ? scales[row] : 1));
      counts[row]++;
    }
  }
  return totals.map((total, row) => (counts[row] < columns ? step(fold, total, 0) : total));
}

/** A power of two, so that scaling is exact, under which squares neither overflow nor vanish. */
const scaleFor = (largest: number): number => (largest > 2 ** 400 ? 2 ** -600 : largest < 2 ** -400 ? 2 ** 600 : 1);

const asRow = (cells: Float64Array): Panel => ({ rows: 1, columns: cells.length, cells });

export function rowNorms(storage: Storage, order: number): Float64Array {
  if (order === 1) return foldRows(storage, "magnitudes");
  if (order === Infinity) return foldRows(storage, "largest");
  if (order !== 2) throw new RangeError(`the order of a norm is 1, 2 or Infinity, not ${String(order)}`);
  const scales = foldRows(storage, "largest").map(scaleFor);
  return foldRows(storage, "squares", scales).map((squares, row) => Math.sqrt(squares) / scales[row]);
}

export function rowStatistics(storage: Storage, statistic: Statistic): Float64Array {
  if (statistic === "norm") return rowNorms(storage, 2);
  if (statistic === "mean") return foldRows(storage, "sum").map((sum) => sum / storage.columns);
  if (statistic !== "sum" && storage.columns === 0 && storage.rows > 0)
    throw new RangeError(`an empty row or column has no ${statistic}`);
  return foldRows(storage, statistic);
}

/** From those of the rows, so that a view and its copy give the same bits. */
export function overall(storage: Storage, statistic: Statistic): number {
  const count = storage.rows * storage.columns;
  if (statistic === "mean") return overall(storage, "sum") / count;
  if (statistic === "norm") {
    const scale = scaleFor(largestOf(foldRows(storage, "largest")));
    const squares = foldRows(storage, "squares", new Float64Array(storage.rows).fill(scale));
    return Math.sqrt(foldRows(asRow(squares), "sum")[0]) / scale;
  }
  if (statistic !== "sum" && count === 0)
    throw new RangeError(`an empty (${shapeText(storage)}) array has no ${statistic}`);
  return foldRows(asRow(foldRows(storage, statistic)), statistic)[0];
}

export const largestOf = (magnitudes: Float64Array): number => foldRows(asRow(magnitudes), "largest")[0];
