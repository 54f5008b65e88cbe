// Every pass between a nest and its plan, in order.
import { irregularForm } from "./ir/irregular.js";
import type { Nest } from "./ir/nest.js";
import { isTemporary, type Program } from "./ir/program.js";
import { planIrregular } from "./plan-irregular.js";
import { findDependences } from "./polyhedral/dependences.js";
import { splitExtrema } from "./polyhedral/extrema.js";
import { footprint, rowGuards } from "./polyhedral/footprints.js";
import { withIsl, type Budget } from "./polyhedral/isl/session.js";
import { checkLimits, sizeGuard } from "./polyhedral/limits.js";
import { Model } from "./polyhedral/model.js";
import { privatiseScalars } from "./polyhedral/privatise.js";
import { schedule, withSnapshots } from "./polyhedral/schedule.js";
import { toStatements } from "./polyhedral/statements.js";
import { findWindow } from "./polyhedral/windows.js";
import { statementCosts } from "./recursion/costs.js";
import { planSteps, type Steps } from "./recursion/steps.js";
import type { ArrayPlan, Plan } from "./runtime/plan.js";
import type { TileNode } from "./ir/tile-code.js";
import { describeDependences } from "./polyhedral/describe.js";

/** A plan that waits only for its kernels. It holds no isl object. */
export interface PlannedNest {
  readonly plan: Omit<Plan, "frame" | "scratchBytes">;
  /** The statements as they run, with their temporaries and snapshots. */
  readonly program: Program;
  readonly baseCases: readonly { readonly name: string; readonly code: readonly TileNode[] }[];
  readonly dependences: readonly string[];
}

export const BUDGET: Budget = { operations: 30_000_000, milliseconds: 8000 };

export function planNest(nest: Nest, budget: Budget = BUDGET): PlannedNest {
  const irregular = irregularForm(nest.body);
  if (irregular) return planIrregular(nest, irregular, budget);
  const { program: written, sourceUses } = toStatements(nest);
  checkLimits(written);

  return withIsl(budget, (isl) => {
    const model = new Model(isl);
    const source = { ...written, statements: written.statements.filter((statement) => !model.isEmpty(statement)) };
    const expanded = privatiseScalars(model, splitExtrema(model, source));
    const dependences = findDependences(model, expanded);

    const attempt = (allowSnapshots: boolean): (Steps & { program: Program }) | undefined => {
      const phases = schedule(model, expanded, dependences, allowSnapshots);
      const program = withSnapshots(expanded, phases);
      const steps = planSteps(model, program.arrays, phases);
      return steps && { ...steps, program };
    };
    const planned = attempt(true) ?? attempt(false);
    if (!planned) throw new Error("its tiles could not be put in order");
    const { program, steps, bands, overheads } = planned;

    const arrays = program.arrays.map((shape): ArrayPlan => {
      const windows = isTemporary(shape.name)
        ? bands.map(({ phase, band }) => findWindow(model, program, phase, band, shape.name))
        : [];
      const window = windows.find(Boolean);
      // Snapshots change nothing that the caller can see, and the program without them is simpler.
      const seenIn = expanded.arrays.includes(shape) ? expanded : program;
      return { ...footprint(model, seenIn, sourceUses, shape), ...(window && { window }) };
    });
    const baseCases = bands.flatMap(({ band, baseCases: cases }) =>
      cases.map(({ position, code }) => ({ name: band.kernels[position], code })),
    );
    const guards = [...nest.guards, sizeGuard(nest, source), ...arrays.flatMap(rowGuards)].filter(
      ({ holds }) => holds !== 1,
    );
    const costs = [
      ...statementCosts(
        source.statements,
        baseCases.flatMap(({ code }) => code),
      ),
      ...overheads,
    ];
    return {
      plan: { name: nest.name, parameters: nest.parameters, guards, arrays, steps, costs },
      program,
      baseCases,
      dependences: describeDependences(model, dependences),
    };
  });
}
