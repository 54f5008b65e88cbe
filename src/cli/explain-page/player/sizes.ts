// Values for a plan's parameters. Those that shape the tiles get a slider; strides and their like follow from the guards.
import { partsOf } from "../../../ir/formula.js";
import { evaluate, type Formula } from "../../../runtime/formula.js";
import type { Step } from "../../../runtime/plan.js";
import { volume } from "../../../runtime/scope.js";
import { spanOf, timelineOf, type Outline, type Values } from "./timeline.js";

/** The first at which the whole run can be taken in. */
const USUAL_SIZES = [24, 12, 8];
const MOST_STAGES = 150;
const MOST_TILES = 400;
const SMALL = 2;
const MOST_SEARCHED = 10;

const shapingFormulas = (steps: readonly Step[]): Formula[] =>
  steps.flatMap((step) => [
    step.bounds.when,
    ...step.bounds.ranges.flat(),
    ...(step.kind === "band" ? step.faces.map(({ constant }) => constant) : shapingFormulas(step.steps)),
  ]);

function sizeNames({ parameters, steps }: Outline): string[] {
  const named = shapingFormulas(steps).flatMap(partsOf);
  return parameters.filter((name) => named.includes(name));
}

/** Why the runtime would run the source loop at these values, if it would. */
export const refusalOf = ({ guards }: Outline, values: Values): string | undefined =>
  guards.find(({ holds }) => !evaluate(holds, values))?.otherwise;

/** Adds the other parameters. One that fails a guard is raised to the least term of that guard that mends it. */
export function completed(plan: Outline, sizes: Values): Values {
  const others = plan.parameters.filter((name) => !Object.hasOwn(sizes, name));
  const start = Math.max(1, ...Object.values(sizes), others.length === plan.parameters.length ? USUAL_SIZES[0] : 0);
  let values: Values = { ...Object.fromEntries(others.map((name) => [name, start])), ...sizes };
  // Raising one may break the guard of another.
  for (let pass = 0; pass < others.length; pass++) {
    for (const { holds } of plan.guards.filter((guard) => !evaluate(guard.holds, values))) {
      const parts = partsOf(holds);
      const terms = parts.map((part) => evaluate(part, values)).flatMap((term) => [term, term + 1]);
      const raised = terms
        .sort((a, b) => a - b)
        .flatMap((term) => others.filter((name) => term > values[name]).map((name) => ({ ...values, [name]: term })));
      values = raised.find((tried) => evaluate(holds, tried)) ?? values;
    }
  }
  return values;
}

/** Roughly the points in all bands: a loop around bands counts its middle turn for each. */
function workOf(steps: readonly Step[], values: Values): number {
  return steps.reduce((sum, step) => {
    const span = spanOf(step.bounds, values);
    if (!span || step.kind === "band") return sum + (span ? volume(span) : 0);
    const middle = Math.floor((span.first[0] + span.last[0]) / 2);
    return sum + volume(span) * workOf(step.steps, { ...values, [step.counter]: middle });
  }, 0);
}

/** Sizes are equal, but for those that leave more work when they are small, as lower bounds do. */
function busiestSizes(plan: Outline, usual: number): Values {
  const names = sizeNames(plan);
  const choices = Array.from({ length: 2 ** Math.min(names.length, MOST_SEARCHED) }, (_, small) => {
    const sizes = Object.fromEntries(names.map((name, at) => [name, Math.floor(small / 2 ** at) % 2 ? SMALL : usual]));
    const values = completed(plan, sizes);
    return { sizes, work: refusalOf(plan, values) ? -1 : workOf(plan.steps, values) };
  });
  return choices.reduce((best, choice) => (choice.work > best.work ? choice : best)).sizes;
}

/** Where the sliders start. */
export function firstSizes(plan: Outline): Values {
  let sizes: Values = {};
  for (const usual of USUAL_SIZES) {
    sizes = busiestSizes(plan, usual);
    const { stages } = timelineOf(plan, completed(plan, sizes), 2);
    const scenes = new Set(stages.map(([call]) => call.scene));
    if (stages.length <= MOST_STAGES && [...scenes].every((scene) => scene.stages.flat().length <= MOST_TILES)) break;
  }
  return sizes;
}
