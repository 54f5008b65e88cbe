// The types and inline functions that a module's kernels use, gathered as the kernels are printed.
import type { ValueType } from "../../ir/kernel.js";

/** A C expression that needs no parentheses as an operand. */
export type C = string;

export type Scalar = "f64" | "f32" | "i64" | "i32" | "u32" | "i16" | "u16" | "i8" | "u8";

/** A C type: a scalar, or a vector of them. */
export interface Shape {
  readonly lane: Scalar;
  readonly lanes: number;
}

export const bitsOf = (lane: Scalar): number => Number(lane.slice(1));
export const bytesOf = ({ lane, lanes }: Shape): number => (bitsOf(lane) / 8) * lanes;
export const isFloat = (lane: Scalar): boolean => lane.startsWith("f");
export const withLane = ({ lanes }: Shape, lane: Scalar): Shape => ({ lane, lanes });
export const nameOf = ({ lane, lanes }: Shape): string => (lanes === 1 ? lane : `${lane}x${lanes}`);

/** What C's comparisons give: 0 or 1 for scalars, and 0 or all ones in lanes of the same size for vectors. */
export function maskOf(shape: Shape): Shape {
  return withLane(shape, shape.lanes === 1 ? "i32" : shape.lane === "f64" ? "i64" : shape.lane);
}

export const shapeOf = (type: ValueType): Shape => (type.mask ? maskOf(type) : type);

/** The name of an inline function's parameter. */
export const parameter = (position: number): C => "abc"[position] ?? `p${position}`;

const HEAD = `typedef double f64;
typedef float f32;
typedef long long i64;
typedef unsigned long long u64;
typedef int i32;
typedef unsigned u32;
typedef short i16;
typedef unsigned short u16;
typedef signed char i8;
typedef unsigned char u8;
#define CELL(type, address) (*(type *)(__UINTPTR_TYPE__)(address))
#define INLINE static inline __attribute__((always_inline))
#if defined(__AVX512BW__) && defined(__AVX512DQ__) && defined(__AVX512VL__)
#define HAS_AVX512
#endif`;

export class Prelude {
  /** The functions that kernels leave to JavaScript, in the order of their indices. */
  constructor(readonly calls: string[]) {}

  private readonly definitions = new Map<string, string>();

  type(shape: Shape): string {
    const name = nameOf(shape);
    if (shape.lanes === 1) return name;
    return this.define(name, () => `typedef ${shape.lane} ${name} __attribute__((vector_size(${bytesOf(shape)})));`);
  }

  /** The memory at an address that is aligned only to a lane. */
  cell(shape: Shape, address: C): C {
    const type = this.type(shape);
    if (shape.lanes === 1) return `CELL(${type}, ${address})`;
    const attributes = `vector_size(${bytesOf(shape)}), aligned(1)`;
    this.define(`${type}u`, () => `typedef ${shape.lane} ${type}u __attribute__((${attributes}));`);
    return `CELL(${type}u, ${address})`;
  }

  /** A vector with the given expression in each lane. */
  vector(shape: Shape, lane: (index: number) => C): C {
    return `((${this.type(shape)}){${Array.from({ length: shape.lanes }, (_, index) => lane(index)).join(", ")}})`;
  }

  /** Converts a scalar, but keeps the bits of a vector. */
  cast(shape: Shape, value: C): C {
    return `((${this.type(shape)})${value})`;
  }

  /** Calls an inline function, which is defined on first use. Its first parameters are a, b and c. */
  apply(name: string, result: Shape | "void", operands: readonly (readonly [Shape, C])[], body: () => string): C {
    this.define(name, () => {
      const parameters = operands.map(([shape], k) => `${this.type(shape)} ${parameter(k)}`);
      const lines = body().replace(/^(?!#)/gm, "  ");
      return `INLINE ${result === "void" ? result : this.type(result)} ${name}(${parameters.join(", ")}) {\n${lines}\n}`;
    });
    return `${name}(${operands.map(([, value]) => value).join(", ")})`;
  }

  /** As `apply`, where the operands and the result have one type. */
  uniform(name: string, shape: Shape, operands: readonly C[], body: () => string): C {
    const typed = operands.map((operand) => [shape, operand] as const);
    return this.apply(`${name}_${nameOf(shape)}`, shape, typed, body);
  }

  print(): string {
    return [HEAD, ...this.definitions.values()].join("\n");
  }

  /** What `text` defines on its way comes first, as C needs. */
  private define(name: string, text: () => string): string {
    if (!this.definitions.has(name)) this.definitions.set(name, text());
    return name;
  }
}
