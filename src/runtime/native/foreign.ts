// The calling thread's use of koffi, which is loaded when a native nest first needs it.
import { required } from "../host.js";
import { reasonOf, Refusal } from "../outcome.js";
import { createNativeLinker, type Koffi, type NativeLinker } from "./link.js";

export interface Foreign {
  readonly koffi: Koffi;
  /** Where workers find koffi. */
  readonly path: string;
  readonly link: NativeLinker;
}

const MADV_HUGEPAGE = 14;
const HUGE_PAGE = 2 ** 21;

let loaded: Foreign | undefined;
let madvise: ((address: number, bytes: number, advice: number) => number) | undefined;

export function foreign(): Foreign {
  try {
    if (loaded) return loaded;
    // A CommonJS bundle has no import.meta.
    const load = required("node:module").createRequire(import.meta.url ?? __filename);
    const path = load.resolve("koffi");
    const koffi = load(path) as Koffi;
    return (loaded = { koffi, path, link: createNativeLinker(koffi) });
  } catch (error) {
    throw new Refusal(`koffi could not be loaded: ${reasonOf(error).split("\n")[0]}`);
  }
}

/** The address of a buffer's first byte. It holds for as long as the buffer is neither detached nor collected. */
export function addressOf(buffer: ArrayBufferLike): number {
  return Number(foreign().koffi.address(new Uint8Array(buffer, 0, 1)));
}

/** Huge pages spare most page faults and TLB misses. Only those wholly in the range are asked for, so none is wasted. */
export function adviseHugePages(address: number, bytes: number): void {
  const start = Math.ceil(address / HUGE_PAGE) * HUGE_PAGE;
  const end = Math.floor((address + bytes) / HUGE_PAGE) * HUGE_PAGE;
  if (process.platform !== "linux" || end <= start) return;
  madvise ??= foreign().koffi.load(null).func("madvise", "int", ["uintptr_t", "size_t", "int"]);
  madvise(start, end - start, MADV_HUGEPAGE);
}

/** The same memory as an ordinary buffer, which V8 copies to and from with memcpy. Electron forbids such views. */
export function unsharedView(address: number, bytes: number): ArrayBuffer | undefined {
  try {
    return foreign().koffi.view(BigInt(address), bytes);
  } catch {
    return undefined;
  }
}
