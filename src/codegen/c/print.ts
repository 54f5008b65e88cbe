// Prints kernels as C with the vector extensions of GCC and Clang.
import { indent } from "../../ir/indent.js";
import type { Instruction, Kernel, KernelModule, Target, ValueType } from "../../ir/kernel.js";
import { slot } from "../../runtime/plan.js";
import { printFormula } from "./formula.js";
import { held, printStore } from "./memory.js";
import { printOperation, type ValueScope } from "./operation.js";
import { Prelude, shapeOf, type C } from "./prelude.js";

/** AVX-512, AVX2, and NEON or SSE. */
export const C_TARGETS: readonly Target[] = [
  { vectorBytes: 64, vectorRegisters: 32 },
  { vectorBytes: 32, vectorRegisters: 16 },
  { vectorBytes: 16, vectorRegisters: 16 },
];

type InstructionOf<Kind> = Extract<Instruction, { kind: Kind }>;

/** Adds to `calls` the functions that the C leaves to JavaScript, so that several modules can share their indices. */
export function printC(module: KernelModule, calls: string[]): string {
  const out = new Prelude(calls);
  const kernels = module.kernels.map((kernel) => new KernelPrinter(out, kernel, module.frame).print());
  return `${[out.print(), ...kernels].join("\n\n")}\n`;
}

/** No word of C or of the prelude has these prefixes, and no two names meet. */
function identifier(name: string): C {
  if (/^\w+$/.test(name)) return `v_${name}`;
  return `x_${name.replace(/[^a-z\d]/gi, (unit) => `_${unit.charCodeAt(0).toString(16)}_`)}`;
}

/** Two reads cost no more as memory operands than as a load and a register. */
function operandsReadOften(block: readonly Instruction[]): string[] {
  const reads = new Map<string, number>();
  for (const instruction of block) {
    if (instruction.kind !== "value" || !("operands" in instruction.operation)) continue;
    for (const name of instruction.operation.operands) reads.set(name, (reads.get(name) ?? 0) + 1);
  }
  return [...reads].filter(([, count]) => count > 2).map(([name]) => name);
}

class KernelPrinter implements ValueScope {
  private readonly types = new Map<string, ValueType>();
  private readonly slots = new Set<string>();
  private readonly reused = new Set<string>();
  /** Values loaded from integer cells. Accumulators among them stay whole, as each update is rounded to the cell. */
  private readonly whole = new Set<string>();
  private visible = new Set<string>();

  constructor(
    readonly out: Prelude,
    private readonly kernel: Kernel,
    private readonly frame: readonly string[],
  ) {}

  print(): string {
    const { name } = this.kernel;
    if (!/^\w+$/.test(name)) throw new Error(`the kernel name ${name} cannot be part of a C identifier`);
    const body = this.block(this.kernel.body);
    const entry = [...this.slots].map((each) => `i64 ${identifier(each)} = (i64)${this.slot(each)};`);
    return [
      `#if !defined(TW_ONLY) || defined(TW_WANT_${name})`,
      `void tw_${name}(double *frame, double (*call)(int index, double a, double b)) {`,
      ...indent(entry),
      ...body,
      "}",
      "#endif",
    ].join("\n");
  }

  read(name: string): C {
    if (!this.visible.has(name)) this.slots.add(name);
    return identifier(name);
  }

  typeOf(value: string): ValueType {
    const type = this.types.get(value);
    if (type === undefined) throw new Error(`kernel ${this.kernel.name} uses ${value}, which is not a value`);
    return type;
  }

  private slot(name: string): C {
    if (this.frame.includes(name)) return `frame[${this.frame.indexOf(name)}]`;
    throw new Error(`kernel ${this.kernel.name} uses ${name}, which is neither declared nor in the frame`);
  }

  private block(block: readonly Instruction[], ...counters: readonly string[]): string[] {
    const outer = this.visible;
    for (const name of operandsReadOften(block)) this.reused.add(name);
    this.visible = new Set([...outer, ...counters]);
    const lines = block.flatMap((instruction) => this.instruction(instruction));
    this.visible = outer;
    return indent(lines);
  }

  private declare(type: string, name: string, value: C): string {
    this.visible.add(name);
    return `${type} ${identifier(name)} = ${value};`;
  }

  private instruction(instruction: Instruction): string[] {
    switch (instruction.kind) {
      case "for": {
        const counter = identifier(instruction.counter);
        const [from, below] = [instruction.from, instruction.below].map((bound) => printFormula(this, bound));
        const head = `for (i64 ${counter} = ${from}, end = ${below}; ${counter} < end; ${counter} += ${instruction.step})`;
        return [`${head} {`, ...this.block(instruction.body, instruction.counter), "}"];
      }
      case "if": {
        const head = `if (${printFormula(this, instruction.condition)}) {`;
        const [consequent, alternative] = [this.block(instruction.consequent), this.block(instruction.alternative)];
        return [head, ...consequent, ...(alternative.length > 0 ? ["} else {", ...alternative] : []), "}"];
      }
      case "index":
        return [this.declare("i64", instruction.name, printFormula(this, instruction.formula))];
      case "checkedIndex":
        return this.checkedIndex(instruction);
      case "value": {
        const { name, type, operation } = instruction;
        this.types.set(name, type);
        const value = printOperation(this, type, operation);
        if (operation.kind === "load" && !operation.place.element.startsWith("f")) this.whole.add(name);
        const isReused = operation.kind === "load" && this.reused.has(name);
        return [
          this.declare(this.out.type(shapeOf(type)), name, isReused ? held(this.out, shapeOf(type), value) : value),
        ];
      }
      case "update":
        return [`${this.read(instruction.name)} = ${this.read(instruction.value)};`];
      case "store": {
        const { place, value } = instruction;
        return [`${printStore(this, this.typeOf(value), place, this.read(value))};`];
      }
    }
  }

  private checkedIndex({ name, value, length, when }: InstructionOf<"checkedIndex">): string[] {
    const float = this.read(value);
    const limit = printFormula(this, length);
    const valid = this.whole.has(value)
      ? `__builtin_expect((i64)${float} >= 0 && (i64)${float} < ${limit}, 1)`
      : `${float} >= 0 && ${float} < ${limit} && (i64)${float} == ${float}`;
    return [
      this.declare("i64", name, "0"),
      `if (${valid}) ${identifier(name)} = (i64)${float};`,
      `else ${when === undefined ? "" : `if (${this.read(when)}) `}${this.slot(slot.fault)} = 1;`,
    ];
  }
}
