// The files of `saveMatrix` and `DistributedMatrix.save`, a block at a time.
import { isSparseBlock } from "../../linalg/distributed/layouts/pieces.js";
import { MatrixFile, type PlacedSection } from "../../linalg/store/matrix-file.js";
import { FileError } from "../../system/errors.js";
import type { FormatReader, MatrixSink } from "./source.js";

export const readSaved: FormatReader = async ({ path, gzipped, mostBytes, options }, sink) => {
  if (gzipped || mostBytes === Infinity) {
    throw new FileError({ path }, "a saved matrix cannot be read from gzip or a pipe", "unpack it into a file first");
  }
  const file = new MatrixFile(path);
  try {
    const { rows, columns, sparse } = file.grid;
    let bytes = 0;
    const onRead = (section: PlacedSection): void =>
      options.onProgress?.({ bytes: (bytes += section.bytes), total: mostBytes });
    (sparse ? feedEntries : feedRows)(file, sink, onRead);
    const keys = file.rowKeys?.toSorted((a, b) => a.row - b.row).flatMap((section) => file.readRowKeys(section)[1]);
    return { rows, columns, rowNames: keys?.map(String) };
  } finally {
    file.close();
  }
};

function feedEntries(file: MatrixFile, sink: MatrixSink, onRead: (section: PlacedSection) => void): void {
  const { rows, columns, entries, blockRows, blockColumns } = file.grid;
  const put = sink.sparse({ rows, columns, entries, place: { path: file.path } });
  for (const section of file.blocks) {
    const [[down, across], block] = file.readBlock(section);
    if (!isSparseBlock(block)) throw new Error("a sparse matrix holds a dense block");
    for (let row = 0; row < block.rows; row++) {
      for (let at = block.rowStarts[row]; at < block.rowStarts[row + 1]; at++) {
        put(down * blockRows + row, across * blockColumns + block.columnIndices[at], block.values[at]);
      }
    }
    onRead(section);
  }
}

function feedRows(file: MatrixFile, sink: MatrixSink, onRead: (section: PlacedSection) => void): void {
  const { rows, columns, blockRows, blockColumns } = file.grid;
  const take = sink.dense({ rows, columns, place: { path: file.path } });
  const sections = file.blocks.toSorted((a, b) => b.row - a.row);
  for (let down = 0; down * blockRows < rows; down++) {
    const band = new Float64Array(Math.min(blockRows, rows - down * blockRows) * columns);
    while (sections.at(-1)?.row === down) {
      const section = sections.pop()!;
      const [[, across], block] = file.readBlock(section);
      if (isSparseBlock(block)) throw new Error("a dense matrix holds a sparse block");
      for (let row = 0; row < block.rows; row++) {
        const cells = block.cells.subarray(row * block.columns, (row + 1) * block.columns);
        band.set(cells, row * columns + across * blockColumns);
      }
      onRead(section);
    }
    take(band);
  }
}
