// A loop that never shuffles or caches would make one stage too deep for the stack, or, if each round reads the last one
// twice, exponentially large.
import type { Lineage } from "./lineage.js";

const MOST_STEPS = 256;

const isStored = ({ cached, operation }: Lineage): boolean => cached || operation.kind === "shuffle";

/** Caches enough of the steps before `last` to keep its stage short. Cuts are made from the start, so they stay put. */
export function cutLongPipeline(last: Lineage, cache: (lineage: Lineage) => void): void {
  if (last.operation.kind === "shuffle") return;
  /** How many steps a task runs to get these records. */
  const steps = new Map<Lineage, number>();
  for (const stack = [last]; stack.length > 0;) {
    const lineage = stack.at(-1)!;
    const unknown = lineage.parents.filter((parent) => !isStored(parent) && !steps.has(parent));
    for (const parent of unknown) stack.push(parent);
    if (unknown.length > 0) continue;
    stack.pop();
    const counts = lineage.parents.map((parent) => (isStored(parent) ? 0 : steps.get(parent)!));
    // A task of a union runs only one of its branches.
    const count = 1 + counts.reduce((a, b) => (lineage.operation.kind === "union" ? Math.max(a, b) : a + b), 0);
    steps.set(lineage, count);
    if (count >= MOST_STEPS && lineage !== last) cache(lineage);
  }
}
