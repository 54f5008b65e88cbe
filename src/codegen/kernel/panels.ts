// Rows and columns around one sequential loop. What does not change from row to row is computed once for each block of
// columns, into a contiguous panel that stays in the first-level cache; likewise for the rows.
import { accessKey, childrenOf, fingerprint, loadsIn, nodesOf } from "../../ir/expression.js";
import { apply, difference, mentions, scale, substitute, sum } from "../../ir/formula.js";
import type { Place } from "../../ir/kernel.js";
import type { Expression, Formula } from "../../ir/nest.js";
import { substituteIn, type TileLoop, type TileRun } from "../../ir/tile-code.js";
import { slot } from "../../runtime/plan.js";
import {
  columnsOf,
  copiesOf,
  inBlocks,
  oneAtATime,
  registerTile,
  rowCounts,
  widthsOf,
  type Width,
} from "./blocking.js";
import { ONE_COPY, type Context, type Copy, type Lanes, type Stride } from "./context.js";
import { LANE_BYTES } from "./lanes.js";
import { emitInnerLoop, subscriptsIn } from "./runs.js";
import { boundSlopes, isUniform } from "./uniform.js";
import { Values } from "./values.js";

export interface Contraction {
  readonly jam: TileLoop;
  readonly vector: TileLoop;
  readonly inner: TileLoop;
  readonly runs: readonly TileRun[];
}

interface Operand {
  readonly run: TileRun;
  readonly node: Expression;
}

const PANEL_BYTES = 32 * 1024;
const LONGEST_PANEL = 256;
const ROWS_PACKED = 256;
const SCRATCH = "_scratch";

/** Undefined unless `jam` and `vector` are a rectangle around a single loop, of which at most one end moves, steadily, with the row. */
export function asContraction(jam: TileLoop, vector: TileLoop): Contraction | undefined {
  const [inner] = vector.body;
  if (vector.body.length !== 1 || inner.kind !== "loop" || inner.step !== 1 || jam.step !== 1) return undefined;
  const runs = inner.body.filter((node) => node.kind === "run");
  const moving = [inner.from, inner.below].filter((bound) => mentions(bound, jam.counter));
  const slopes = moving.flatMap((bound) => boundSlopes(bound, jam.counter)).map((slope) => slope ?? NaN);
  const isSteady = moving.length <= 1 && (slopes.every((slope) => slope >= 0) || slopes.every((slope) => slope <= 0));
  const isRectangle = isUniform([{ ...vector, body: [] }], jam.counter) && isUniform(vector.body, vector.counter);
  return runs.length === inner.body.length && isSteady && isRectangle ? { jam, vector, inner, runs } : undefined;
}

export function emitContraction(context: Context, contraction: Contraction): void {
  const { builder, scratch } = context;
  const { jam, vector, inner, runs } = contraction;
  const { rows, vectors } = registerTile(context, vector, true);
  const widths = widthsOf(context, vector, vectors);
  const byColumn = operands(runs, jam.counter, [vector.counter, inner.counter]);
  // Scalar remainders would read a row panel in another type than vectors do, so it is kept to float64.
  const isFloat = widths.every(({ lanes }) => lanes.lane === "f64");
  const byRow = isFloat ? operands(runs, vector.counter, [jam.counter, inner.counter]) : [];

  const stepBytes = ({ lanes, vectors: count }: Width): number =>
    byColumn.length * count * lanes.count * LANE_BYTES[lanes.lane];
  const widestStep = Math.max(1, ...widths.map(stepBytes));
  const length = Math.max(16, Math.min(LONGEST_PANEL, 2 ** Math.floor(Math.log2(PANEL_BYTES / widestStep))));
  const rowsStart = length * widestStep;
  // The extra cache line keeps rows from falling on the same sets.
  const rowBytes = byRow.length * length * 8 + 64;
  scratch.bytes = Math.max(scratch.bytes, rowsStart + (byRow.length > 0 ? ROWS_PACKED * rowBytes : 0));

  const [firstRow, firstStep] = [builder.fresh("rows"), builder.fresh("panel")];
  const someRows = { ...jam, from: firstRow, below: apply("min", jam.below, sum(firstRow, ROWS_PACKED)) };
  const atRow = (bound: Formula, row: Formula): Formula => substitute(bound, new Map([[jam.counter, row]]));
  const over = (pick: "min" | "max", bound: Formula, first: Formula, last: Formula): Formula =>
    apply(pick, atRow(bound, first), atRow(bound, last));
  const lastRow = sum(someRows.below, -1);
  const anyRow = {
    from: over("min", inner.from, firstRow, lastRow),
    below: over("max", inner.below, firstRow, lastRow),
  };
  const inPanel = (from: Formula, below: Formula): TileLoop => ({
    ...inner,
    from: apply("max", from, firstStep),
    below: apply("min", below, sum(firstStep, length)),
  });
  const step = difference(inner.counter, firstStep);

  const columnPlace = (width: Width, operand: number, copy: Copy): Place => ({
    element: width.lanes.lane,
    address: builder.index(sum(slot.scratch, scale(stepBytes(width), step)), "at"),
    offset: (operand * width.vectors + copy.vector) * width.lanes.count * LANE_BYTES[width.lanes.lane],
  });
  const rowPlace = (row: Formula, operand: number, copy: Copy): Place => ({
    element: "f64",
    address: builder.index(
      sum(slot.scratch, rowsStart, scale(rowBytes, difference(row, firstRow)), scale(8 * byRow.length, step)),
      "at",
    ),
    offset: copy.row * rowBytes + 8 * operand,
  });

  function pack(
    wanted: readonly Operand[],
    lanes: Lanes,
    copies: readonly Copy[],
    place: (operand: number, copy: Copy) => Place,
  ): void {
    for (const copy of copies) {
      wanted.forEach(({ run, node }, operand) => {
        builder.store(SCRATCH, place(operand, copy), new Values(context, run, { lanes, copies }, copy).number(node));
      });
    }
  }

  /** Runs `loop` for a block of `count` rows, the first of which is named `row`. */
  function compute(width: Width, loop: TileLoop, row: string, count: number): void {
    const type = { lane: width.lanes.lane, lanes: width.lanes.count, mask: false };
    const renamed = runs.map((run) => substituteIn(run, new Map([[jam.counter, row]])) as TileRun);
    const packed: Stride["packed"] = (run, node, copy) => {
      const isWanted = (one: Operand): boolean =>
        fingerprint(one.node) === fingerprint(node) && one.run === runs[renamed.indexOf(run)];
      const [column, inRow] = [byColumn, byRow].map((list) => list.findIndex(isWanted));
      if (column >= 0) return builder.load(SCRATCH, type, columnPlace(width, column, copy));
      return inRow < 0
        ? undefined
        : builder.load(SCRATCH, type, { ...rowPlace(row, inRow, copy), ...(type.lanes > 1 && { stride: 0 }) });
    };
    emitInnerLoop(context, loop, renamed, {
      lanes: width.lanes,
      copies: copiesOf(width, { ...jam, counter: row }, count),
      packed,
    });
  }

  /** Where one end of the range moves with the row, each row does by itself the part that the block does not share. */
  function computeRows(width: Width, count: number): void {
    const last = sum(jam.counter, count - 1);
    const shared = {
      from: over("max", inner.from, jam.counter, last),
      below: over("min", inner.below, jam.counter, last),
    };
    const eachRow = (range: (row: string) => TileLoop): void => {
      const row = builder.fresh("row");
      builder.loop({ counter: row, from: jam.counter, below: sum(jam.counter, count), step: 1 }, () =>
        compute(width, range(row), row, 1),
      );
    };
    if (count > 1 && mentions(inner.from, jam.counter))
      eachRow((row) => inPanel(atRow(inner.from, row), apply("min", shared.from, inner.below)));
    compute(width, inPanel(shared.from, shared.below), jam.counter, count);
    if (count > 1 && mentions(inner.below, jam.counter))
      eachRow((row) => inPanel(apply("max", shared.below, inner.from), atRow(inner.below, row)));
  }

  function onePanel(): void {
    if (byRow.length > 0) {
      const { lanes } = oneAtATime(context, runs);
      const packRow = (): void =>
        pack(byRow, lanes, [ONE_COPY], (operand, copy) => rowPlace(jam.counter, operand, copy));
      builder.loop(someRows, () => builder.loop(inPanel(inner.from, inner.below), packRow));
    }
    inBlocks(context, vector, widths, columnsOf, (width) => {
      const packStep = (): void =>
        pack(byColumn, width.lanes, copiesOf(width), (operand, copy) => columnPlace(width, operand, copy));
      if (byColumn.length > 0) builder.loop(inPanel(anyRow.from, anyRow.below), packStep);
      inBlocks(
        context,
        someRows,
        rowCounts(rows),
        (count) => count,
        (count) => computeRows(width, count),
      );
    });
  }

  const panels = (): void => builder.loop({ counter: firstStep, ...anyRow, step: length }, onePanel);
  // With no columns the source loads nothing, so nothing may be packed.
  const consequent = builder.block(() => builder.loop({ ...jam, counter: firstRow, step: ROWS_PACKED }, panels));
  builder.emit({ kind: "if", condition: ["<", vector.from, vector.below], consequent, alternative: [] });
}

/** The largest numeric parts of the runs' values that the tile cannot change, and that follow all of `varying` but not `fixed`. */
function operands(runs: readonly TileRun[], fixed: string, varying: readonly string[]): Operand[] {
  return runs.flatMap((run) => {
    const follows = (node: Expression, counter: string): boolean =>
      nodesOf([node]).some((part) => {
        if (part.kind === "index") return mentions(run.counters.get(part.name) ?? 0, counter);
        return part.kind === "load" && subscriptsIn(run, part.access).some((subscript) => mentions(subscript, counter));
      });
    const isOperand = (node: Expression): boolean =>
      isNumeric(node) &&
      !follows(node, fixed) &&
      varying.every((counter) => follows(node, counter)) &&
      loadsIn([node]).length > 0 &&
      loadsIn([node]).every((access) => run.stable.has(accessKey(access)));
    const found: Expression[] = [];
    const seen = new Set<string>();
    const visit = (node: Expression): void => {
      if (seen.has(fingerprint(node))) return;
      seen.add(fingerprint(node));
      if (isOperand(node)) found.push(node);
      else childrenOf(node).forEach(visit);
    };
    run.statement.stores.forEach(({ value }) => visit(value));
    return found.map((node) => ({ run, node }));
  });
}

const isNumeric = (node: Expression): boolean =>
  node.kind === "unary"
    ? node.operator === "-"
    : node.kind !== "binary" || !["<", "<=", "==", "!=", "and", "or"].includes(node.operator);
