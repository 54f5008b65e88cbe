import { checkedSize, isIndex } from "./shape.js";

/** An in-core matrix of doubles, dense or sparse. */
export abstract class Matrix {
  readonly rows: number;
  readonly columns: number;

  constructor(rows: number, columns: number) {
    this.rows = checkedSize(rows, "the number of rows");
    this.columns = checkedSize(columns, "the number of columns");
  }

  get(row: number, column: number): number {
    this.checkCell(row, column);
    return this.cellAt(row, column);
  }

  abstract toArray(): number[][];

  protected abstract cellAt(row: number, column: number): number;

  protected checkCell(row: number, column: number): void {
    if (!isIndex(row, this.rows) || !isIndex(column, this.columns))
      throw new RangeError(`a ${this.rows} by ${this.columns} matrix has no cell (${row}, ${column})`);
  }
}
