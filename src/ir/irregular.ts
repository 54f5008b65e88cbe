// The nests with loops over data that can be planned, and which of their loops are independent.
import { accessKey, isData, loadsIn, nodesOf } from "./expression.js";
import { mentions } from "./formula.js";
import type { Access, Assignment, Loop, NestNode } from "./nest.js";

export interface IrregularForm {
  /** Outermost first. */
  readonly loops: readonly Loop[];
  readonly assignment: Assignment;
  /** The loops whose iterations touch different cells of the target. */
  readonly independent: readonly Loop[];
  /** The innermost loop that has more than one iteration. It is independent. */
  readonly vector: Loop;
}

/** A loop of one iteration, whose counter is a cell's value. */
export const isPick = ({ data }: Loop): boolean => data !== undefined && data.below === undefined;

export const boundLoads = ({ data }: Loop): Access[] =>
  data ? loadsIn([data.from, ...(data.below ? [data.below] : [])]) : [];

/** Undefined unless `body` is loops around one assignment that reads no cell of its array but the one it writes. */
export function irregularForm(body: readonly NestNode[]): IrregularForm | undefined {
  const loops: Loop[] = [];
  let inner = body;
  for (; inner.length === 1 && inner[0].kind === "loop"; inner = inner[0].body) loops.push(inner[0]);
  const [assignment] = inner;
  if (inner.length !== 1 || assignment.kind !== "assign" || !loops.some(({ data }) => data?.below)) return undefined;
  const { target, value } = assignment;
  const [reads, bounds] = [loadsIn([value]), loops.flatMap(boundLoads)];
  const isBox = loops.every(
    ({ first, last, step }) => step === 1 && !loops.some(({ counter }) => mentions(["+", first, last], counter)),
  );
  const endsAreCells = loops.every(({ data }) => [data?.from, data?.below].every((end) => !end || end.kind === "load"));
  // A counter that starts from data may be -0.
  const usesDataCounter = nodesOf([value]).some(
    (node) => node.kind === "index" && loops.some(({ counter, data }) => data && counter === node.name),
  );
  if (!isBox || !endsAreCells || usesDataCounter) return undefined;
  if ([target, ...reads, ...bounds].some(({ subscripts }) => subscripts.some(isData))) return undefined;
  if (bounds.some(({ array }) => array === target.array)) return undefined;
  if (reads.some((read) => read.array === target.array && accessKey(read) !== accessKey(target))) return undefined;

  const independent = loops.filter(({ counter, data }) => !data && target.subscripts.includes(counter));
  const vector = loops.findLast((loop) => !isPick(loop))!;
  const movesPicks = bounds.some(({ subscripts }) =>
    subscripts.some((one) => !isData(one) && mentions(one, vector.counter)),
  );
  return independent.includes(vector) && !movesPicks ? { loops, assignment, independent, vector } : undefined;
}
