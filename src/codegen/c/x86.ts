// Single instructions that GCC does not find from portable C. Inline assembly is the same for GCC and Clang, whose
// builtins differ, and immintrin.h takes longer to parse than most kernels take to compile.
import { bytesOf, nameOf, type C, type Shape } from "./prelude.js";

export interface X86 {
  /** Statements that do the work. */
  readonly code: string;
  /** The values that must be in vector registers. */
  readonly registers: readonly Shape[];
  readonly needsAvx512?: boolean;
}

/** Statements that use the instruction where the CPU has it and the values fill registers, and are portable elsewhere. */
export function preferring(x86: X86 | undefined, portable: string): string {
  const sizes = x86?.registers.map(bytesOf) ?? [];
  if (x86 === undefined || sizes.some((bytes) => bytes < 16 || bytes > 64)) return portable;
  const feature = x86.needsAvx512 || sizes.includes(64) ? "HAS_AVX512" : "__AVX2__";
  return [`#ifdef ${feature}`, x86.code, "#else", portable, "#endif"].join("\n");
}

/** Returns the result of an instruction. Inputs are in AT&T order, and `constraint` says where they may be. */
export function returning(instruction: string, result: Shape, inputs: readonly C[], constraint = "v"): string {
  const operands = [...inputs.map((_, k) => `%${k + 1}`), "%0"].join(", ");
  const bound = inputs.map((input) => `"${constraint}"(${input})`).join(", ");
  const output = constraint === "x" ? "x" : "v";
  return `${nameOf(result)} r;\n__asm__("${instruction} ${operands}" : "=${output}"(r) : ${bound});\nreturn r;`;
}

export function onRegisters(instruction: string, shape: Shape, ...inputs: readonly C[]): X86 {
  return { code: returning(instruction, shape, inputs), registers: [shape] };
}

/** The letter for the size of an integer lane in a mnemonic. */
export const sizeLetter = ({ lane }: Shape): string => "bwdq"[Math.log2(bytesOf({ lane, lanes: 1 }))];
