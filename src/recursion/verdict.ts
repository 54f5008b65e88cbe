// What the runtime's cost model will decide for a large input, worked out at build time for `explain`.
import { estimate } from "../runtime/cost.js";
import type { Plan } from "../runtime/plan.js";
import { compileProgram } from "../runtime/program.js";

const LARGE = 2000;
const THREADS = 2;

export function judgeAtLargeSize(plan: Omit<Plan, "frame" | "scratchBytes">): string {
  const program = compileProgram({ ...plan, frame: [], scratchBytes: 0 });
  for (const name of plan.parameters) program.values[program.scope.slotOf(name)] = LARGE;
  const typed = plan.arrays.map(({ element }) => element !== "f64" && element !== "bool");
  const { saving, reason, work } = estimate(program, typed, THREADS);
  if (saving > 0 || work < LARGE)
    return "Large inputs run the kernels; small ones, and any that fail a guard, run the source loop.";
  return `With every size at ${LARGE} and plain arrays, the source loop is kept: ${reason}. TILEWRIGHT_FORCE=1 overrides this.`;
}
