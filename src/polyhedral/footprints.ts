// Which cells of each array a nest touches: what the runtime must check, copy in and copy back.
import { isData } from "../ir/expression.js";
import { apply } from "../ir/formula.js";
import type { Access, ArrayShape } from "../ir/nest.js";
import { readsOf, writesOf, type Program } from "../ir/program.js";
import type { ArrayPlan, Box, CellAccess, Footprint, Plan } from "../runtime/plan.js";
import { accessMaps, valueFlow } from "./dependences.js";
import { readBox } from "./isl/read.js";
import { NAME_PREFIX } from "./isl/write.js";
import type { Handle } from "./isl/session.js";
import { coordinates, type Model } from "./model.js";
import type { BandPhase } from "./schedule.js";
import type { SourceUse } from "./statements.js";
import { pointOf } from "./tiling.js";

const NOTHING = (rank: number): Box => ({ when: 0, ranges: Array.from({ length: rank }, () => [0, -1]) });

export function footprint(
  model: Model,
  program: Program,
  sourceUses: readonly SourceUse[],
  shape: ArrayShape,
): ArrayPlan {
  const { isl } = model;
  const cellsOf = (maps: readonly Handle<"map">[]): Handle<"set">[] => maps.map((map) => isl.map_range(map));
  const [reads, writes] = [readsOf, writesOf].map((accesses) =>
    cellsOf(accessMaps(model, program, shape.name, accesses)),
  );
  // A load whose value is never used could still throw in the source, so it is guarded like any other.
  const inSource = (depth: number): Handle<"set">[] =>
    cellsOf(
      sourceUses
        .filter(({ access }) => access.array === shape.name && access.subscripts.length === depth)
        .map((use) => model.access({ ...use, name: "" }, use.access, shape)),
    );
  const touched = [...new Set([...reads, ...writes, ...(shape.rank > 0 ? inSource(shape.rank) : [])])];
  const rows = Array.from({ length: shape.rank }, (_, depth) => inSource(depth))
    .filter((sets) => sets.length > 0)
    .map((sets) => readBox(isl, model.merge(sets)));
  const used = touched.length > 0 ? readBox(isl, model.merge(touched)) : NOTHING(shape.rank);
  const plan = { ...shape, used, ...(rows.length > 0 && { rows }) };
  if (writes.length === 0) return plan;

  const stored = model.merge(writes);
  const written = readBox(isl, stored);
  const counters = coordinates(shape.rank);
  const inBox = written.ranges.flatMap(([first, last], d) => [
    apply("<=", first, counters[d]),
    apply("<=", counters[d], last),
  ]);
  const overwritten =
    isl.union_map_is_empty(valueFlow(model, program, shape.name).unreached) &&
    isl.set_is_subset(
      model.set({ name: NAME_PREFIX + shape.name, counters }, apply("and", written.when, ...inBox)),
      stored,
    );
  return { ...plan, written, ...(overwritten && { overwritten }) };
}

/** `a[i * n + j]` is cell (i, j) only while j stays within the row. */
export function rowGuards({ name, flat = [], used }: ArrayPlan): Plan["guards"] {
  return flat.map((length, d) => {
    const [first, last] = used.ranges[d + 1];
    const holds = apply("or", apply("not", used.when), apply("and", apply("<=", 0, first), apply("<", last, length)));
    return { holds, otherwise: `a subscript of ${name} runs past the end of its row` };
  });
}

/** The runtime bounds these for each tile once sizes are known, which costs a build nothing of isl's budget. */
export function statementFootprints(phase: BandPhase): Footprint[] {
  const distinct = (accesses: readonly Access[]): CellAccess[] => {
    const cells = accesses.map(({ array, subscripts }) => ({
      array,
      subscripts: subscripts.map((subscript) => (isData(subscript) ? null : subscript)),
    }));
    return [...new Map(cells.map((cell) => [JSON.stringify(cell), cell])).values()];
  };
  return phase.statements.map((one) => ({
    counters: one.counters,
    domain: one.domain,
    point: pointOf(phase, one),
    reads: distinct(readsOf(one)),
    writes: distinct(writesOf(one)),
  }));
}
