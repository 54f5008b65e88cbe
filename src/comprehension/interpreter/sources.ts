// Every kind of source as an association list.
import { DenseMatrix, SparseMatrix } from "../../linalg/matrix.js";
import { isIndex } from "../../linalg/shape.js";
import { Vector } from "../../linalg/vector.js";
import { Dataset } from "../../runtime/dataset/dataset.js";
import { isArray } from "../../runtime/lists/sources.js";
import { TiledArray } from "../../runtime/tiled/tiled-array.js";
import { ProblemError } from "../language/problem.js";
import type { Place } from "../language/syntax.js";
import type { Storage } from "../query.js";
import { isIterable, isMonoid, isSparsifiable, List } from "../values.js";

const MAX_RANK = 32;

/** A group, a range or the value of a nested comprehension. It leaves the comprehension as an array. */
export class Bag extends List {}

export function plain(value: unknown): unknown {
  if (value instanceof Bag) return Array.from(value, plain);
  if (!Array.isArray(value)) return value;
  const items = value.map(plain);
  return items.every((item, at) => Object.is(item, value[at])) ? value : items;
}

/** What a host's value says about it, as its type does for the compiler. */
export function storageOf(host: unknown): Storage {
  const type = typeof host;
  if (type === "number" || type === "boolean" || type === "string") return { kind: "scalar", type };
  if (type === "function") return { kind: "function" };
  if (host instanceof Vector) return { kind: "dense", rank: 1 };
  if (host instanceof DenseMatrix) return { kind: "dense", rank: 2 };
  if (host instanceof SparseMatrix) return { kind: "sparse" };
  if (host instanceof TiledArray) return { kind: "tiled", rank: host.rank };
  if (host instanceof Dataset) return { kind: "dataset", recordType: "unknown" };
  if (isMonoid(host)) return { kind: "monoid" };
  let [rank, cell] = [0, host];
  for (; isArray(cell) && !isSparsifiable(cell) && rank < MAX_RANK; rank++) cell = cell[0];
  return typeof cell === "number" ? { kind: "nested", rank, cell: "number" } : { kind: "other" };
}

const isStoredArray = (source: unknown): boolean =>
  isArray(source) || source instanceof Vector || source instanceof DenseMatrix || source instanceof SparseMatrix;

export function itemsOf(source: unknown, at: Place): Iterable<unknown> {
  if (isSparsifiable(source)) {
    const items = source.sparsify();
    if (isIterable(items)) return items;
    throw new ProblemError(at, `sparsify() returned ${show(items)}`, "return a list or another in-core iterable");
  }
  if (source instanceof Vector) return source.cells().entries();
  if (source instanceof DenseMatrix) return denseEntries(source);
  if (source instanceof SparseMatrix) return sparseEntries(source);
  if (isArray(source)) return nestedEntries(source, [], at);
  if (isIterable(source)) return source;
  const help =
    source instanceof Promise
      ? "await it first"
      : "use an array, a range, a dataset, a comprehension, or an object with a sparsify() method";
  throw new ProblemError(at, `this is ${show(source)}, which has no elements`, help);
}

/** What a reduction combines: an array's cells, or any other source's items. */
export function* operandsOf(source: unknown, at: Place): Iterable<unknown> {
  const hasKeys = isStoredArray(source) && !isSparsifiable(source);
  for (const item of itemsOf(source, at)) yield hasKeys ? (item as unknown[])[1] : item;
}

/** The cell of an array, if it has one there. For any other source, nothing is known. */
export function cellsAt(source: unknown, subscripts: readonly unknown[], at: Place): unknown[] | undefined {
  if (!isStoredArray(source) || isSparsifiable(source)) return undefined;
  const [row, column] = subscripts;
  if (source instanceof SparseMatrix) {
    const position = isIndex(column, source.columns) ? source.positionOf(row as number, column) : -1;
    return position < 0 ? [] : [source.values[position]];
  }
  if (source instanceof DenseMatrix)
    return isIndex(row, source.rows) && isIndex(column, source.columns) ? [source.get(row, column)] : [];
  const wrongRank = (): Error =>
    new ProblemError(at, `this array's rank is not ${subscripts.length}`, "give one subscript for each dimension");
  if (source instanceof Vector) {
    if (!isIndex(row, source.length)) return [];
    if (subscripts.length > 1) throw wrongRank();
    return [source.get(row)];
  }
  let cell = source;
  for (const subscript of subscripts) {
    if (!isArray(cell)) throw wrongRank();
    if (!isIndex(subscript, cell.length)) return [];
    cell = cell[subscript];
  }
  if (isArray(cell)) throw wrongRank();
  return [cell];
}

function* nestedEntries(array: readonly unknown[], above: readonly number[], at: Place): Iterable<unknown> {
  if (above.length >= MAX_RANK)
    throw new ProblemError(at, `this array nests more than ${MAX_RANK} deep`, "see whether it contains itself");
  for (let index = 0; index < array.length; index++) {
    const cell = array[index];
    if (isArray(cell)) yield* nestedEntries(cell, [...above, index], at);
    else yield [above.length === 0 ? index : [...above, index], cell];
  }
}

function* denseEntries(matrix: DenseMatrix): Iterable<unknown> {
  for (let row = 0; row < matrix.rows; row++)
    for (let column = 0; column < matrix.columns; column++) yield [[row, column], matrix.get(row, column)];
}

function* sparseEntries({ rows, rowStarts, columnIndices, values }: SparseMatrix): Iterable<unknown> {
  for (let row = 0; row < rows; row++)
    for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) yield [[row, columnIndices[at]], values[at]];
}

/** A value in a few words, for an error. */
export function show(value: unknown, depth = 0): string {
  if (isArray(value))
    return depth > 2 || value.length > 6 ? "(…)" : `(${Array.from(value, (item) => show(item, depth + 1)).join(", ")})`;
  if (value instanceof List) return "a list";
  if (value instanceof Promise) return "a promise";
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}
