import type { Band, Step } from "../runtime/plan.js";

/** In the order in which they first run, whatever loops lie around them. */
export const bandsOf = (steps: readonly Step[]): Band[] =>
  steps.flatMap((step) => (step.kind === "band" ? [step] : bandsOf(step.steps)));
