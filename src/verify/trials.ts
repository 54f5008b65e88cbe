// Runs a source function and its generated twin on equal arguments.
import type { Field } from "../frontend/signatures.js";
import { configure, observeRuns, type Outcome } from "../runtime/v1.js";
import { FLAVOURS, LAYOUTS, makeArguments, type Recipe, seededRandom } from "./arguments.js";
import { firstDifference, type Observation, recordOrigins } from "./compare.js";
import { readContents } from "./stored.js";

export type Callable = (...values: unknown[]) => unknown;

/** The kinds of generated code that a function leads to. */
export interface Reach {
  readonly nest: boolean;
  readonly comprehension: boolean;
  /** A comprehension on an engine, whose reductions need not combine in the interpreter's order. */
  readonly distributed: boolean;
}

export interface Subject {
  readonly parameters: readonly Field[];
  readonly reaches: Reach;
  readonly source: Callable;
  readonly generated: Callable;
  /** Called before each call of either side. */
  readonly announce: (call: string) => Promise<void>;
}

export type Verdict =
  | { readonly kind: "same"; readonly runs: number; readonly optimisedRuns: number; readonly roundedRuns: number }
  | { readonly kind: "different" | "unverified"; readonly reason: string };

interface Trial {
  readonly difference?: string;
  /** Why the run does not count as optimised, if it does not. */
  readonly fallback?: string;
  /** The sides agree only within `REORDERING_TOLERANCE`. */
  readonly isRounded?: boolean;
}

const SIZES = [0, 1, 2, 3, 7, 16, 33];
const REORDERING_TOLERANCE = 1e-9;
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
  // Whether a sum of special values overflows depends on its order.
  const flavours = FLAVOURS.filter((flavour) => flavour !== "special" || !subject.reaches.distributed);
  for (const n of SIZES) {
    for (const flavour of flavours) {
      const { difference } = await attempt({ n, layout, flavour });
      if (difference) return { kind: "different", reason: difference };
    }
  }

  const optimised = trials.filter(({ fallback }) => fallback === undefined);
  if (optimised.some(({ n }) => n >= SMALLEST_TELLING_SIZE)) {
    const roundedRuns = trials.filter(({ isRounded }) => isRounded).length;
    return { kind: "same", runs: trials.length, optimisedRuns: optimised.length, roundedRuns };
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

  const inBits = firstDifference(source, generated);
  const difference =
    inBits && subject.reaches.distributed ? firstDifference(source, generated, REORDERING_TOLERANCE) : inBits;
  if (difference) return { difference: `with ${inputs}, ${difference}` };
  const isRounded = inBits !== undefined;
  if (outcomes.length > 0) return { isRounded, fallback: outcomes.find((outcome) => !outcome.optimised)?.reason };
  const thrown = new Map(source.values).get("the thrown error");
  if (thrown !== undefined) return { isRounded, fallback: `the source throws ${String(thrown)}` };
  // A comprehension's generated code may have no nest, or run its nests on executors.
  return { isRounded, fallback: subject.reaches.comprehension ? undefined : "no call reached the nest" };
}

async function observe(call: Callable, parameters: readonly Field[], recipe: Recipe): Promise<Observation> {
  const values = makeArguments(parameters, recipe);
  const named = parameters.map(({ name }, at) => [name, values[at]] as const);
  const origins = recordOrigins(named);
  const { random } = Math;
  Math.random = seededRandom(recipe.seed);
  let result: unknown;
  let thrown: unknown;
  let contents: Observation["contents"];
  try {
    result = await call(...values);
    contents = await readContents([result, ...values]);
  } catch (error) {
    [result, thrown] = [undefined, error];
  }
  Math.random = random;
  return { origins, contents, values: [["the thrown error", thrown], ...named, ["result", result]] };
}
