import { Draft } from "./draft.js";
import { alignment, elimination, extrema, intervals, products, stencil } from "./families.js";
import { freeForm } from "./free-form.js";
import { Random } from "./random.js";
import type { Program } from "./syntax.js";

const FAMILIES = [
  [8, freeForm],
  [4, elimination],
  [3, products],
  [3, stencil],
  [2, alignment],
  [1, intervals],
  [1.5, extrema],
] as const;

export function generateProgram(seed: number): Program {
  const draft = new Draft(new Random(seed));
  return draft.random.choose(
    ...FAMILIES.map(([weight, family]) => [weight, () => draft.finish(family.name, family(draft))] as const),
  );
}
