// Base cases into kernels for one target.
import { namesIn } from "../../ir/formula.js";
import type { Instruction, Kernel } from "../../ir/kernel.js";
import type { TileNode } from "../../ir/tile-code.js";
import { Builder, namesInPlace, namesUsedBy } from "./builder.js";
import type { KernelOptions } from "./context.js";
import { emitNodes } from "./loops.js";

export interface GeneratedKernel extends Kernel {
  readonly scratchBytes: number;
}

export function generateKernel(name: string, code: readonly TileNode[], options: KernelOptions): GeneratedKernel {
  const context = { ...options, builder: new Builder(), scratch: { bytes: 0 } };
  const body = context.builder.block(() => emitNodes(context, code));
  return { name, body: withoutUnused(body, new Set()), scratchBytes: Math.ceil(context.scratch.bytes / 64) * 64 };
}

/** Drops values and indices that nothing uses. `used` holds the names that later code needs, and gains those that this needs. */
function withoutUnused(instructions: readonly Instruction[], used: Set<string>): Instruction[] {
  const need = (...names: (string | undefined)[]): void => names.forEach((name) => name && used.add(name));
  const kept = instructions.toReversed().flatMap((instruction): Instruction[] => {
    switch (instruction.kind) {
      case "for":
        need(...[instruction.from, instruction.below].flatMap(namesIn));
        return [{ ...instruction, body: withoutUnused(instruction.body, used) }];
      case "if":
        need(...namesIn(instruction.condition));
        return [
          {
            ...instruction,
            consequent: withoutUnused(instruction.consequent, used),
            alternative: withoutUnused(instruction.alternative, used),
          },
        ];
      case "index":
      case "value":
        if (!used.has(instruction.name)) return [];
        need(...(instruction.kind === "index" ? namesIn(instruction.formula) : namesUsedBy(instruction.operation)));
        return [instruction];
      case "checkedIndex":
        need(instruction.value, instruction.when, ...namesIn(instruction.length));
        return [instruction];
      case "update":
        need(instruction.name, instruction.value);
        return [instruction];
      case "store":
        need(instruction.value, ...namesInPlace(instruction.place));
        return [instruction];
    }
  });
  return kept.reverse();
}
