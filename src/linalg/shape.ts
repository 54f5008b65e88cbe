// Checks that vectors and matrices share.

export function checkedSize(size: number, what: string): number {
  if (Number.isSafeInteger(size) && size >= 0) return size;
  throw new RangeError(`${what} must be a whole number from 0, not ${String(size)}`);
}

export const isIndex = (index: unknown, size: number): index is number =>
  Number.isInteger(index) && (index as number) >= 0 && (index as number) < size;

export interface Shaped {
  readonly rows: number;
  readonly columns: number;
}

export const shapeText = ({ rows, columns }: Shaped): string => `${rows} by ${columns}`;

export const sameShape = (a: Shaped, b: Shaped): boolean => a.rows === b.rows && a.columns === b.columns;

export function checkProduct(left: Shaped, right: Shaped, target?: Shaped): void {
  if (left.columns !== right.rows)
    throw new RangeError(
      `cannot multiply a ${shapeText(left)} matrix by a ${shapeText(right)} one: ` +
        `the left has ${left.columns} columns and the right has ${right.rows} rows`,
    );
  if (target && (target.rows !== left.rows || target.columns !== right.columns))
    throw new RangeError(`a ${left.rows} by ${right.columns} product does not fit a ${shapeText(target)} matrix`);
}

export function checkCell(shape: Shaped, row: number, column: number): void {
  if (!isIndex(row, shape.rows) || !isIndex(column, shape.columns))
    throw new RangeError(`a ${shapeText(shape)} matrix has no cell (${row}, ${column})`);
}

/** The length of the half-open range, which must lie within `size`. */
export function rangeLength(start: number, end: number, size: number, what: string): number {
  if (isIndex(start, size + 1) && isIndex(end, size + 1) && start <= end) return end - start;
  throw new RangeError(`cannot slice ${what} from ${start} to ${end}: the range must ascend, within 0 to ${size}`);
}

export const checkedShape = (rows: number, columns: number): [rows: number, columns: number] => [
  checkedSize(rows, "the number of rows"),
  checkedSize(columns, "the number of columns"),
];
