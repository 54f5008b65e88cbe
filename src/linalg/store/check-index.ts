// What an index must satisfy. Checksums show that a file is as it was written; this, that its writer was right.
import type { Grid } from "../distributed/blocks.js";
import { blockCounts, blockShape } from "../distributed/grid.js";
import { isIndex } from "../shape.js";
import { entriesInSection, type Index, type Section } from "./format.js";

const isCount = (value: unknown): boolean => isIndex(value, 2 ** 53);

function fits({ kind, row, column, bytes }: Section, index: Index): boolean {
  const grid: Grid = { ...index, entries: 0 };
  const [down, across] = blockCounts(grid);
  if (!isCount(bytes) || !isIndex(row, down)) return false;
  if (kind === "rowKeys") return index.hasRowKeys && column === 0;
  if (kind !== "block" || !isIndex(column, across)) return false;
  const [rows, columns] = blockShape(grid, [row, column]);
  return index.sparse ? isCount(entriesInSection(bytes, rows)) : bytes === 8 * rows * columns;
}

export function problemWithIndex(index: Index): string | undefined {
  const { rows, columns, blockRows, blockColumns, sparse, layout, hasRowKeys, sections } = index;
  const hasShape = [rows, columns, blockRows, blockColumns].every(isCount) && blockRows > 0 && blockColumns > 0;
  const hasKind = typeof sparse === "boolean" && typeof hasRowKeys === "boolean" && typeof layout === "string";
  if (!hasShape || !hasKind || !Array.isArray(sections)) return "its index does not describe a matrix";
  const seen = new Set<string>();
  for (const section of sections as readonly Section[]) {
    if (!section || !fits(section, index)) return `section ${seen.size} does not fit the matrix`;
    const name = `${section.kind} (${section.row}, ${section.column})`;
    if (seen.has(name)) return `it has ${name} twice`;
    seen.add(name);
  }
  const runs = sections.filter(({ kind }) => kind === "rowKeys").length;
  return hasRowKeys && runs !== Math.ceil(rows / blockRows) ? "some of its row keys are missing" : undefined;
}
