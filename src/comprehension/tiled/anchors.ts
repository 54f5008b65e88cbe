// Changes the variables of a space, so that each subscript is one variable plus small offsets.
import type { Expression } from "../language/syntax.js";
import { fromLinear, type Linear } from "../rules/linear.js";
import * as tree from "../rules/tree.js";
import { constantRange, variablesOf } from "./bounds.js";
import { Misfit } from "./misfit.js";
import { nameOf, type Space } from "./space.js";

/** A read further than this from its variable would make tiles of mostly margin. */
export const WIDEST_REACH = 64;

/** Changes variables so that `index` is one, and returns it. Undefined if it is not a variable plus small offsets. */
export function anchor(index: Expression, taken: readonly string[], space: Space): string | undefined {
  const sum = space.linear(space.resolve(index));
  if (!sum || variablesOf(sum).some((variable) => taken.includes(variable))) return undefined;
  const width = (variable: string): number =>
    constantRange(variable, space)?.reduce((from, to) => to - from) ?? Infinity;
  const main = variablesOf(sum).reduce((a, b) => (width(b) > width(a) ? b : a), variablesOf(sum)[0]);
  const offsets = sum.terms.filter(({ atom }) => nameOf(atom) !== main);
  const isSmall = offsets.every(({ atom }) => width(nameOf(atom)!) <= WIDEST_REACH);
  if (sum.terms.find((term) => !offsets.includes(term))?.times !== 1 || !isSmall) return undefined;
  if (offsets.length === 0 && sum.constant === 0) return main;
  if (offsets.length > 1 || offsets.some(({ times }) => Math.abs(times) !== 1)) return undefined;

  const { at } = index;
  const position = space.variables.indexOf(main);
  const anchored = space.context.fresh(nameOf(index) ?? main);
  const terms = [
    { atom: tree.name(anchored, at), times: 1 },
    ...offsets.map(({ atom, times }) => ({ atom, times: -times })),
  ];
  space.variables.splice(position, 0, anchored);
  space.replace(main, fromLinear({ terms, constant: 0 - sum.constant }, at));
  const offset = offsets.length > 0 ? nameOf(offsets[0].atom)! : undefined;
  if (offset && space.variables.indexOf(offset) > position) {
    // For one value of the index, points came in order of the old variable. The offset takes over its place and way.
    const turned = space.context.fresh(`${main}Offset`);
    space.variables.splice(position + 1, 0, turned);
    space.replace(
      offset,
      fromLinear({ terms: [{ atom: tree.name(turned, at), times: -offsets[0].times }], constant: 0 }, at),
    );
  }
  return anchored;
}

export function subscriptsOf(space: Space): Linear[][] {
  return space.reads.map(({ subscripts }) =>
    subscripts.map((subscript) => {
      const sum = space.linear(subscript);
      if (!sum) throw new Misfit(subscript.at, "this subscript is not a sum of indices");
      return sum;
    }),
  );
}

/** Makes a variable of each subscript that has none of the known ones, and returns the new ones. */
export function anchorSteps(keys: readonly string[], space: Space): string[] {
  const steps: string[] = [];
  for (const [read, { subscripts }] of space.reads.entries()) {
    for (const axis of subscripts.keys()) {
      const known = [...keys, ...steps];
      if (variablesOf(subscriptsOf(space)[read][axis]).some((variable) => known.includes(variable))) continue;
      const step = anchor(space.reads[read].subscripts[axis], known, space);
      if (!step) throw new Misfit(subscripts[axis].at, "this subscript is not an index plus a small offset");
      steps.push(step);
    }
  }
  return steps;
}
