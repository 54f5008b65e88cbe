// Rectangles of cells in flat arrays: what views and kernels work on.

/** Cell (i, j) is `cells[i * stride + j]`, or `cells[j * stride + i]` if transposed. A dense block is a panel too. */
export interface Panel {
  readonly rows: number;
  readonly columns: number;
  readonly cells: Float64Array;
  /** By default there are no gaps. */
  readonly stride?: number;
  readonly transposed?: boolean;
}

export const strideOf = (panel: Panel): number => panel.stride ?? (panel.transposed ? panel.rows : panel.columns);

/** How far apart two neighbours in a column are, and two in a row. */
export function stepsOf(panel: Panel): [down: number, across: number] {
  return panel.transposed ? [1, strideOf(panel)] : [strideOf(panel), 1];
}

export function newPanel(rows: number, columns: number): Panel {
  try {
    return { rows, columns, cells: new Float64Array(rows * columns) };
  } catch (cause) {
    const size = ((rows * columns * 8) / 2 ** 30).toFixed(1);
    const advice = "use a sparse or a distributed one";
    throw new RangeError(`a dense ${rows} by ${columns} matrix needs ${size} GiB and does not fit; ${advice}`, {
      cause,
    });
  }
}

export function transposePanel(panel: Panel): Panel {
  const { rows, columns, cells, transposed } = panel;
  return { rows: columns, columns: rows, cells, stride: strideOf(panel), transposed: !transposed };
}

/** A view of `rows` by `columns` cells from (`row`, `column`). Its array holds no more than it spans. */
export function subPanel(panel: Panel, row: number, column: number, rows: number, columns: number): Panel {
  const [down, across] = stepsOf(panel);
  const first = row * down + column * across;
  const span = rows === 0 || columns === 0 ? 0 : (rows - 1) * down + (columns - 1) * across + 1;
  const cells = panel.cells.subarray(first, first + span);
  return { rows, columns, cells, stride: strideOf(panel), transposed: panel.transposed };
}

/** Whether the cells lie in row-major order with no gaps. */
function isPacked(panel: Panel): boolean {
  const [down, across] = stepsOf(panel);
  return (panel.rows <= 1 || down === panel.columns) && (panel.columns <= 1 || across === 1);
}

/** Whether the spans of two panels meet, even if no cell is in both. */
export function overlap({ cells: a }: Panel, { cells: b }: Panel): boolean {
  return (
    a.buffer === b.buffer && a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength
  );
}

// Rows that a transposing copy reads together, so that each cache line is fetched once.
const STRIP = 32;

/** The two have one shape, and do not overlap. */
export function copyPanel(target: Panel, source: Panel): void {
  if (target.transposed) return copyPanel(transposePanel(target), transposePanel(source));
  const { rows, columns, cells: to } = target;
  const from = source.cells;
  if (isPacked(target) && isPacked(source)) return to.set(from.subarray(0, rows * columns));
  const stride = strideOf(target);
  const [down, across] = stepsOf(source);
  const width = source.transposed ? STRIP : columns;
  for (let first = 0; first < columns; first += width) {
    const end = Math.min(first + width, columns);
    for (let i = 0; i < rows; i++) for (let j = first; j < end; j++) to[i * stride + j] = from[i * down + j * across];
  }
}

/** A packed copy. */
export function clonePanel(panel: Panel): Panel {
  const copy = newPanel(panel.rows, panel.columns);
  copyPanel(copy, panel);
  return copy;
}

/** The panel itself if its rows are contiguous, else a copy whose rows are. */
export const byRows = (panel: Panel): Panel => (panel.transposed ? clonePanel(panel) : panel);

/** Row-major: the storage itself if it is packed, else a copy. */
export function packedCells(panel: Panel): Float64Array {
  if (!isPacked(panel)) return clonePanel(panel).cells;
  const length = panel.rows * panel.columns;
  return panel.cells.length === length ? panel.cells : panel.cells.subarray(0, length);
}
