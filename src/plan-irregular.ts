// Plans a nest with loops over data. They keep their order; one independent loop is shared among the threads, and the
// innermost one fills vector lanes around them.
import { accessKey } from "./ir/expression.js";
import { apply, difference, sum } from "./ir/formula.js";
import { boundLoads, isPick, type IrregularForm } from "./ir/irregular.js";
import type { Formula, Loop, Nest } from "./ir/nest.js";
import { readsOf, type Statement } from "./ir/program.js";
import type { TileNode, TileRun } from "./ir/tile-code.js";
import type { PlannedNest } from "./plan-nest.js";
import { footprint, rowGuards } from "./polyhedral/footprints.js";
import { withIsl, type Budget } from "./polyhedral/isl/session.js";
import { checkLimits, sizeGuard } from "./polyhedral/limits.js";
import { Model } from "./polyhedral/model.js";
import { toStatements } from "./polyhedral/statements.js";
import { statementCosts, timesRun } from "./recursion/costs.js";
import { slot, type Band } from "./runtime/plan.js";

const KERNEL = "irregular";
/** A strip of columns is whole cache lines, so that threads share none. */
const STRIPS = { base: 8, leafRatio: 8 };
const ROWS = { base: 32, leafRatio: 8 };
/** A guess at the iterations of a loop over data, for the size of a batch of tasks. */
const USUAL_TRIPS = 32;

const tripsOf = ({ first, last }: Loop): Formula => sum(difference(last, first), 1);

export function planIrregular(nest: Nest, form: IrregularForm, budget: Budget): PlannedNest {
  const { loops, independent, vector } = form;
  const { program, sourceUses } = toStatements(nest);
  checkLimits(program);
  if (program.statements.length !== 1) throw new Error("its statement has no effect");
  const [statement] = program.statements;
  const [axis] = independent;
  const code = tileCode(form, statement);

  // Over all the loops around it, a loop over data is taken to pass once through its range.
  const counted = loops.slice(loops.findLastIndex(({ data }) => data?.below)).filter((loop) => !isPick(loop));
  const costs = statementCosts([{ ...statement, counters: [vector.counter], trips: counted.map(tripsOf) }], code);
  const perPoint = counted.filter((loop) => loop !== axis);
  const trips = perPoint.map((loop) => (loop.data && !counted.includes(axis) ? USUAL_TRIPS : tripsOf(loop)));
  const staging = { weights: [0], calls: [{ callee: 0, offset: 0 }] };
  const band: Band = {
    kind: "band",
    name: KERNEL,
    axes: [axis.counter],
    bounds: { when: apply("<=", axis.first, axis.last), ranges: [[axis.first, axis.last]] },
    faces: [],
    pairs: [],
    staging,
    functions: [{ name: "D", level: [], staging }],
    kernels: { "": KERNEL },
    aspect: [1],
    ...(axis === vector ? STRIPS : ROWS),
    pointCost: apply("*", costs[0].kernel, timesRun(trips)),
  };

  const boundUses = loops.flatMap((loop, depth) => {
    const around = loops.slice(0, depth);
    const within = around.flatMap(({ counter, first, last }) => [
      apply("<=", first, counter),
      apply("<=", counter, last),
    ]);
    const points = { counters: around.map(({ counter }) => counter), domain: apply("and", ...within) };
    return boundLoads(loop).map((access) => ({ ...points, access }));
  });
  const arrays = withIsl(budget, (isl) => {
    const model = new Model(isl);
    return program.arrays.map((shape) => ({
      ...footprint(model, program, [...sourceUses, ...boundUses], shape),
      // The data may skip any cell.
      overwritten: false,
    }));
  });
  const guards = [...nest.guards, sizeGuard(nest, program), ...arrays.flatMap(rowGuards)].filter(
    ({ holds }) => holds !== 1,
  );
  return {
    plan: { name: nest.name, parameters: nest.parameters, guards, arrays, steps: [band], costs },
    program,
    baseCases: [{ name: KERNEL, code }],
    dependences: [`none along ${independent.map(({ counter }) => counter).join(" or ")}; other loops keep their order`],
  };
}

function tileCode({ loops, assignment, independent, vector }: IrregularForm, statement: Statement): TileNode[] {
  const [axis] = independent;
  const reads = [...readsOf(statement), ...loops.flatMap(boundLoads)];
  const run: TileRun = {
    kind: "run",
    statement,
    counters: new Map(statement.counters.map((counter) => [counter, counter])),
    stable: new Set(reads.filter(({ array }) => array !== assignment.target.array).map(accessKey)),
    apart: new Set(),
    picks: loops
      .filter(isPick)
      .map((loop) => ({ counter: loop.counter, value: loop.data!.from, below: tripsOf(loop) })),
  };
  const order = [...new Set([axis, vector, ...loops.filter((loop) => !isPick(loop))])];
  return order.reduceRight<TileNode[]>(
    (body, loop) => {
      const { counter, first, last, data } = loop;
      const from = loop === axis ? apply("max", first, slot.low(0)) : first;
      const below = loop === axis ? apply("min", sum(last, 1), slot.high(0)) : sum(last, 1);
      const ends = data?.below && { ends: [data.from, data.below] as const };
      return [
        { kind: "loop", counter, from, below, step: 1, role: loop === vector ? "vector" : "serial", body, ...ends },
      ];
    },
    [run],
  );
}
