// Iterations can run in step only if they all take the same path through the code inside them.
import { mentions, operandsOf, scale, slope, substitute, sum } from "../../ir/formula.js";
import type { Formula } from "../../ir/nest.js";
import { accessesOf } from "../../ir/program.js";
import { descendants, runsIn, subscriptsIn, substituteIn, type TileNode } from "../../ir/tile-code.js";

/** The slopes in `counter` of the parts of a bound, which may be a min or a max. */
export function boundSlopes(bound: Formula, counter: string): (number | undefined)[] {
  const isChoice = typeof bound === "object" && (bound[0] === "min" || bound[0] === "max");
  return isChoice ? operandsOf(bound).flatMap((part) => boundSlopes(part, counter)) : [slope(bound, counter)];
}

/** `nodes` with every loop whose whole range slides with `counter` counted from a fixed start instead. */
export function withoutSliding(nodes: readonly TileNode[], counter: string): TileNode[] {
  return nodes.map((node) => {
    if (node.kind !== "loop") return node;
    const [slide, ...others] = [node.from, node.below].flatMap((bound) => boundSlopes(bound, counter));
    if (!slide || others.some((other) => other !== slide)) return { ...node, body: withoutSliding(node.body, counter) };
    const [from, below] = [node.from, node.below].map((bound) => substitute(bound, new Map([[counter, 0]])));
    const slid = new Map([[node.counter, sum(node.counter, scale(slide, counter))]]);
    return {
      ...node,
      from,
      below,
      body: withoutSliding(
        node.body.map((child) => substituteIn(child, slid)),
        counter,
      ),
    };
  });
}

export const isUniform = (nodes: readonly TileNode[], counter: string): boolean =>
  descendants(nodes).every((node) =>
    node.kind === "loop"
      ? !mentions(node.from, counter) && !mentions(node.below, counter)
      : node.kind === "run" || !mentions(node.condition, counter),
  );

/** Whether the cells and counters of consecutive iterations are evenly spaced, as lanes must be. */
export const isEvenlySpaced = (nodes: readonly TileNode[], counter: string): boolean =>
  runsIn(nodes).every((run) =>
    [...run.counters.values(), ...accessesOf(run.statement).flatMap((access) => subscriptsIn(run, access))].every(
      (formula) => slope(formula, counter) !== undefined,
    ),
  );
