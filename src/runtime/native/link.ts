// Calls into a compiled library, from any thread.
import type { KernelTable } from "../backend.js";

/** The part of koffi that the runtime uses. Its own types would tie the runtime's declarations to it. */
export interface Koffi {
  load(path: string | null): {
    func(name: string, result: string, parameters: readonly string[]): (...values: number[]) => number;
  };
  address(view: ArrayBufferView): bigint;
  view(address: bigint, bytes: number): ArrayBuffer;
  proto(result: string, parameters: readonly string[]): unknown;
  pointer(type: unknown): unknown;
  register(callback: (...values: number[]) => number, type: unknown): bigint;
}

export interface NativeCode {
  readonly backend: "native";
  /** The paths of koffi and of the library. */
  readonly koffi: string;
  readonly library: string;
  /** The kernels that the library holds. */
  readonly kernels: readonly string[];
  readonly calls: readonly string[];
}

/** A table is good until the next is linked on the same thread. */
export type NativeLinker = (code: NativeCode, frame: Float64Array) => KernelTable;

/** Refers to nothing outside itself, so that its text can be sent to a worker. */
export function createNativeLinker(koffi: Koffi): NativeLinker {
  const libraries = new Map<string, Map<string, (frame: number, call: number) => void>>();
  const math = Math as unknown as Readonly<Record<string, (a: number, b: number) => number>>;
  const remainder = (a: number, b: number): number => a % b;
  let called: readonly (typeof remainder)[] = [];
  let callback = 0;

  return ({ library, kernels, calls }, frame) => {
    if (!libraries.has(library)) {
      const handle = koffi.load(library);
      // Addresses pass as plain numbers, which koffi converts fastest.
      const find = (name: string): (() => void) => handle.func(`tw_${name}`, "void", ["uintptr_t", "uintptr_t"]);
      libraries.set(library, new Map(kernels.map((name) => [name, find(name)])));
    }
    called = calls.map((name) => (name === "remainder" ? remainder : math[name]));
    if (calls.length > 0 && callback === 0) {
      const type = koffi.pointer(koffi.proto("double", ["int", "double", "double"]));
      callback = Number(koffi.register((index, a, b) => called[index](a, b), type));
    }
    const functions = libraries.get(library)!;
    const address = Number(koffi.address(frame));
    return (name) => {
      const kernel = functions.get(name);
      return kernel && (() => kernel(address, callback));
    };
  };
}
