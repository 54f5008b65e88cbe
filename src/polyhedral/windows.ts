// A temporary whose values never leave one tile, or one panel of tiles, needs storage only for that much.
import { affineSubscripts } from "../ir/expression.js";
import { sameFormula } from "../ir/formula.js";
import { accessesOf, uses, type Program } from "../ir/program.js";
import type { ArrayPlan, Band } from "../runtime/plan.js";
import { directionOf, rowAt, toDependences, valueFlow } from "./dependences.js";
import type { Model } from "./model.js";
import type { BandPhase } from "./schedule.js";

/** `program` holds every statement that runs; `band` is the plan made of `phase`. */
export function findWindow(
  model: Model,
  program: Program,
  phase: BandPhase,
  band: Band,
  array: string,
): ArrayPlan["window"] {
  const users = program.statements.filter((one) => uses(one, array));
  const inBand = (name: string): boolean => phase.statements.some((one) => one.name === name);
  if (users.length === 0 || !users.every(({ name }) => inBand(name))) return undefined;
  const cells = users.flatMap((one) =>
    accessesOf(one)
      .filter((access) => access.array === array)
      .map((access) => ({ one, at: affineSubscripts(access) })),
  );
  const follows = cells[0].at.map((_, d) =>
    phase.rows.findIndex((row) => cells.every(({ one, at }) => sameFormula(at[d], rowAt(row, one)))),
  );

  const flow = toDependences(model, program, valueFlow(model, program, array).reaches, { array, kind: "flow" });
  const staysOn = phase.rows.map((row) => directionOf(model, flow, row) === "parallel");
  // Inside a repeated step, a value may also be waiting for a later repetition.
  const carriedAcrossSteps = flow.some(({ from, to, pairs }) => {
    const [source, sink] = [from, to].map(({ name }) =>
      model.domain(phase.statements.find((one) => one.name === name)!),
    );
    const leaving = model.isl.map_range(model.isl.map_intersect_domain(pairs, source));
    return !model.isl.set_is_subset(leaving, sink);
  });
  if (carriedAcrossSteps || follows.every((axis) => axis < 0)) return undefined;
  if (staysOn.every(Boolean))
    return { band: band.name, axes: follows.map((axis) => (axis < 0 ? null : axis)), perThread: true };

  const { weights, calls } = band.staging;
  const axis = weights.findIndex(Boolean);
  const panelsTakeTurns = weights.filter(Boolean).length === 1 && calls.every(({ offset }) => offset < weights[axis]);
  if (!panelsTakeTurns || !staysOn[axis] || !follows.includes(axis)) return undefined;
  return { band: band.name, axes: follows.map((one) => (one === axis ? axis : null)), perThread: false };
}
