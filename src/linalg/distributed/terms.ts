// Builds expressions from what the user writes. Every mistake that needs no data to find is raised here.
import type { Engine } from "../../runtime/dataset/engine.js";
import type { Axis } from "../matrix.js";
import { checkProduct, rangeLength, sameShape, shapeText, type Shaped } from "../shape.js";
import type { Blocks } from "./blocks.js";
import { bind, convert, factsFor, product, slice, source, transpose } from "./expression.js";
import type { Expression } from "./expression.js";
import { defaultGrid, layoutOf, partitionerFor, type GridOptions } from "./grid.js";
import { convertBlocks } from "./layouts/regrid.js";
import { SYMBOLS, valueAtZero, type Arithmetic, type Operand, type Step } from "./operators/cell-program.js";
import type { Window } from "./operators/rearrange.js";
import { gatherKeys, ifKeysMatch, keysOf, type RowKeys } from "./operators/row-keys.js";
import type { UserFunction } from "./operators/user-function.js";
import { checkStrategy, type ProductOptions } from "./products/plan.js";

export interface Term {
  readonly expression: Expression;
  readonly engine: Engine;
  readonly rowKeys?: RowKeys;
  /** Row keys that a transpose has moved. A product may sum over them, but nothing can store them. */
  readonly columnKeys?: RowKeys;
}

export function sourceTerm(blocks: Blocks): Term {
  const expression = source(blocks, `matrix in ${layoutOf(blocks.grid)}`);
  return { expression, engine: blocks.data.engine, rowKeys: keysOf(blocks) };
}

function checkEngines(operation: string, terms: readonly Term[]): void {
  if (terms.some(({ engine }) => engine !== terms[0].engine))
    throw new Error(`${operation} needs matrices of one engine`);
}

/** Rows meet by position, so where both sides have keys, an action first checks that they are the same. */
function matching(expression: Expression, operation: string, left?: RowKeys, right?: RowKeys): Expression {
  if (!left || !right || left.data === right.data) return expression;
  const apply = (blocks: Blocks): Blocks => ifKeysMatch(blocks, left, right, operation);
  return convert(expression, { label: "check of the row keys", parameters: [left.data, right.data], apply });
}

export function transposeTerm({ expression, engine, rowKeys, columnKeys }: Term): Term {
  return { expression: transpose(expression), engine, rowKeys: columnKeys, columnKeys: rowKeys };
}

export function productTerm(left: Term, right: Term, { strategy }: ProductOptions): Term {
  checkProduct(left.expression, right.expression);
  checkStrategy(strategy);
  checkEngines("mmul", [left, right]);
  const second = matching(right.expression, "mmul", left.columnKeys, right.rowKeys);
  const expression = product(left.expression, second, [false, false], { strategy });
  return { ...left, expression, columnKeys: right.columnKeys };
}

function refuseDense(what: string, shape: Shaped): never {
  throw new RangeError(
    `${what} would make a sparse ${shapeText(shape)} matrix dense; call toDense() first to allow it`,
  );
}

function cells(inputs: readonly Expression[], step: Step, entries: number): Expression {
  return { ...factsFor(inputs[0].rows, inputs[0].columns, step.sparse, entries), kind: "cells", steps: [step], inputs };
}

const FIRST: Operand = { from: "input", value: 0 };

/** `step` has one input. Whether it keeps a sparse matrix sparse shows in what it makes of 0. */
function unaryTerm(term: Term, step: Omit<Step, "sparse">, what: string): Term {
  const { expression: input } = term;
  const atZero = input.sparse ? valueAtZero([{ ...step, sparse: false }], 1) : 0;
  if (atZero !== 0) refuseDense(`${what} turns 0 into ${atZero}, which`, input);
  return { ...term, expression: cells([input], { ...step, sparse: input.sparse }, input.entries) };
}

export function mapTerm(term: Term, user: UserFunction): Term {
  const step = { operator: "map", operands: [FIRST], sparseOperands: [term.expression.sparse], user } as const;
  return unaryTerm(term, step, "the function of map");
}

export function scalarTerm(operator: Arithmetic, term: Term, scalar: number, scalarFirst: boolean): Term {
  const ordered = <T>(matrix: T, other: T): T[] => (scalarFirst ? [other, matrix] : [matrix, other]);
  const operands = ordered<Operand>(FIRST, { from: "scalar", value: scalar });
  const step = { operator, operands, sparseOperands: ordered(term.expression.sparse, false) };
  return unaryTerm(term, step, ordered("x", String(scalar)).join(` ${SYMBOLS[operator]} `));
}

export function binaryTerm(operator: Arithmetic, left: Term, right: Term): Term {
  const [a, b] = [left.expression, right.expression];
  if (!sameShape(a, b)) {
    throw new RangeError(`${operator} needs matrices of one shape, not ${shapeText(a)} and ${shapeText(b)}`);
  }
  checkEngines(operator, [left, right]);
  const isSum = operator === "add" || operator === "sub";
  if (operator === "div" && a.sparse && b.sparse) refuseDense("dividing by the zeros of another", a);
  const sparse = isSum ? a.sparse && b.sparse : a.sparse || (operator === "mul" && b.sparse);
  // A dense result is no surprise beside a dense operand of its size, but a repeated row or column is not of that size.
  const isLarge = (node: Expression): boolean => node.kind !== "inCore" || sameShape(node.matrix, node);
  if (!sparse && ![a, b].some((node) => !node.sparse && isLarge(node)))
    refuseDense(`${operator} with one row or column`, a);

  const second = matching(
    matching(b, operator, left.rowKeys, right.rowKeys),
    operator,
    left.columnKeys,
    right.columnKeys,
  );
  const inputs = [...new Set([a, second])];
  const operands = [FIRST, { ...FIRST, value: inputs.length - 1 }];
  const step = { operator, operands, sparseOperands: [a.sparse, b.sparse], sparse };
  return {
    expression: cells(inputs, step, isSum ? a.entries + b.entries : Math.min(a.entries, b.entries)),
    engine: left.engine,
    rowKeys: left.rowKeys ?? right.rowKeys,
    columnKeys: left.columnKeys ?? right.columnKeys,
  };
}

export function sliceTerm({ expression, engine, rowKeys, columnKeys }: Term, window: Window): Term {
  const { rowStart, rowEnd, columnStart, columnEnd } = window;
  rangeLength(rowStart, rowEnd, expression.rows, `the rows of a ${shapeText(expression)} matrix`);
  rangeLength(columnStart, columnEnd, expression.columns, `the columns of a ${shapeText(expression)} matrix`);
  const cut = (keys: RowKeys | undefined, start: number, end: number): RowKeys | undefined =>
    keys && end - start < keys.rows ? gatherKeys([keys], start, end - start, keys.blockRows) : keys;
  return {
    expression: slice(expression, window),
    engine,
    rowKeys: cut(rowKeys, rowStart, rowEnd),
    columnKeys: cut(columnKeys, columnStart, columnEnd),
  };
}

export function bindTerms(axis: Axis, terms: readonly Term[]): Term {
  const operation = `${axis[0]}bind`;
  const [along, across] = axis === "row" ? (["rowKeys", "columnKeys"] as const) : (["columnKeys", "rowKeys"] as const);
  const common = axis === "row" ? "columns" : "rows";
  const [{ expression: first, engine }] = terms;
  const odd = terms.find(({ expression }) => expression[common] !== first[common])?.expression;
  if (odd) {
    throw new RangeError(`${operation} needs equally many ${common}, not ${shapeText(first)} and ${shapeText(odd)}`);
  }
  checkEngines(operation, terms);
  const keys = terms.flatMap((term) => term[along] ?? []);
  if (keys.length > 0 && keys.length < terms.length) {
    throw new RangeError(
      `${operation} cannot join a matrix that has row keys to one that has none; see withoutRowKeys()`,
    );
  }
  const shared = terms.find((term) => term[across])?.[across];
  const expression = bind(
    axis,
    terms.map((term) => matching(term.expression, operation, shared, term[across])),
  );
  const length = axis === "row" ? expression.rows : expression.columns;
  const joined = keys.length > 0 ? gatherKeys(keys, 0, length, keys[0].blockRows) : undefined;
  return { expression, engine, [along]: joined, [across]: shared };
}

export function convertTerm(term: Term, label: string, { layout, blockSize, partitions, sparse }: GridOptions): Term {
  const { expression: input } = term;
  // Bad options are refused now.
  partitionerFor(defaultGrid(input.rows, input.columns, { layout, blockSize }), partitions);
  const options = { layout, blockSize: structuredClone(blockSize), partitions, sparse };
  const apply = (blocks: Blocks): Blocks => convertBlocks(blocks, options);
  const conversion = { label, parameters: [JSON.stringify(options)], apply };
  return { ...term, expression: convert(input, conversion, layout === "coordinates" || sparse) };
}

export function mapBlockTerm(term: Term, user: UserFunction, columns: number, sparse: boolean): Term {
  checkStorable(term, "mapBlock");
  const { expression: input, rowKeys } = term;
  const facts = factsFor(input.rows, columns, sparse, input.entries);
  return { ...term, expression: { ...facts, kind: "mapBlock", mapping: { user, keys: rowKeys }, inputs: [input] } };
}

export function checkStorable({ columnKeys }: Term, operation: string): void {
  if (!columnKeys) return;
  const fix = "multiply it by a matrix, transpose it back, or drop the keys with withoutRowKeys()";
  throw new RangeError(
    `${operation} cannot take the transpose of a matrix with row keys, as columns have none; ${fix}`,
  );
}
