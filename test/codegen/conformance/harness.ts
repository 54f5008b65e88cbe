// Builds small kernels and runs them on any back end.
import type { Instruction, KernelModule, Lane, Operation, Place, Target, ValueType } from "../../../src/ir/kernel.js";
import type { Formula } from "../../../src/runtime/formula.js";
import { slot, type Element } from "../../../src/runtime/plan.js";

export interface Backend {
  readonly target: Target;
  /** The types to test, if not the scalars and the vectors that fill a register. */
  readonly types?: readonly ValueType[];
  /** Runs the module's kernels in order. Addresses count from the start of `memory`, and the frame is at FRAME. */
  run(module: KernelModule, memory: WebAssembly.Memory): Promise<void>;
}

export const FRAME = 64;

export const ARRAYS = {
  f64: Float64Array,
  f32: Float32Array,
  i32: Int32Array,
  u32: Uint32Array,
  i16: Int16Array,
  u16: Uint16Array,
  i8: Int8Array,
  u8: Uint8Array,
  u8clamped: Uint8ClampedArray,
  bool: Uint8Array,
  char: Uint16Array,
};
export const ELEMENTS = Object.keys(ARRAYS) as Element[];
export const bytesOf = (element: Element) => ARRAYS[element].BYTES_PER_ELEMENT;
export const asStored = (element: Element, x: number) => ARRAYS[element].of(x)[0];

export const F64: ValueType = { lane: "f64", lanes: 1, mask: false };
export const I32: ValueType = { lane: "i32", lanes: 1, mask: false };

export function typesOf({ vectorBytes }: Target): ValueType[] {
  const lanes: Lane[] = vectorBytes === 0 ? [] : ["f64", "i32", "i16", "i8"];
  return [F64, I32, ...lanes.map((lane) => ({ lane, lanes: vectorBytes / bytesOf(lane), mask: false }))];
}

const MAGNITUDES = [0, 0.3, 0.5, 1, 1.5, 2.5, 31, 32, 33, 127, 128, 254.5, 255, 255.5, 256, 32767, 32768, 65535];
const LARGE = [24, 31, 32, 51, 52, 53, 63].flatMap((power) => [2 ** power - 1, 2 ** power, 2 ** power + 1]);
const EXTREME = [2 ** 31 - 0.5, 2 ** 51 - 0.25, 2 ** 83 + 2 ** 31, 5e-324, 1e-40, 1e300, Number.MAX_VALUE, Infinity];
export const AWKWARD = [NaN, ...[...MAGNITUDES, ...LARGE, ...EXTREME].flatMap((x) => [x, -x])];

/** Awkward values, then seeded ones of all sizes, as a cell of that element holds them. */
export function samples(element: Element, count: number, seed = 1): number[] {
  const next = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return Array.from({ length: count }, (_, k) => asStored(element, AWKWARD[k] ?? (next() - 0.5) * 2 ** (next() * 70)));
}

export const value = (name: string, type: ValueType, operation: Operation): Instruction => ({
  kind: "value",
  name,
  type,
  operation,
});
export const load = (name: string, type: ValueType, place: Place) => value(name, type, { kind: "load", place });
export const store = (place: Place, value: string): Instruction => ({ kind: "store", place, value });
export const loop = (
  counter: string,
  from: Formula,
  below: Formula,
  step: number,
  body: Instruction[],
): Instruction => ({ kind: "for", counter, from, below, step, body });
export const cell = (element: Element, origin: Formula, index: Formula = 0): Place => ({
  element,
  address: ["+", origin, ["*", bytesOf(element), index]],
  offset: 0,
});

export class Machine {
  readonly memory: WebAssembly.Memory;
  private free = 65536;

  constructor(
    private readonly backend: Backend,
    pages = 16,
  ) {
    this.memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  }

  /** New cells, aligned to their element and no further. */
  array(element: Element, values: readonly number[]) {
    const cells = new ARRAYS[element](this.memory.buffer, this.free + bytesOf(element), values.length);
    this.free += 64 * Math.ceil(cells.byteLength / 64 + 1);
    cells.set(values);
    return cells;
  }

  /** Returns the fault slot. */
  async run(body: Instruction[], slots: Record<string, number> = {}) {
    const frame = new Float64Array(this.memory.buffer, FRAME, 64);
    frame.set([0, ...Object.values(slots)]);
    await this.backend.run(
      { frame: [slot.fault, ...Object.keys(slots)], kernels: [{ name: "kernel", body }] },
      this.memory,
    );
    return frame[0];
  }
}
