// From a term to its blocks.
import type { Blocks } from "./blocks.js";
import { withKeys } from "./operators/row-keys.js";
import { optimise } from "./optimiser/optimise.js";
import { planExpression, type PhysicalPlan } from "./physical-plan.js";
import { checkStorable, type Term } from "./terms.js";

export interface PlanOptions {
  /** With `false`, the expression is computed as it was written. */
  readonly optimise?: boolean;
}

export type Computation = Pick<PhysicalPlan, "blocks" | "temporaries">;

export function planTerm({ expression }: Term, options: PlanOptions = {}): PhysicalPlan {
  return planExpression(options.optimise === false ? expression : optimise(expression));
}

/** What the plan shares is freed when the blocks are garbage-collected. */
export function blocksOfTerm(term: Term, operation: string, options?: PlanOptions): Blocks {
  checkStorable(term, operation);
  return withKeys(planTerm(term, options).blocks, term.rowKeys);
}

/** Runs an action, and then frees what the plan shared. */
export async function run<T>(plan: Computation, action: (blocks: Blocks) => Promise<T>): Promise<T> {
  try {
    return await action(plan.blocks);
  } finally {
    release(plan);
  }
}

export function release({ temporaries }: Computation): void {
  for (const temporary of temporaries) temporary.unpersist();
  temporaries.clear();
}
