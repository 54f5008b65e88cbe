// Runs a source function and its generated twin on equal arguments.
import type { Field } from "../frontend/signatures.js";
import { configure, observeRuns, type Outcome } from "../runtime/v1.js";
import { FLAVOURS, LAYOUTS, makeArguments, type Recipe, seededRandom } from "./arguments.js";
import { firstDifference, type Observation, recordOrigins } from "./compare.js";

export type Callable = (...values: unknown[]) => unknown;

export interface Subject {
  readonly parameters: readonly Field[];
  readonly source: Callable;
  readonly generated: Callable;
  /** Called before each call of either side. */
  readonly announce: (call: string) => Promise<void>;
}

export type Verdict =
  | { readonly kind: "same"; readonly runs: number; readonly optimisedRuns: number }
  | { readonly kind: "different" | "unverified"; readonly reason: string };

interface Trial {
  readonly difference?: string;
  /** Why the run does not count as optimised, if it does not. */
  readonly fallback?: string;
}

const SIZES = [0, 1, 2, 3, 7, 16, 33];
const PROBE_SIZE = 4;
/** Below this size a loop may be empty, and so prove nothing. */
const SMALLEST_TELLING_SIZE = 3;

export async function runTrials(subject: Subject, seed: number): Promise<Verdict> {
  const trials: (Trial & Recipe)[] = [];
  const attempt = async (recipe: Omit<Recipe, "seed">): Promise<Trial> => {
    const seeded = { ...recipe, seed: seed + trials.length };
    const former = configure({ force: true, r: 2 + (trials.length % 3) });
    const trial = await runTrial(subject, seeded).finally(() => configure(former));
    trials.push({ ...seeded, ...trial });
    return trial;
  };

  let layout = LAYOUTS[0];
  for (const candidate of LAYOUTS) {
    const { difference, fallback } = await attempt({ n: PROBE_SIZE, layout: candidate, flavour: "dominant" });
    if (difference) return { kind: "different", reason: difference };
    if (fallback !== undefined) continue;
    layout = candidate;
    break;
  }
  for (const n of SIZES) {
    for (const flavour of FLAVOURS) {
      const { difference } = await attempt({ n, layout, flavour });
      if (difference) return { kind: "different", reason: difference };
    }
  }

  const optimised = trials.filter(({ fallback }) => fallback === undefined);
  if (optimised.some(({ n }) => n >= SMALLEST_TELLING_SIZE)) {
    return { kind: "same", runs: trials.length, optimisedRuns: optimised.length };
  }
  const reason = `${trials.length} runs agree, but none of a useful size took the optimised path (${trials.at(-1)?.fallback})`;
  return { kind: "unverified", reason };
}

async function runTrial(subject: Subject, recipe: Recipe): Promise<Trial> {
  const inputs = `n = ${recipe.n} and ${recipe.flavour} values`;
  await subject.announce(`the source, with ${inputs},`);
  const source = await observe(subject.source, subject.parameters, recipe);

  await subject.announce(`the generated code, with ${inputs},`);
  const outcomes: Outcome[] = [];
  const stopObserving = observeRuns((outcome) => outcomes.push(outcome));
  const generated = await observe(subject.generated, subject.parameters, recipe).finally(stopObserving);

  const difference = firstDifference(source, generated);
  if (difference) return { difference: `with ${inputs}, ${difference}` };
  if (outcomes.length > 0) return { fallback: outcomes.find((outcome) => !outcome.optimised)?.reason };
  const thrown = new Map(source.values).get("the thrown error");
  return { fallback: thrown === undefined ? "no call reached the nest" : `the source throws ${String(thrown)}` };
}

async function observe(call: Callable, parameters: readonly Field[], recipe: Recipe): Promise<Observation> {
  const values = makeArguments(parameters, recipe);
  const named = parameters.map(({ name }, at) => [name, values[at]] as const);
  const origins = recordOrigins(named);
  const { random } = Math;
  Math.random = seededRandom(recipe.seed);
  let result: unknown;
  let thrown: unknown;
  try {
    result = await call(...values);
  } catch (error) {
    thrown = error;
  }
  Math.random = random;
  return { origins, values: [["the thrown error", thrown], ...named, ["result", result]] };
}
