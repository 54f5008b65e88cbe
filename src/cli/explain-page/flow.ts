// Which steps of a comprehension's plan feed which. A plan lists a step's inputs before the step, so a stack finds them.
import type { ComprehensionReport } from "../../comprehension/expand.js";

export interface FlowStep {
  readonly step: string;
  readonly shuffles: boolean;
  /** Indices of earlier steps, ascending. */
  readonly inputs: readonly number[];
  /** Its result is one value on the driver, and has no partitions. */
  readonly isOnDriver: boolean;
}

const STARTS_INPUT = /^(read |deal out |send )/;
/** A value that the driver has, or fetches, for the functions of a later step. */
const SIDE_VALUE = /^(broadcast|collect) \S+$/;
const TAKES_TWO = /^(join on|cogroup on|collect and broadcast) /;
const ENDS_ON_DRIVER = /^(loops in core|collect the |treeAggregate$|reduce each partition, )/;

export function flowOf({ plan, target }: ComprehensionReport): FlowStep[] {
  const streams: number[] = [];
  const sideValues: number[] = [];
  return plan.map(({ step, shuffles }, at) => {
    if (SIDE_VALUE.test(step)) {
      sideValues.push(at);
      return { step, shuffles, inputs: [], isOnDriver: true };
    }
    // A step on tiles takes all of its operands at once.
    const count = target === "tiles" ? streams.length : TAKES_TWO.test(step) ? 2 : 1;
    const inputs = STARTS_INPUT.test(step) ? [] : [...streams.splice(-count), ...sideValues.splice(0)];
    streams.push(at);
    return { step, shuffles, inputs: inputs.sort((a, b) => a - b), isOnDriver: ENDS_ON_DRIVER.test(step) };
  });
}
