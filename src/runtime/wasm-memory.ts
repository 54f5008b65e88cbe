// The sizes of wasm memories, and memory with 64-bit addresses on engines whose JavaScript API cannot make it.
import { builtin } from "./host.js";
import { Refusal } from "./outcome.js";

export const PAGE = 65536;
export const PAGES = 65536;
/** V8's limit, 16 GiB. */
export const WIDE_PAGES = 262144;

/** A count as three bytes of LEB128. */
const encoded = (count: number): number[] => [count | 0x80, (count >> 7) | 0x80, count >> 14];

/** `(module (memory (export "m") i64 pages pages shared))` */
function memoryModule(pages: number): Uint8Array<ArrayBuffer> {
  const header = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
  const memorySection = [5, 8, 1, 0b111, ...encoded(pages), ...encoded(pages)];
  const exportSection = [7, 5, 1, 1, 0x6d, 2, 0];
  return Uint8Array.from([...header, ...memorySection, ...exportSection]);
}

/** It has its full size from the start, since Node 20 grows no memory past 4 GiB. */
export function createWideMemory(pages: number): WebAssembly.Memory {
  const isSupported = (): boolean => WebAssembly.validate(memoryModule(1));
  // Before Node 24 it is behind a flag, which only lets more modules through validation.
  if (!isSupported()) builtin("node:v8")?.setFlagsFromString("--experimental-wasm-memory64");
  if (!isSupported()) throw new Refusal("this engine has no wasm memory past 4 GiB; build with --backend native or js");
  return new WebAssembly.Instance(new WebAssembly.Module(memoryModule(pages))).exports.m as WebAssembly.Memory;
}
