// Prints kernels in the WebAssembly text format.
import type { Instruction, KernelModule, Target } from "../../ir/kernel.js";
import { slot } from "../../runtime/plan.js";
import { PAGES, WIDE_PAGES } from "../../runtime/wasm-memory.js";
import { roundedBits } from "./convert.js";
import { printCondition, printFormula } from "./formula.js";
import { printStore } from "./memory.js";
import { printOperation } from "./operation.js";
import { i32, integer, localType, op, type IndexType, type Wat } from "./text.js";
import { FunctionWriter } from "./writer.js";

export const WASM_TARGET: Target = { vectorBytes: 16, vectorRegisters: 16 };

type InstructionOf<Kind> = Extract<Instruction, { kind: Kind }>;

/** With `i64` indices, the module is for a memory past 4 GiB. */
export function printWat(module: KernelModule, indexType: IndexType = "i32"): string {
  const limits = indexType === "i32" ? `1 ${PAGES}` : `i64 1 ${WIDE_PAGES}`;
  const imports = new Set<Wat>([`(import "env" "memory" (memory ${limits} shared))`]);
  const functions = module.kernels.flatMap((kernel) => {
    const out = new FunctionWriter(kernel.name, module.frame, imports, indexType);
    printBlock(out, kernel.body);
    return out.finish();
  });
  return ["(module", ...[...imports, ...functions].map((line) => `  ${line}`), ")", ""].join("\n");
}

function printBlock(out: FunctionWriter, block: readonly Instruction[]): void {
  for (const instruction of block) printInstruction(out, instruction);
}

function printInstruction(out: FunctionWriter, instruction: Instruction): void {
  switch (instruction.kind) {
    case "for":
      return printLoop(out, instruction);
    case "if":
      return out.nest(`if ${printCondition(out, instruction.condition)}`, () => {
        out.nest("then", () => printBlock(out, instruction.consequent));
        if (instruction.alternative.length > 0) out.nest("else", () => printBlock(out, instruction.alternative));
      });
    case "index":
      return out.declareIndex(instruction.name, printFormula(out, instruction.formula));
    case "checkedIndex":
      return printCheckedIndex(out, instruction);
    case "value":
      return out.declare(
        instruction.name,
        instruction.type,
        printOperation(out, instruction.type, instruction.operation),
      );
    case "update":
      return out.emit(op("local.set", out.lookup(instruction.name).id, out.get(instruction.value)));
    case "store":
      return printStore(out, out.lookup(instruction.value).type, instruction.place, out.get(instruction.value));
  }
}

/** Tests once on entry and then at the bottom, so that an iteration takes one branch. */
function printLoop(out: FunctionWriter, loop: InstructionOf<"for">): void {
  const type = out.indexType;
  const from = out.share(type, printFormula(out, loop.from));
  const below = out.share(type, printFormula(out, loop.below));
  out.nest(`if ${op(`${type}.lt_s`, from, below)}`, () =>
    out.nest("then", () => {
      out.declareIndex(loop.counter, from);
      const { id } = out.lookup(loop.counter);
      out.nest(`loop ${id}`, () => {
        printBlock(out, loop.body);
        const next = op("local.tee", id, op(`${type}.add`, op("local.get", id), integer(type, loop.step)));
        out.emit(op("br_if", id, op(`${type}.lt_s`, next, below)));
      });
    }),
  );
}

function printCheckedIndex(out: FunctionWriter, { name, value, length, when }: InstructionOf<"checkedIndex">): void {
  const float = out.get(value);
  // Any conversion will do that is right for valid subscripts, since the result is compared with its source.
  const whole = out.share("i32", op("i32x4.extract_lane", 0, roundedBits(float)));
  const exact = op("f64.eq", op("f64.convert_i32_u", whole), op("f64x2.extract_lane", 0, float));
  const below = op(`${out.indexType}.lt_s`, out.widened(whole), printFormula(out, length));
  const inside = op("i32.and", op("i32.ge_s", whole, i32(0)), below);
  const valid = out.share("i32", op("i32.and", exact, inside));
  let fault = op("i32.eqz", valid);
  if (when !== undefined) {
    const isScalar = localType(out.lookup(when).type) === "i32";
    fault = op("i32.and", fault, isScalar ? out.get(when) : op("i32x4.extract_lane", 0, out.get(when)));
  }
  out.emit(op("if", fault, op("then", op("f64.store", out.slotAddress(slot.fault), op("f64.const", 1)))));
  out.declareIndex(name, out.widened(op("select", whole, i32(0), valid)));
}
