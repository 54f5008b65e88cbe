// Rows and columns around one sequential loop. What does not change from row to row is computed once, into a panel that
// streams from the second-level cache; what does not change along a block of rows, into one that stays in the first.
import { fingerprint } from "../../ir/expression.js";
import { apply, difference, mentions, scale, substitute, sum } from "../../ir/formula.js";
import { LANE_BYTES, type Place } from "../../ir/kernel.js";
import type { Formula } from "../../ir/nest.js";
import { substituteIn, type TileLoop, type TileRun } from "../../ir/tile-code.js";
import { slot } from "../../runtime/plan.js";
import { columnsOf, copiesOf, inBlocks, registerTile, rowCounts, widthsOf, type Width } from "./blocking.js";
import { type Context, type Copy, type Stride } from "./context.js";
import { crossesRows, sharedOperands, type Operand } from "./operands.js";
import { emitInnerLoop } from "./runs.js";
import { boundSlopes, isUniform } from "./uniform.js";
import { Values } from "./values.js";

export interface Contraction {
  readonly jam: TileLoop;
  readonly vector: TileLoop;
  readonly inner: TileLoop;
  readonly runs: readonly TileRun[];
}

const PANEL_BYTES = 512 * 1024;
const LONGEST_PANEL = 256;
const PANEL_COLUMNS = 256;
const SCRATCH = "_scratch";

/** Undefined unless `jam` and `vector` are a rectangle around a single loop, of which at most one end moves, steadily, with the row. */
export function asContraction(jam: TileLoop, vector: TileLoop): Contraction | undefined {
  const [inner] = vector.body;
  if (vector.body.length !== 1 || inner.kind !== "loop" || inner.step !== 1 || jam.step !== 1 || vector.step !== 1)
    return undefined;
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
  const byColumn = sharedOperands(runs, jam.counter, [vector.counter, inner.counter]);
  // Scalar remainders would read a row panel in another type than vectors do, so it is kept to float64.
  const isFloat = widths.every(({ lanes }) => lanes.lane === "f64");
  const byRow = isFloat ? sharedOperands(runs, vector.counter, [jam.counter, inner.counter]) : [];

  const cellBytes = ({ lanes }: Width): number => byColumn.length * LANE_BYTES[lanes.lane];
  const widestCell = Math.max(1, ...widths.map(cellBytes));
  const length = Math.max(
    16,
    Math.min(LONGEST_PANEL, 2 ** Math.floor(Math.log2(PANEL_BYTES / PANEL_COLUMNS / widestCell))),
  );
  // The padding keeps blocks, and rows, from falling on the same sets of the cache.
  const columnBytes = (length + 2) * widestCell;
  const rowBytes = length * 8 + 64;
  const rowsStart = PANEL_COLUMNS * columnBytes;
  scratch.bytes = Math.max(scratch.bytes, rowsStart + rows * byRow.length * rowBytes);

  const [firstColumn, firstStep] = [builder.fresh("columns"), builder.fresh("panel")];
  const columns = { ...vector, from: firstColumn, below: apply("min", vector.below, sum(firstColumn, PANEL_COLUMNS)) };
  const atRow = (bound: Formula, row: Formula): Formula => substitute(bound, new Map([[jam.counter, row]]));
  const over = (pick: "min" | "max", bound: Formula, first: Formula, last: Formula): Formula =>
    apply(pick, atRow(bound, first), atRow(bound, last));
  const lastRow = sum(jam.below, -1);
  const anyRow = {
    from: over("min", inner.from, jam.from, lastRow),
    below: over("max", inner.below, jam.from, lastRow),
  };
  const inPanel = (from: Formula, below: Formula): TileLoop => ({
    ...inner,
    from: apply("max", from, firstStep),
    below: apply("min", below, sum(firstStep, length)),
  });
  const step = difference(inner.counter, firstStep);
  const inScratch = (...terms: Formula[]): Formula => builder.index(sum(slot.scratch, ...terms), "at");

  const columnPlace = (width: Width, operand: number, copy: Copy): Place => ({
    element: width.lanes.lane,
    address: inScratch(
      scale(columnBytes, difference(vector.counter, firstColumn)),
      scale(cellBytes(width) * columnsOf(width), step),
    ),
    offset: (operand * width.vectors + copy.vector) * width.lanes.count * LANE_BYTES[width.lanes.lane],
  });
  const rowPlace = (row: Formula, operand: number, copy: Copy): Place => ({
    element: "f64",
    address: inScratch(rowsStart, scale(rowBytes * byRow.length, difference(row, jam.counter)), scale(8, step)),
    offset: (copy.row * byRow.length + operand) * rowBytes,
  });
  const runsAt = (row: string): TileRun[] =>
    runs.map((run) => substituteIn(run, new Map([[jam.counter, row]])) as TileRun);

  function pack(
    wanted: readonly Operand[],
    at: readonly TileRun[],
    width: Width,
    place: (operand: number, copy: Copy) => Place,
  ): void {
    const stride = { lanes: width.lanes, copies: copiesOf(width) };
    for (const copy of stride.copies) {
      wanted.forEach(({ run, node }, operand) => {
        builder.store(
          SCRATCH,
          place(operand, copy),
          new Values(context, at[runs.indexOf(run)], stride, copy).number(node),
        );
      });
    }
  }

  /** In whichever order reads the source along its rows. */
  function packColumns(): void {
    const steps = inPanel(anyRow.from, anyRow.below);
    const packBlock = (width: Width): void =>
      pack(byColumn, runs, width, (operand, copy) => columnPlace(width, operand, copy));
    if (byColumn.some((operand) => crossesRows(operand, vector.counter))) {
      inBlocks(context, columns, widths, columnsOf, (width) => builder.loop(steps, () => packBlock(width)));
    } else {
      builder.loop(steps, () => inBlocks(context, columns, widths, columnsOf, packBlock));
    }
  }

  function eachRow(count: number, body: (row: string) => void): void {
    const row = builder.fresh("row");
    builder.loop({ counter: row, from: jam.counter, below: sum(jam.counter, count), step: 1 }, () => body(row));
  }

  function packRow(row: string): void {
    const steps = inPanel(atRow(inner.from, row), atRow(inner.below, row));
    inBlocks(context, steps, widthsOf(context, inner, 1), columnsOf, (width) =>
      pack(byRow, runsAt(row), width, (operand, copy) => rowPlace(row, operand, copy)),
    );
  }

  /** Runs `loop` for a block of `count` rows, the first of which is named `row`. */
  function compute(width: Width, loop: TileLoop, row: string, count: number): void {
    const type = { lane: width.lanes.lane, lanes: width.lanes.count, mask: false };
    const renamed = runsAt(row);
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
    if (count > 1 && mentions(inner.from, jam.counter)) {
      eachRow(count, (row) =>
        compute(width, inPanel(atRow(inner.from, row), apply("min", shared.from, inner.below)), row, 1),
      );
    }
    compute(width, inPanel(shared.from, shared.below), jam.counter, count);
    if (count > 1 && mentions(inner.below, jam.counter)) {
      eachRow(count, (row) =>
        compute(width, inPanel(apply("max", shared.below, inner.from), atRow(inner.below, row)), row, 1),
      );
    }
  }

  function onePanel(): void {
    if (byColumn.length > 0) packColumns();
    inBlocks(
      context,
      jam,
      rowCounts(rows),
      (count) => count,
      (count) => {
        if (byRow.length > 0) eachRow(count, packRow);
        inBlocks(context, columns, widths, columnsOf, (width) => computeRows(width, count));
      },
    );
  }

  const panels = (): void => builder.loop({ counter: firstStep, ...anyRow, step: length }, onePanel);
  // With no rows the source loads nothing, so nothing may be packed.
  const consequent = builder.block(() =>
    builder.loop({ ...vector, counter: firstColumn, step: PANEL_COLUMNS }, panels),
  );
  builder.emit({ kind: "if", condition: ["<", jam.from, jam.below], consequent, alternative: [] });
}
