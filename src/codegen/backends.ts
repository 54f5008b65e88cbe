// A planned nest into kernels for one back end. Back ends share every decision and differ only in how they print.
import { deflateSync } from "fflate";
import type { Instruction, KernelModule, Target } from "../ir/kernel.js";
import type { PlannedNest } from "../plan-nest.js";
import { slot, type Plan, type Step } from "../runtime/plan.js";
import { packC } from "./c/kernels.js";
import { JS_TARGET, printScriptKernels } from "./js/print.js";
import { generateKernel } from "./kernel/generate.js";
import { plainWhenNonNegative } from "./kernel/signs.js";
import { assemble } from "./wasm/assemble.js";
import { fittingWat } from "./wasm/fit.js";

export const BACKENDS = ["wasm", "native", "js"] as const;
export type Backend = (typeof BACKENDS)[number];

export interface EmittedKernels {
  readonly plan: Plan;
  /** A TypeScript expression of type `Kernels`. */
  readonly expression: string;
  readonly wat?: string;
}

export async function emitKernels(nest: PlannedNest, backend: Backend, fastMath: boolean): Promise<EmittedKernels> {
  const frame = frameOf(nest.plan);
  const scanned = plainWhenNonNegative(nest.program, nest.plan.arrays);
  let scratchBytes = 0;
  let faultless = true;

  function moduleFor(target: Target): KernelModule {
    const kernels = nest.baseCases.flatMap(({ name, code }) => {
      const options = { target, arrays: nest.program.arrays, fastMath };
      const exact = generateKernel(name, code, { ...options, plainExtrema: false });
      const plain = scanned && generateKernel(`${name}_plain`, code, { ...options, plainExtrema: true });
      scratchBytes = Math.max(scratchBytes, exact.scratchBytes);
      faultless &&= !canFault(exact.body);
      return plain && JSON.stringify(plain.body) !== JSON.stringify(exact.body) ? [exact, plain] : [exact];
    });
    return { frame, kernels };
  }

  async function print(): Promise<Omit<EmittedKernels, "plan">> {
    if (backend === "js")
      return { expression: `{ backend: "js", functions: ${printScriptKernels(moduleFor(JS_TARGET))} }` };
    const { narrow: wat, wide } = fittingWat(moduleFor);
    const base64 = Buffer.from(await assemble(wat)).toString("base64");
    const base64Wide = Buffer.from(deflateSync(await assemble(wide), { level: 9 })).toString("base64");
    const native = backend === "native" && { ...packC(moduleFor), contract: fastMath };
    return { expression: JSON.stringify({ backend, base64, base64Wide, ...native }), wat };
  }

  const printed = await print();
  return {
    ...printed,
    plan: { ...nest.plan, frame, scratchBytes, faultless, ...(scanned && { plainWhenNonNegative: scanned }) },
  };
}

function canFault(block: readonly Instruction[]): boolean {
  return block.some((each) => {
    if (each.kind === "for") return canFault(each.body);
    return each.kind === "if" ? canFault(each.consequent) || canFault(each.alternative) : each.kind === "checkedIndex";
  });
}

function frameOf({ parameters, steps, arrays }: PlannedNest["plan"]): string[] {
  const slotsOf = (step: Step): string[] =>
    step.kind === "repeat"
      ? [step.counter, ...step.steps.flatMap(slotsOf)]
      : step.axes.flatMap((_, axis) => [slot.low(axis), slot.high(axis)]);
  const places = arrays.flatMap(({ name, rank }) => [
    slot.origin(name),
    ...Array.from({ length: Math.max(0, rank - 1) }, (_, d) => slot.pitch(name, d)),
  ]);
  return [...new Set([...parameters, ...steps.flatMap(slotsOf), ...places, slot.scratch, slot.fault])];
}
