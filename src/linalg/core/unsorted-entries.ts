// Entries in any order as compressed rows. Both sorts are stable, so those of one cell are summed in their order.
import { RowWriter, type Csr, type Zeros } from "./csr.js";

/** A batch holds a row, a column and a value, then those of the next entry, and so on. */
export function csrOfBatches(batches: readonly Float64Array[], rows: number, columns: number, zeros?: Zeros): Csr {
  // Each row is filled from its end, which leaves `starts` at its start.
  const starts = new Int32Array(rows + 1);
  for (const batch of batches) for (let at = 0; at < batch.length; at += 3) starts[batch[at]]++;
  for (let row = 0; row < rows; row++) starts[row + 1] += starts[row];
  const [indices, values] = [new Int32Array(starts[rows]), new Float64Array(starts[rows])];
  for (const batch of [...batches].reverse()) {
    for (let at = batch.length - 3; at >= 0; at -= 3) {
      const to = --starts[batch[at]];
      indices[to] = batch[at + 1];
      values[to] = batch[at + 2];
    }
  }
  return sortAndSum({ rows, columns, rowStarts: starts, columnIndices: indices, values }, zeros);
}

/** The entries are in their rows already, but a row's columns may be in any order, and repeat. */
export function sortAndSum({ rows, columns, rowStarts, columnIndices, values }: Csr, zeros?: Zeros): Csr {
  const writer = new RowWriter(rows, columns, values.length, zeros);
  for (let row = 0; row < rows; row++) writeRow(writer, columnIndices, values, rowStarts[row], rowStarts[row + 1]);
  return writer.finish();
}

/** Writes the entries from `first` to `end` as one row. */
export function writeRow(
  writer: RowWriter,
  indices: ArrayLike<number>,
  values: ArrayLike<number>,
  first: number,
  end: number,
): void {
  if (first === end) return writer.endRow();
  const order: number[] = [];
  for (let at = first; at < end; at++) order.push(at);
  order.sort((a, b) => indices[a] - indices[b]);
  for (let at = 0; at < order.length;) {
    const column = indices[order[at]];
    // Starting from 0 would lose the sign of -0.
    let sum = values[order[at++]];
    while (at < order.length && indices[order[at]] === column) sum += values[order[at++]];
    writer.push(column, sum);
  }
  writer.endRow();
}
