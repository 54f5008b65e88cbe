// A loop that only folds values into one cell can keep a partial result in each lane. That regroups the fold, which
// changes nothing for Math.min and Math.max, and is allowed for sums only under --fast-math.
import { accessKey, loadsIn } from "../../ir/expression.js";
import type { Primitive } from "../../ir/kernel.js";
import type { Expression } from "../../ir/nest.js";
import { shapeOf, type Store } from "../../ir/program.js";
import type { TileLoop, TileRun } from "../../ir/tile-code.js";
import { columnsOf, copiesOf, endOfBlocks, oneAtATime, widthsOf } from "./blocking.js";
import { ONE_COPY, type Context } from "./context.js";
import { accumulators, cellKey, emitInnerLoop, emitRun } from "./runs.js";
import { Values } from "./values.js";

const PARTIAL_VECTORS = 4;

interface Fold {
  readonly combine: Primitive;
  readonly identity: number;
}

function foldOf({ target, value }: Store, fastMath: boolean): Fold | undefined {
  if (!("operands" in value) || value.operands.length !== 2) return undefined;
  const usesCell = (node: Expression): boolean => loadsIn([node]).some((read) => accessKey(read) === accessKey(target));
  const side = value.operands.findIndex(
    (operand) => operand.kind === "load" && usesCell(operand) && operand.access.array === target.array,
  );
  if (side < 0 || usesCell(value.operands[1 - side])) return undefined;
  if (value.kind === "math" && value.name === "min") return { combine: "min", identity: Infinity };
  if (value.kind === "math" && value.name === "max") return { combine: "max", identity: -Infinity };
  const isSum = value.kind === "binary" && (value.operator === "+" || (value.operator === "-" && side === 0));
  return fastMath && isSum ? { combine: "add", identity: -0 } : undefined;
}

/** False, with nothing emitted, unless `loop` is such a fold. */
export function emitReduction(context: Context, loop: TileLoop, run: TileRun): boolean {
  const { builder } = context;
  const [store, ...others] = run.statement.stores;
  const fold =
    others.length === 0 && shapeOf(context, store.target.array).element === "f64" && foldOf(store, context.fastMath);
  const scalar = oneAtATime(context, [run]);
  if (!fold || accumulators(context, loop, [run], scalar).length === 0) return false;
  const [width] = widthsOf(context, loop, PARTIAL_VECTORS);
  if (width.lanes.count === 1) return false;

  const stride = { lanes: width.lanes, copies: copiesOf(width) };
  const [inLanes, inOne] = [stride, scalar].map((one) => new Values(context, run, one, ONE_COPY));
  const cell = cellKey(run, store.target);
  const end = endOfBlocks(context, loop, loop.from, columnsOf(width));
  let partials: string[] = [];
  const before = (): void => {
    partials = stride.copies.map(() =>
      builder.variable(inLanes.type, { kind: "copy", operand: inLanes.constant(fold.identity) }, "acc"),
    );
  };
  const body = (): void => {
    partials.forEach((name) => builder.varyHere(name));
    const registers = new Map(stride.copies.map((copy, index) => [copy, new Map([[cell, partials[index]]])]));
    emitRun(context, run, stride, registers);
    stride.copies.forEach((copy, index) =>
      builder.emit({ kind: "update", name: partials[index], value: registers.get(copy)!.get(cell)! }),
    );
  };
  const after = (): void => {
    partials.forEach((name) => builder.varyHere(name));
    const vector = partials.reduce((all, one) => inLanes.primitive(fold.combine, all, one));
    const lanes = Array.from({ length: width.lanes.count }, (_, lane) =>
      builder.value(inOne.type, { kind: "lane", operand: vector, lane }),
    );
    const place = inOne.place(store.target);
    const total = lanes.reduce(
      (all, one) => inOne.primitive(fold.combine, all, one),
      builder.load(store.target.array, inOne.type, place),
    );
    builder.store(store.target.array, place, total);
  };
  builder.loop({ ...loop, below: end, step: columnsOf(width) * loop.step }, body, { before, after });
  emitInnerLoop(context, { ...loop, from: end }, [run], scalar);
  return true;
}
