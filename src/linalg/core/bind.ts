// Stacking matrices.
import { shapeText } from "../shape.js";
import { RowWriter, type Csr } from "./csr.js";
import { copyPanel, newPanel, subPanel } from "./panel.js";
import { SparseView } from "./sparse-view.js";
import { csrOf, isSparse, panelOf, type Storage } from "./storage.js";

/** `rbind` puts the parts below one another, `cbind` side by side. The result is sparse if any part is. */
export function bind(name: "rbind" | "cbind", parts: readonly Storage[]): Storage {
  const [along, shared] = name === "rbind" ? (["rows", "columns"] as const) : (["columns", "rows"] as const);
  const misfit = parts.find((part) => part[shared] !== parts[0][shared]);
  if (misfit)
    throw new RangeError(
      `${name} needs the same number of ${shared}, but got ${shapeText(parts[0])} and ${shapeText(misfit)}`,
    );
  const length = parts.reduce((sum, part) => sum + part[along], 0);
  const [rows, columns] = name === "rbind" ? [length, parts[0].columns] : [parts[0].rows, length];
  if (parts.some(isSparse)) {
    const entries = parts.map(csrOf);
    const result = new RowWriter(
      rows,
      columns,
      entries.reduce((sum, part) => sum + part.values.length, 0),
    );
    for (const band of name === "rbind" ? entries.map((part) => [part]) : [entries]) writeSideBySide(result, band);
    return SparseView.of(result.finish());
  }
  const result = newPanel(rows, columns);
  let offset = 0;
  for (const part of parts) {
    const [row, column] = name === "rbind" ? [offset, 0] : [0, offset];
    copyPanel(subPanel(result, row, column, part.rows, part.columns), panelOf(part));
    offset += part[along];
  }
  return result;
}

function writeSideBySide(result: RowWriter, parts: readonly Csr[]): void {
  for (let i = 0; i < parts[0].rows; i++) {
    let shift = 0;
    for (const part of parts) {
      result.pushEntries(part, part.rowStarts[i], part.rowStarts[i + 1], shift);
      shift += part.columns;
    }
    result.endRow();
  }
}
