// A plan with its formulas compiled. It is made when a nest first runs.
import type { ArrayPlan, Band, Plan, Step } from "./plan.js";
import { Scope, type Computed, type ComputedBox } from "./scope.js";

export interface ProgramArray {
  readonly plan: ArrayPlan;
  readonly used: ComputedBox;
  readonly written: ComputedBox | undefined;
  readonly rows: readonly ComputedBox[];
  readonly extents: readonly Computed[] | undefined;
  readonly flat: readonly Computed[] | undefined;
}

export interface ProgramBand {
  readonly kind: "band";
  /** Its place in the program's `bands`. */
  readonly index: number;
  readonly bounds: ComputedBox;
  readonly constants: readonly Computed[];
  readonly pointCost: Computed;
}

export interface ProgramRepeat {
  readonly kind: "repeat";
  readonly slot: number;
  readonly bounds: ComputedBox;
  readonly steps: readonly ProgramStep[];
}

export type ProgramStep = ProgramBand | ProgramRepeat;

export interface Program {
  readonly plan: Plan;
  /** The frame's slots come first. */
  readonly scope: Scope;
  /** The value of each name in the scope, for the current run. */
  readonly values: Float64Array;
  readonly guards: readonly { readonly holds: Computed; readonly otherwise: string }[];
  readonly counts: readonly Computed[];
  readonly arrays: readonly ProgramArray[];
  readonly bands: readonly Band[];
  readonly steps: readonly ProgramStep[];
}

function countersOf(steps: readonly Step[]): string[] {
  return steps.flatMap((step) => (step.kind === "repeat" ? [step.counter, ...countersOf(step.steps)] : []));
}

export function compileProgram(plan: Plan): Program {
  const scope = new Scope([...plan.frame, ...plan.parameters, ...countersOf(plan.steps)]);
  const bands: Band[] = [];

  function compileStep(step: Step): ProgramStep {
    const bounds = scope.compileBox(step.bounds);
    if (step.kind === "repeat") {
      return { kind: "repeat", slot: scope.slotOf(step.counter), bounds, steps: step.steps.map(compileStep) };
    }
    const constants = step.faces.map((face) => scope.compile(face.constant));
    return { kind: "band", index: bands.push(step) - 1, bounds, constants, pointCost: scope.compile(step.pointCost) };
  }

  return {
    plan,
    scope,
    values: new Float64Array(scope.size),
    guards: plan.guards.map(({ holds, otherwise }) => ({ holds: scope.compile(holds), otherwise })),
    counts: plan.costs.map(({ count }) => scope.compile(count)),
    arrays: plan.arrays.map((array) => ({
      plan: array,
      used: scope.compileBox(array.used),
      written: array.written && scope.compileBox(array.written),
      rows: (array.rows ?? []).map((box) => scope.compileBox(box)),
      extents: array.extents?.map((extent) => scope.compile(extent)),
      flat: array.flat?.map((length) => scope.compile(length)),
    })),
    steps: plan.steps.map(compileStep),
    bands,
  };
}

/** Where a name lies in a thread's frame: in the spare slot at the end, if no kernel reads it. */
export function frameSlot({ plan, scope }: Program, name: string): number {
  return Math.min(scope.has(name) ? scope.slotOf(name) : Infinity, plan.frame.length);
}
