// Engines refuse a function with too many locals, though wabt validates it, and each value of a kernel takes one.
import type { KernelModule, Target } from "../../ir/kernel.js";
import { printWat, WASM_TARGET } from "./print.js";

/** The JavaScript API's limit, which counts parameters too. */
const MOST_LOCALS = 50_000;

/** Each makes fewer copies of a loop's body than the one before. */
const TARGETS: readonly Target[] = [
  WASM_TARGET,
  { ...WASM_TARGET, vectorRegisters: 4 },
  { vectorBytes: 0, vectorRegisters: 4 },
];

const localsOfLargest = (wat: string): number =>
  Math.max(...wat.split("(func (export ").map((text) => text.split(/\((?:local|param) \$/).length - 1));

/** The text for each type of address, with the largest register tiles that an engine will load. */
export function fittingWat(moduleFor: (target: Target) => KernelModule): { narrow: string; wide: string } {
  for (let at = 0; ; at++) {
    const module = moduleFor(TARGETS[at]);
    const [narrow, wide] = [printWat(module), printWat(module, "i64")];
    const fits = [narrow, wide].every((wat) => localsOfLargest(wat) <= MOST_LOCALS);
    if (fits || at === TARGETS.length - 1) return { narrow, wide };
  }
}
