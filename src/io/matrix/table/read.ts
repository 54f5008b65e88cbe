// CSV, TSV and space-separated tables.
import { quote } from "../../../system/errors.js";
import type { FormatReader, Source } from "../source.js";
import { Role, scanRow } from "./clean-row.js";
import { layOut, planOf } from "./layout.js";
import { valueAt, walkRows } from "./rows.js";
import { openTableText } from "./text.js";
import { readTriplets } from "./triplets.js";

const BATCH_CELLS = 1 << 16;

export function noteTotals(rowNames: readonly string[] | undefined, { path, onNote }: Source): void {
  const last = rowNames?.at(-1) ?? "";
  if (/^(grand )?(totals?|sum)\b/i.test(last))
    onNote(`${path}: the last row, ${quote(last)}, is read as data; remove it if it sums the others`);
}

export const readTable: FormatReader = async (source, sink) => {
  const text = await openTableText(source);
  const layout = layOut(text, source);
  if (layout.triplets) return readTriplets(text, layout, layout.triplets, source, sink);
  let plan = planOf(layout);
  const { columns, roles } = plan;
  const take = sink.dense({ columns, place: { path: source.path, line: layout.body[0].line } });
  const batch = new Float64Array(columns * Math.ceil(BATCH_CELLS / columns));
  const rowNames: string[] | undefined = roles.includes(Role.name) ? [] : undefined;
  let [rows, filled] = [0, 0];
  function endRow(): void {
    rows++;
    if ((filled += columns) < batch.length) return;
    take(batch);
    filled = 0;
  }
  await walkRows(text, layout, source, {
    clean(bytes, start) {
      const next = scanRow(bytes, start, plan, batch, filled, rowNames);
      if (next >= 0) endRow();
      return next;
    },
    parsed(row) {
      let slot = filled;
      roles.forEach((role, field) => {
        if (role === Role.value) batch[slot++] = valueAt(row, field, layout, source);
        else if (role === Role.name) rowNames?.push(row.cells[field] ?? "");
      });
      // This row may have settled the decimal mark.
      if (plan.mark < 0) plan = planOf(layout);
      endRow();
    },
  });
  take(batch.subarray(0, filled));
  noteTotals(rowNames, source);
  return { rows, columns, rowNames, columnNames: layout.columnNames };
};
