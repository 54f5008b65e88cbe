// Arithmetic cell by cell, and assignment. The right operand may be one number, one row or one column.
import { sameShape, shapeText, type Shaped } from "../shape.js";
import { RowWriter, type Csr } from "./csr.js";
import { clonePanel, copyPanel, newPanel, overlap, stepsOf, transposePanel, type Panel } from "./panel.js";
import { checkedCell } from "./plain-arrays.js";
import { SparseView } from "./sparse-view.js";
import { csrOf, emptySparse, getCell, isSparse, panelOf, type Storage } from "./storage.js";

/** `rsub` and `rdiv` take their operands the other way round. */
export type Operator = "add" | "sub" | "mul" | "div" | "rsub" | "rdiv";
export type CellFunction = (value: number, row: number, column: number) => number;

// A switch, since V8 inlines it into the loops below and would not inline one of six callbacks.
function apply(operator: Operator | "assign", x: number, y: number): number {
  switch (operator) {
    case "add":
      return x + y;
    case "sub":
      return x - y;
    case "mul":
      return x * y;
    case "div":
      return x / y;
    case "rsub":
      return y - x;
    case "rdiv":
      return y / x;
    case "assign":
      return y;
  }
}

const scalarPanel = (value: number): Panel => ({ rows: 1, columns: 1, cells: Float64Array.of(value) });

const wouldBeDense = (what: string, shape: Shaped): RangeError =>
  new RangeError(`${what} would fill a sparse ${shapeText(shape)} matrix; call toDense() first if you want that`);

/** A single row or column is repeated, by a step of 0. */
function repeatingSteps(panel: Panel): [down: number, across: number] {
  const [down, across] = stepsOf(panel);
  return [panel.rows === 1 ? 0 : down, panel.columns === 1 ? 0 : across];
}

function combinePanels(target: Panel, operator: Operator | "assign", left: Panel, right: Panel): Panel {
  if (target.transposed) {
    combinePanels(transposePanel(target), operator, transposePanel(left), transposePanel(right));
    return target;
  }
  const { rows, columns, cells } = target;
  const [[stride], [aDown, aAcross], [bDown, bAcross]] = [stepsOf(target), stepsOf(left), repeatingSteps(right)];
  const [a, b] = [left.cells, right.cells];
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++)
      cells[i * stride + j] = apply(operator, a[i * aDown + j * aAcross], b[i * bDown + j * bAcross]);
  }
  return target;
}

function mapEntries(csr: Csr, change: CellFunction): SparseView {
  const { rows, columns, rowStarts, columnIndices, values } = csr;
  const result = new RowWriter(rows, columns, values.length);
  for (let i = 0; i < rows; i++) {
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) {
      const j = columnIndices[at];
      result.push(j, checkedCell(change(values[at], i, j), i, j));
    }
    result.endRow();
  }
  return SparseView.of(result.finish());
}

function merge(operator: Operator, a: Csr, b: Csr): SparseView {
  const result = new RowWriter(a.rows, a.columns, Math.max(a.values.length, b.values.length));
  for (let i = 0; i < a.rows; i++) {
    const [aEnd, bEnd] = [a.rowStarts[i + 1], b.rowStarts[i + 1]];
    for (let p = a.rowStarts[i], q = b.rowStarts[i]; p < aEnd || q < bEnd;) {
      const aColumn = p < aEnd ? a.columnIndices[p] : a.columns;
      const bColumn = q < bEnd ? b.columnIndices[q] : a.columns;
      const x = aColumn <= bColumn ? a.values[p++] : 0;
      const y = bColumn <= aColumn ? b.values[q++] : 0;
      if (operator !== "mul" || aColumn === bColumn) result.push(Math.min(aColumn, bColumn), apply(operator, x, y));
    }
    result.endRow();
  }
  return SparseView.of(result.finish());
}

/** Undefined if the result has a value in every cell. */
function combineSparse(operator: Operator, left: SparseView, right: Storage | number): SparseView | undefined {
  if (typeof right === "number")
    return apply(operator, 0, right) === 0 ? mapEntries(left.csr, (x) => apply(operator, x, right)) : undefined;
  if (isSparse(right) && sameShape(left, right))
    return operator === "div" || operator === "rdiv" ? undefined : merge(operator, left.csr, right.csr);
  if (operator !== "mul" && (operator !== "div" || isSparse(right))) return undefined;
  const panel = panelOf(right);
  const [down, across] = repeatingSteps(panel);
  return mapEntries(left.csr, (x, i, j) => apply(operator, x, panel.cells[i * down + j * across]));
}

/** The result is dense only if an operand of its size is. */
export function combine(operator: Operator, left: Storage, right: Storage | number): Storage {
  const isWhole = typeof right !== "number" && sameShape(left, right);
  if (isSparse(left)) {
    const result = combineSparse(operator, left, right);
    if (result) return result;
    if (!isWhole || isSparse(right))
      throw wouldBeDense(`${operator}(${typeof right === "number" ? right : "..."})`, left);
  } else if (isWhole && isSparse(right) && (operator === "mul" || operator === "rdiv"))
    return combine(operator === "mul" ? "mul" : "div", right, left);
  const other = typeof right === "number" ? scalarPanel(right) : panelOf(right);
  return combinePanels(newPanel(left.rows, left.columns), operator, panelOf(left), other);
}

/** What can be read while `target` is written. */
function apartFrom(target: Panel, source: Storage | number): Panel {
  const panel = typeof source === "number" ? scalarPanel(source) : panelOf(source);
  return overlap(target, panel) ? clonePanel(panel) : panel;
}

export function combineInPlace(operator: Operator, target: Storage, right: Storage | number): void {
  if (isSparse(target)) {
    const result = combineSparse(operator, target, right);
    if (!result) throw wouldBeDense(`${operator}InPlace(${typeof right === "number" ? right : "..."})`, target);
    target.assign(result.csr);
  } else if (typeof right !== "number" && isSparse(right)) assign(target, combine(operator, target, right));
  else combinePanels(target, operator, target, apartFrom(target, right));
}

export function assign(target: Storage, source: Storage | number): void {
  const isWhole = typeof source !== "number" && sameShape(target, source);
  if (!isSparse(target)) {
    if (isWhole) copyPanel(target, apartFrom(target, source));
    else combinePanels(target, "assign", target, apartFrom(target, source));
  } else if (isWhole) target.assign(csrOf(source));
  else if (source === 0) target.assign(emptySparse(target.rows, target.columns).csr);
  else if (target.rows > 1 && target.columns > 1) throw wouldBeDense("assigning one number, row or column", target);
  else {
    const line = newPanel(target.rows, target.columns);
    assign(line, source);
    assign(target, line);
  }
}

/** The most cells of a sparse matrix that a function is called on one by one. */
const MOST_VISITS = 2 ** 26;

/** Calls `change` on every cell, stored or not. The result is new, so `change` may read the matrix. */
export function mapEveryCell(storage: Storage, change: CellFunction): Storage {
  const { rows, columns } = storage;
  const valueAt = (i: number, j: number): number => checkedCell(change(getCell(storage, i, j), i, j), i, j);
  if (!isSparse(storage)) {
    const result = newPanel(rows, columns);
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) result.cells[i * columns + j] = valueAt(i, j);
    return result;
  }
  if (rows * columns > MOST_VISITS)
    throw new RangeError(
      `a function of the position would visit every cell of a sparse ${shapeText(storage)} matrix; use mapStored()`,
    );
  const result = new RowWriter(rows, columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) result.push(j, valueAt(i, j));
    result.endRow();
  }
  return SparseView.of(result.finish());
}

/** If `change` reads no position, one call shows what it does to all the zeros of a sparse matrix. */
export function map(storage: Storage, change: CellFunction, readsPosition: boolean): Storage {
  if (!isSparse(storage)) return mapEveryCell(storage, change);
  const keepingZeros: CellFunction = (value, row, column) => {
    const result = checkedCell(change(value, row, column), row, column);
    if (value === 0 && result !== 0) throw wouldBeDense(`a map that takes 0 to ${result}`, storage);
    return result;
  };
  if (readsPosition) return mapEveryCell(storage, keepingZeros);
  keepingZeros(0, 0, 0);
  return mapEntries(storage.csr, change);
}

export const mapStored = (storage: Storage, change: CellFunction): Storage =>
  isSparse(storage) ? mapEntries(storage.csr, change) : mapEveryCell(storage, change);
