// A plan's steps as pseudo-code, for `explain`, for the comment in a generated module, and for tests.
import type { Band, Staging, Step } from "../runtime/plan.js";
import { printFormula, scale, sum } from "./formula.js";
import { indent } from "./indent.js";

export function printSteps(steps: readonly Step[]): string[] {
  return steps.flatMap((step) => {
    if (step.kind === "band") return printBand(step);
    const [first, last] = step.bounds.ranges[0].map((end) => printFormula(end));
    return [`for ${step.counter} from ${first} to ${last}, in order:`, ...indent(printSteps(step.steps))];
  });
}

function printBand(band: Band): string[] {
  if (band.axes.length === 0) return [`${band.name}: one thread, in order`];
  const tile = tileNames(band);
  const functions = band.functions.flatMap(({ name, level, staging }) => {
    const conditions = band.pairs.map(([p, q], pair) => `${tile[p]} ${level[pair] ? "=" : "≠"} ${tile[q]}`);
    const where = conditions.length > 0 ? `, where ${conditions.join(", ")}` : "";
    return [`${name}(${tile.join(", ")})${where}: ${printCalls(band, staging)}`];
  });
  return [
    `${band.name}: tiles (${tile.join(", ")}) of (${band.axes.join(", ")}) run as ${printCalls(band, band.staging)}`,
    ...indent(functions),
  ];
}

/** A tile coordinate is the capital of the counter that its axis ends in, where that names it uniquely. */
export function tileNames({ axes }: Band): string[] {
  const names: string[] = [];
  for (const [index, axis] of axes.entries()) {
    const counters = (axis.match(/[A-Za-z]\w*/g) ?? []).map((counter) => counter.toUpperCase());
    names.push(counters.find((counter) => !names.includes(counter)) ?? `T${index}`);
  }
  return names;
}

function printCalls(band: Band, { weights, calls }: Staging): string {
  const tile = tileNames(band);
  const namesAt = (offset: number): string =>
    calls
      .filter((call) => call.offset === offset)
      .map(({ callee }) => band.functions[callee].name)
      .join(" and ");
  const offsets = [...new Set(calls.map(({ offset }) => offset))].sort((a, b) => a - b);
  if (offsets.length === 1 && !weights.some(Boolean)) return `${namesAt(offsets[0])} all at once`;
  const stage = (offset: number): string =>
    printFormula(sum(...weights.map((weight, axis) => scale(weight, tile[axis])), offset));
  return offsets.map((offset) => `${namesAt(offset)} in stage ${stage(offset)}`).join("; ");
}
