// Prints kernels as TypeScript, for people to read and step through.
import { indent } from "../../ir/indent.js";
import type { Instruction, Kernel, KernelModule, Target } from "../../ir/kernel.js";
import { slot, type Views } from "../../runtime/plan.js";
import { atom, binary, conditional, int32, number, type Code } from "./code.js";
import { printCondition, printFormula } from "./formula.js";
import { variable } from "./names.js";
import { printCell, printOperation, type Context } from "./operation.js";
import { analyseUsage, type Usage } from "./usage.js";

export const JS_TARGET: Target = { vectorBytes: 0, vectorRegisters: 16 };

type InstructionOf<Kind> = Extract<Instruction, { kind: Kind }>;

/** An object literal of type `Record<string, ScriptKernel>`, which takes its parameter types from its context. */
export function printScriptKernels(module: KernelModule): string {
  const functions = module.kernels.flatMap((kernel) => new KernelPrinter(kernel, module.frame).print());
  return ["{", ...indent(functions), "}"].join("\n");
}

class KernelPrinter implements Context {
  readonly views = new Set<keyof Views>();
  clamps = false;
  private faults = false;
  private readonly usage: Usage;
  /** Values with one reader, declared since the last statement with an effect, and so still free to move to it. */
  private readonly movable = new Map<string, Code>();
  private readonly moved = new Set<string>();

  constructor(
    private readonly kernel: Kernel,
    private readonly frame: readonly string[],
  ) {
    this.usage = analyseUsage(kernel.body);
  }

  print(): string[] {
    const body = this.block(this.usage.body);
    // A Float64Array gives V8 a float. Math.trunc gives it a small integer, and with that integer arithmetic.
    const entry = [...this.usage.free]
      .sort((a, b) => this.position(a) - this.position(b))
      .map((name) => `const ${variable(name).text} = Math.trunc(frame[${this.position(name)}]!);`);
    const frame = entry.length > 0 || this.faults ? "frame" : "_frame";
    const parameters = this.views.size > 0 ? `${frame}, { ${[...this.views].sort().join(", ")} }` : frame;
    if (this.clamps) entry.push("const clamp = new Uint8ClampedArray(1);");
    return [`${JSON.stringify(this.kernel.name)}: (${parameters}) => {`, ...indent([...entry, ...body]), "},"];
  }

  read(value: string): Code {
    const code = this.movable.get(value);
    if (code === undefined) return variable(value);
    this.moved.add(value);
    return code;
  }

  private position(name: string): number {
    if (this.frame.includes(name)) return this.frame.indexOf(name);
    throw new Error(`kernel ${this.kernel.name} uses ${name}, which is neither declared nor in the frame`);
  }

  private block(block: readonly Instruction[]): string[] {
    this.movable.clear();
    const printed = block.map((instruction) => {
      const lines = this.instruction(instruction);
      if (instruction.kind !== "value" && instruction.kind !== "index") this.movable.clear();
      return lines;
    });
    return block.flatMap((each, k) => (each.kind === "value" && this.moved.has(each.name) ? [] : printed[k]));
  }

  private instruction(instruction: Instruction): string[] {
    switch (instruction.kind) {
      case "for":
        return [loopHead(instruction), ...indent(this.block(instruction.body)), "}"];
      case "if": {
        const consequent = indent(this.block(instruction.consequent));
        const alternative = indent(this.block(instruction.alternative));
        const rest = alternative.length > 0 ? ["} else {", ...alternative] : [];
        return [`if (${printCondition(instruction.condition).text}) {`, ...consequent, ...rest, "}"];
      }
      case "index":
        return [declaration("const", instruction.name, printFormula(instruction.formula))];
      case "checkedIndex":
        return this.checkedIndex(instruction);
      case "value": {
        const { name, type, operation } = instruction;
        const code = printOperation(this, type, operation);
        const isUpdated = this.usage.updated.has(name);
        if (!isUpdated && this.usage.reads.get(name) === 1) this.movable.set(name, code);
        return [declaration(isUpdated ? "let" : "const", name, code, type.mask)];
      }
      case "update":
        return [`${variable(instruction.name).text} = ${this.read(instruction.value).text};`];
      case "store":
        return [`${printCell(this, instruction.place)} = ${this.read(instruction.value).text};`];
    }
  }

  private checkedIndex({ name, value, length, when }: InstructionOf<"checkedIndex">): string[] {
    this.faults = true;
    const float = variable(value);
    const index = variable(name);
    const invalid = binary(binary(index, "!==", float), "||", binary(printFormula(length), "<=", index));
    const fault = when === undefined ? invalid : binary(this.read(when), "&&", invalid);
    const inside = binary(binary(number(0), "<=", float), "&&", binary(float, "<", printFormula(length)));
    const valid = binary(atom(`Number.isInteger(${float.text})`), "&&", inside);
    return [
      declaration("const", name, conditional(valid, int32(float), number(0))),
      `if (${fault.text}) frame[${this.position(slot.fault)}] = 1;`,
    ];
  }
}

/** Annotates where TypeScript would infer a literal type, or go round in circles narrowing a boolean in a loop. */
function declaration(keyword: "const" | "let", name: string, code: Code, isMask = false): string {
  const annotation = isMask ? ": boolean" : code.literal ? ": number" : "";
  return `${keyword} ${variable(name).text}${annotation} = ${code.text};`;
}

function loopHead({ counter, from, below, step }: InstructionOf<"for">): string {
  const { text } = variable(counter);
  const start = `let ${text} = ${printFormula(from).text}`;
  const advance = step === 1 ? `${text}++` : `${text} += ${step}`;
  const end = printFormula(below).text;
  if (typeof below !== "object") return `for (${start}; ${text} < ${end}; ${advance}) {`;
  return `for (${start}, end = ${end}; ${text} < end; ${advance}) {`;
}
