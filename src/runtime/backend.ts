// Turns kernels, which travel as data, into functions that one thread can call.
import { Refusal } from "./outcome.js";
import type { Kernels, ScriptKernel, Views } from "./plan.js";

export type KernelMemory = WebAssembly.Memory | ArrayBufferLike;

export type Code =
  | { readonly backend: "wasm"; readonly module: WebAssembly.Module }
  | { readonly backend: "js"; readonly functions: Readonly<Record<string, ScriptKernel>> };

/** `Code` in a form that can be posted to a worker. */
export type PortableCode =
  Extract<Code, { backend: "wasm" }> | { readonly backend: "js"; readonly texts: Readonly<Record<string, string>> };

/** Finds a kernel by name, bound to one thread's frame. */
export type KernelTable = (name: string) => (() => void) | undefined;

export function compileKernels(kernels: Kernels): Code {
  if (kernels.backend === "js") return kernels;
  if (typeof WebAssembly !== "object") throw new Refusal("WebAssembly is not available; build with --backend js");
  const text = atob(kernels.base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return { backend: "wasm", module: new WebAssembly.Module(bytes) };
}

export function portable(code: Code): PortableCode {
  if (code.backend === "wasm") return code;
  const texts = Object.entries(code.functions).map(([name, kernel]) => [name, kernel.toString()]);
  return { backend: "js", texts: Object.fromEntries(texts) };
}

/** Refers to nothing outside itself, so that its text can be sent to a worker. */
export function viewsOf(buffer: ArrayBufferLike): Views {
  return {
    f64: new Float64Array(buffer),
    f32: new Float32Array(buffer),
    i32: new Int32Array(buffer),
    u32: new Uint32Array(buffer),
    i16: new Int16Array(buffer),
    u16: new Uint16Array(buffer),
    i8: new Int8Array(buffer),
    u8: new Uint8Array(buffer),
    u8clamped: new Uint8ClampedArray(buffer),
  };
}

/** Refers to nothing outside itself, so that its text can be sent to a worker. */
export function linkKernels(code: Code, memory: KernelMemory, frame: Float64Array, views: () => Views): KernelTable {
  if (code.backend === "js") {
    const all = views();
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
