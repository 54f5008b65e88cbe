// A tile's loops into kernel instructions, running independent iterations in step wherever their paths agree.
import { mentions, sum } from "../../ir/formula.js";
import { runsIn, type TileLoop, type TileNode } from "../../ir/tile-code.js";
import {
  columnsOf,
  copiesOf,
  firstAligned,
  inBlocks,
  oneAtATime,
  registerTile,
  rowCounts,
  widthsOf,
  type Width,
} from "./blocking.js";
import type { Context, Stride } from "./context.js";
import { asContraction, emitContraction } from "./panels.js";
import { emitReduction } from "./reductions.js";
import { emitInnerLoop, emitRun, indexFromData } from "./runs.js";
import { isUniform, withoutSliding } from "./uniform.js";

/** `stride` is given inside loops that run in step. */
export function emitNodes(context: Context, nodes: readonly TileNode[], stride?: Stride): void {
  const { builder } = context;
  for (const each of nodes) {
    const node = each.kind === "loop" ? withEndsRead(context, each) : each;
    if (node.kind === "run") {
      emitRun(context, node, stride ?? oneAtATime(context, [node]));
    } else if (node.kind === "branch") {
      const [consequent, alternative] = [node.consequent, node.alternative].map((side) =>
        builder.block(() => emitNodes(context, side, stride)),
      );
      builder.emit({ kind: "if", condition: node.condition, consequent, alternative });
    } else if (stride || !emitInStep(context, node)) {
      const runs = node.body.filter((child) => child.kind === "run");
      if (runs.length === node.body.length) emitInnerLoop(context, node, runs, stride ?? oneAtATime(context, runs));
      else builder.loop(node, () => emitNodes(context, node.body, stride));
    }
  }
}

function withEndsRead(context: Context, loop: TileLoop): TileLoop {
  if (!loop.ends) return loop;
  const [run] = runsIn(loop.body);
  const [from, below] = loop.ends.map((end) => indexFromData(context, run, end, sum(loop.below, 1)));
  return { ...loop, from, below };
}

/** False, with nothing emitted, if `loop` has to run one iteration at a time. */
function emitInStep(context: Context, loop: TileLoop): boolean {
  if (loop.role === "vector") {
    const vector = asUniform(loop);
    if (vector) emitColumns(context, vector, registerTile(context, vector, false).vectors);
    return vector !== undefined;
  }
  const [only] = loop.body;
  if (loop.body.length !== 1) return false;
  if (loop.role === "serial") return only.kind === "run" && emitReduction(context, loop, only);
  if (only.kind === "branch" && only.alternative.length === 0 && !mentions(only.condition, loop.counter)) {
    emitNodes(context, [{ ...only, consequent: [{ ...loop, body: only.consequent }] }]);
    return true;
  }
  const vector = only.kind === "loop" && only.role === "vector" ? asUniform(only) : undefined;
  if (!vector) return false;
  const contraction = asContraction(loop, vector);
  if (contraction) {
    emitContraction(context, contraction);
    return true;
  }
  if (!isUniform([vector], loop.counter)) return false;
  const { rows, vectors } = registerTile(context, vector, true);
  inBlocks(
    context,
    loop,
    rowCounts(rows),
    (count) => count,
    (count) => emitColumns(context, vector, vectors, loop, count),
  );
  return true;
}

function asUniform(loop: TileLoop): TileLoop | undefined {
  const body = withoutSliding(loop.body, loop.counter);
  return isUniform(body, loop.counter) ? { ...loop, body } : undefined;
}

function emitColumns(context: Context, vector: TileLoop, vectors: number, jam?: TileLoop, rows?: number): void {
  const widths = widthsOf(context, vector, vectors);
  const emit = (loop: TileLoop, some: readonly Width[]): void =>
    inBlocks(context, loop, some, columnsOf, (width) =>
      emitNodes(context, vector.body, { lanes: width.lanes, copies: copiesOf(width, jam, rows) }),
    );
  const aligned = firstAligned(context, vector, widths[0].lanes);
  if (aligned !== undefined)
    emit(
      { ...vector, below: aligned },
      widths.filter(({ lanes }) => lanes.count < widths[0].lanes.count),
    );
  emit({ ...vector, from: aligned ?? vector.from }, widths);
}
