// The lazy distributed matrix. Operations build an expression, and actions optimise and compute it.
import type { Dataset } from "../../runtime/dataset/dataset.js";
import type { Engine } from "../../runtime/dataset/engine.js";
import type { Pair } from "../../runtime/dataset/keys.js";
import type { TiledArray } from "../../runtime/tiled/tiled-array.js";
import type { Entry } from "../core/plain-arrays.js";
import { isVectorLike, type Matrix, type Axis, type MatrixLike, type Rows } from "../matrix.js";
import { checkedSize, shapeText } from "../shape.js";
import { loadBlocks, saveBlocks } from "../store/store.js";
import { Vector, type VectorLike } from "../vector.js";
import type { Blocks, Layout, RowKey } from "./blocks.js";
import { blocksOfTerm, planTerm, release, run, type Computation, type PlanOptions } from "./evaluate.js";
import { explainExpression } from "./explain.js";
import { source } from "./expression.js";
import type { LayoutOptions } from "./grid.js";
import { inCore, inCoreTerm, repeatedTerm } from "./in-core-operands.js";
import { collectBlocks, collectRowKeys, type CollectOptions } from "./layouts/collect.js";
import { blocksOfEntries, entriesOfBlocks, type EntryRecord, type WrapOptions } from "./layouts/entries.js";
import type { RowRecord } from "./layouts/row-records.js";
import { blocksOfRows, rowsOfBlocks, type RowOfBlock } from "./layouts/rows.js";
import { parallelizeBlocks, randomBlocks, zeroBlocks } from "./layouts/sources.js";
import type { ParallelizeOptions, SourceOptions } from "./layouts/sources.js";
import { blocksOfTiled, checkedBlocks, tiledOfBlocks, type GivenBlocks } from "./layouts/wrap.js";
import type { Arithmetic } from "./operators/cell-program.js";
import type { BlockFunction } from "./operators/map-block.js";
import { withKeys } from "./operators/row-keys.js";
import { columnStatistics, reduceBlocks, type ColumnStatistics } from "./operators/statistics.js";
import { cachedCopy } from "./operators/stored.js";
import { userFunction } from "./operators/user-function.js";
import type { ProductOptions } from "./products/plan.js";
import { thinQR } from "./qr/thin-qr.js";
import { binaryTerm, bindTerms, checkStorable, convertTerm, mapBlockTerm, mapTerm } from "./terms.js";
import { productTerm, scalarTerm, sliceTerm, sourceTerm, transposeTerm, type Term } from "./terms.js";

export interface MapBlockOptions<U> {
  /** The width of the result. By default it stays. */
  readonly columns?: number;
  /** Whether the result is sparse. By default, if this matrix is. */
  readonly sparse?: boolean;
  readonly using?: U;
}

type Operand = DistributedMatrix | MatrixLike;

/** A matrix whose blocks lie on an engine's executors. Its values never change. */
export class DistributedMatrix {
  /** Set while it is cached or a checkpoint. */
  private stored?: Computation;

  private constructor(private term: Term) {}

  private static of(blocks: Blocks): DistributedMatrix {
    return new DistributedMatrix(sourceTerm(blocks));
  }

  /** Copies the matrix now. A vector becomes one column. */
  static parallelize(matrix: MatrixLike, options?: ParallelizeOptions): DistributedMatrix {
    return DistributedMatrix.of(parallelizeBlocks(inCore("parallelize", matrix, "column"), options));
  }

  static zeros(rows: number, columns: number, options?: Parameters<typeof zeroBlocks>[2]): DistributedMatrix {
    return DistributedMatrix.of(zeroBlocks(rows, columns, options));
  }

  static random(rows: number, columns: number, options?: Parameters<typeof randomBlocks>[2]): DistributedMatrix {
    return DistributedMatrix.of(randomBlocks(rows, columns, options));
  }

  static async fromRows(records: Dataset<RowRecord>, options?: WrapOptions): Promise<DistributedMatrix> {
    return DistributedMatrix.of(await blocksOfRows(records, options));
  }

  static async fromEntries(records: Dataset<EntryRecord>, options?: WrapOptions): Promise<DistributedMatrix> {
    return DistributedMatrix.of(await blocksOfEntries(records, options));
  }

  static fromBlocks(blocks: GivenBlocks): DistributedMatrix {
    return DistributedMatrix.of(checkedBlocks(blocks));
  }

  static fromTiled(array: TiledArray): DistributedMatrix {
    return DistributedMatrix.of(blocksOfTiled(array));
  }

  static async load(path: string, options?: SourceOptions): Promise<DistributedMatrix> {
    return DistributedMatrix.of(await loadBlocks(path, options));
  }

  get rows(): number {
    return this.term.expression.rows;
  }

  get columns(): number {
    return this.term.expression.columns;
  }

  get shape(): [rows: number, columns: number] {
    return [this.rows, this.columns];
  }

  get isSparse(): boolean {
    return this.term.expression.sparse;
  }

  get hasRowKeys(): boolean {
    return this.term.rowKeys !== undefined;
  }

  get engine(): Engine {
    return this.term.engine;
  }

  get T(): DistributedMatrix {
    return new DistributedMatrix(transposeTerm(this.term));
  }

  transpose(): DistributedMatrix {
    return this.T;
  }

  /** The matrix product. With a vector it is an action. */
  mmul(other: DistributedMatrix | Matrix, options?: ProductOptions): DistributedMatrix;
  mmul(other: VectorLike, options?: ProductOptions & PlanOptions): Promise<Vector>;
  mmul(other: Rows, options?: ProductOptions): DistributedMatrix;
  mmul(other: Operand, options: ProductOptions & PlanOptions = {}): DistributedMatrix | Promise<Vector> {
    const term = productTerm(this.term, this.termOf("mmul", other, "column"), options);
    if (!isVectorLike(other)) return new DistributedMatrix(term);
    return run(planTerm(term, options), collectBlocks).then((column) => column.column(0));
  }

  get matmul(): this["mmul"] {
    return this.mmul;
  }

  get dot(): this["mmul"] {
    return this.mmul;
  }

  /** `left.mmul(this)`. A vector is one row. */
  premultiply(left: MatrixLike, options: ProductOptions = {}): DistributedMatrix {
    return new DistributedMatrix(productTerm(this.termOf("mmul", left, "row"), this.term, options));
  }

  add(other: Operand | number): DistributedMatrix {
    return this.combine("add", other);
  }

  sub(other: Operand | number): DistributedMatrix {
    return this.combine("sub", other);
  }

  /** Cell by cell. */
  mul(other: Operand | number): DistributedMatrix {
    return this.combine("mul", other);
  }

  div(other: Operand | number): DistributedMatrix {
    return this.combine("div", other);
  }

  /** `other - this` */
  rsub(other: Operand | number): DistributedMatrix {
    return this.combine("sub", other, true);
  }

  /** `other / this` */
  rdiv(other: Operand | number): DistributedMatrix {
    return this.combine("div", other, true);
  }

  neg(): DistributedMatrix {
    return this.mul(-1);
  }

  /** The function runs on executors, so values from outside it go in `using`. */
  map<U extends object>(change: (value: number, using: U) => number, using?: U): DistributedMatrix {
    const user = userFunction(change, using);
    if (change.length > (using ? 2 : 1)) {
      throw new TypeError("the function of map is given a value and `using`, but no position; mapBlock has the rows");
    }
    return new DistributedMatrix(mapTerm(this.term, user));
  }

  /** Calls the function on bands of whole rows. It must keep their number. */
  mapBlock<U extends object>(change: BlockFunction<U>, options: MapBlockOptions<U> = {}): DistributedMatrix {
    const { columns = this.columns, sparse = this.isSparse, using } = options;
    const width = checkedSize(columns, "the number of columns");
    return new DistributedMatrix(mapBlockTerm(this.term, userFunction(change, using), width, sparse));
  }

  /** Each range includes its start and not its end. */
  slice(
    rowStart: number = 0,
    rowEnd: number = this.rows,
    columnStart: number = 0,
    columnEnd: number = this.columns,
  ): DistributedMatrix {
    return new DistributedMatrix(sliceTerm(this.term, { rowStart, rowEnd, columnStart, columnEnd }));
  }

  /** This matrix with the others below it. */
  rbind(...others: Operand[]): DistributedMatrix {
    return this.bind("row", others);
  }

  /** This matrix with the others to its right. */
  cbind(...others: Operand[]): DistributedMatrix {
    return this.bind("column", others);
  }

  toLayout(layout: Layout, options: Omit<LayoutOptions, "layout"> = {}): DistributedMatrix {
    return new DistributedMatrix(convertTerm(this.term, `layout in ${layout}`, { ...options, layout }));
  }

  toDense(): DistributedMatrix {
    return this.isSparse ? new DistributedMatrix(convertTerm(this.term, "dense form", { sparse: false })) : this;
  }

  toSparse(): DistributedMatrix {
    return this.isSparse ? this : new DistributedMatrix(convertTerm(this.term, "sparse form", { sparse: true }));
  }

  /** The same rows, numbered from 0. */
  withoutRowKeys(): DistributedMatrix {
    return new DistributedMatrix({ expression: this.term.expression, engine: this.engine });
  }

  toBlocks(options?: PlanOptions): Blocks {
    return blocksOfTerm(this.term, "toBlocks", options);
  }

  toRows(options?: PlanOptions): Dataset<Pair<RowKey, RowOfBlock>> {
    return rowsOfBlocks(blocksOfTerm(this.term, "toRows", options));
  }

  toEntries(options?: PlanOptions): Dataset<Entry> {
    return entriesOfBlocks(blocksOfTerm(this.term, "toEntries", options));
  }

  toTiled(options?: Parameters<typeof tiledOfBlocks>[1] & PlanOptions): TiledArray<2> {
    return tiledOfBlocks(blocksOfTerm(this.term, "toTiled", options), options);
  }

  collect(options?: CollectOptions & PlanOptions): Promise<Matrix> {
    return this.act("collect", (blocks) => collectBlocks(blocks, options), options);
  }

  async toArray(): Promise<number[][]> {
    return (await this.collect()).toArray();
  }

  /** The key of each row, or its number. It computes no cell. */
  async rowKeys(): Promise<RowKey[]> {
    return collectRowKeys({ ...planTerm(this.term).blocks, rowKeys: this.term.rowKeys?.data });
  }

  save(path: string, options?: PlanOptions): Promise<void> {
    return this.act("save", (blocks) => saveBlocks(withKeys(blocks, this.term.rowKeys), path), options);
  }

  /** Thin. Q is distributed, and keeps the row keys. */
  async qr(options?: PlanOptions): Promise<{ Q: DistributedMatrix; R: Matrix }> {
    const { Q, R } = await this.act("qr", thinQR, options);
    return { Q: new DistributedMatrix({ ...sourceTerm(Q), rowKeys: this.term.rowKeys }), R };
  }

  sum(): Promise<number>;
  sum(by: Axis): Promise<Vector>;
  sum(by?: Axis): Promise<number | Vector> {
    return this.reduce("sum", by);
  }

  mean(): Promise<number>;
  mean(by: Axis): Promise<Vector>;
  async mean(by?: Axis): Promise<number | Vector> {
    if (by === undefined) return (await this.sum()) / (this.rows * this.columns);
    return (await this.sum(by)).div(by === "row" ? this.columns : this.rows);
  }

  /** The Frobenius norm; with 1 or Infinity, the largest sum of magnitudes in a column or in a row. */
  norm(order?: number | "frobenius"): Promise<number>;
  /** `order` is 1, 2 or Infinity. */
  norm(by: Axis, order?: number): Promise<Vector>;
  async norm(by: Axis | number | "frobenius" = "frobenius", order: number = 2): Promise<number | Vector> {
    if (typeof by !== "number") return by === "frobenius" ? this.reduce("norm") : this.reduce("norm", by, order);
    if (by !== 1 && by !== Infinity) throw new RangeError(`a matrix norm is "frobenius", 1 or Infinity, not ${by}`);
    return (await this.norm(by === 1 ? "column" : "row", 1)).norm(Infinity);
  }

  /** The mean, variance, least and greatest value and nonzeros of each column, in one pass. */
  columnStatistics(options?: PlanOptions): Promise<ColumnStatistics> {
    return run(planTerm(this.term, options), columnStatistics);
  }

  /** Keeps the blocks once an action has computed them, for this matrix and for expressions written from now on. */
  cache(options?: PlanOptions): this {
    if (this.stored) return this;
    const { blocks, temporaries } = planTerm(this.term, options);
    this.stored = { blocks: cachedCopy(blocks), temporaries };
    this.term = { ...this.term, expression: source(this.stored.blocks, "cache", temporaries) };
    return this;
  }

  /** Computes and stores the blocks now, and forgets how they were made. */
  async checkpoint(options?: PlanOptions): Promise<this> {
    const stored = this.cache(options).stored!;
    await run(stored, ({ data }) => data.checkpoint());
    this.term = { ...this.term, expression: source(stored.blocks, "checkpoint") };
    return this;
  }

  /** Frees what `cache` or `checkpoint` stored. A checkpoint cannot be used afterwards. */
  unpersist(): this {
    if (this.stored) release(this.stored);
    this.stored?.blocks.data.unpersist();
    this.stored = undefined;
    return this;
  }

  /** The expression as written, as optimised, and the operators that would compute it, with the reason for each. */
  explain(options: PlanOptions = {}): string {
    return explainExpression(this.term.expression, options.optimise !== false);
  }

  toString(): string {
    return `Distributed ${this.isSparse ? "sparse " : ""}matrix ${shapeText(this)} on ${this.engine.name}`;
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  private termOf(operation: string, other: Operand, vectorAs: Axis): Term {
    return other instanceof DistributedMatrix
      ? other.term
      : inCoreTerm(inCore(operation, other, vectorAs), this.engine);
  }

  private combine(operator: Arithmetic, other: Operand | number, otherFirst: boolean = false): DistributedMatrix {
    if (typeof other === "number") return new DistributedMatrix(scalarTerm(operator, this.term, other, otherFirst));
    const term =
      other instanceof DistributedMatrix ? other.term : repeatedTerm(inCore(operator, other, "row"), this.term);
    return new DistributedMatrix(
      otherFirst ? binaryTerm(operator, term, this.term) : binaryTerm(operator, this.term, term),
    );
  }

  private bind(axis: Axis, others: readonly Operand[]): DistributedMatrix {
    const parts = others.map((other) =>
      other instanceof DistributedMatrix
        ? other
        : DistributedMatrix.parallelize(inCore(`${axis[0]}bind`, other, axis), { engine: this.engine }),
    );
    return new DistributedMatrix(
      bindTerms(
        axis,
        [this, ...parts].map(({ term }) => term),
      ),
    );
  }

  private async act<T>(operation: string, action: (blocks: Blocks) => Promise<T>, options?: PlanOptions): Promise<T> {
    checkStorable(this.term, operation);
    return run(planTerm(this.term, options), action);
  }

  private async reduce(measure: "sum" | "norm", by?: Axis, order?: number): Promise<number | Vector> {
    const totals = await run(planTerm(this.term), (blocks) => reduceBlocks(blocks, { measure, by, order }));
    return by === undefined ? totals[0] : new Vector(totals.length, totals);
  }
}
