// Turns kernels, which travel as data, into functions that one thread can call.
import type { NativeCode, NativeLinker } from "./native/link.js";
import type { ScriptKernel, Views } from "./plan.js";

export type KernelMemory = WebAssembly.Memory | ArrayBufferLike;

export type Code =
  | { readonly backend: "wasm"; readonly module: WebAssembly.Module }
  | NativeCode
  | { readonly backend: "js"; readonly functions: Readonly<Record<string, ScriptKernel>> };

/** `Code` in a form that can be posted to a worker. */
export type PortableCode =
  Exclude<Code, { backend: "js" }> | { readonly backend: "js"; readonly texts: Readonly<Record<string, string>> };

/** Finds a kernel by name, bound to one thread's frame. */
export type KernelTable = (name: string) => (() => void) | undefined;

export function portable(code: Code): PortableCode {
  if (code.backend !== "js") return code;
  const texts = Object.entries(code.functions).map(([name, kernel]) => [name, kernel.toString()]);
  return { backend: "js", texts: Object.fromEntries(texts) };
}

/**
 * Where the engine limits the length of a view, as Node 20 does, that of a narrow element stops short.
 * Refers to nothing outside itself, so that its text can be sent to a worker.
 */
export function viewsOf(buffer: ArrayBufferLike): Views {
  function view<View>(Type: new (buffer: ArrayBufferLike, offset?: number, length?: number) => View): View {
    try {
      return new Type(buffer);
    } catch {
      return new Type(buffer, 0, 2 ** 32);
    }
  }
  return {
    f64: view<Float64Array>(Float64Array),
    f32: view<Float32Array>(Float32Array),
    i32: view<Int32Array>(Int32Array),
    u32: view<Uint32Array>(Uint32Array),
    i16: view<Int16Array>(Int16Array),
    u16: view<Uint16Array>(Uint16Array),
    i8: view<Int8Array>(Int8Array),
    u8: view<Uint8Array>(Uint8Array),
    u8clamped: view<Uint8ClampedArray>(Uint8ClampedArray),
  };
}

/** What only some back ends need of a thread, made when one asks. */
export interface Facilities {
  views(): Views;
  native(code: NativeCode): NativeLinker;
}

/** Refers to nothing outside itself, so that its text can be sent to a worker. */
export function linkKernels(code: Code, memory: KernelMemory, frame: Float64Array, thread: Facilities): KernelTable {
  if (code.backend === "native") return thread.native(code)(code, frame);
  if (code.backend === "js") {
    const all = thread.views();
    return (name) => {
      const kernel = code.functions[name];
      return kernel && (() => kernel(frame, all));
    };
  }
  const env = { memory: memory as WebAssembly.Memory, remainder: (a: number, b: number): number => a % b };
  const { exports } = new WebAssembly.Instance(code.module, {
    env,
    Math: Math as unknown as WebAssembly.ModuleImports,
  });
  const address = frame.byteOffset;
  return (name) => {
    const kernel = exports[name] as ((frame: number) => void) | undefined;
    return kernel && (() => kernel(address));
  };
}
