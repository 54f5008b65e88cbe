// Kernel memory. One arena of each kind serves every nest and every call.
import type { KernelMemory } from "./backend.js";
import { environment } from "./host.js";
import { addressOf, adviseHugePages, unsharedView } from "./native/foreign.js";
import { Refusal } from "./outcome.js";
import type { Kernels } from "./plan.js";
import { createWideMemory, PAGE, PAGES, WIDE_PAGES } from "./wasm-memory.js";

type Backend = Kernels["backend"];

export interface Arena {
  readonly memory: KernelMemory;
  readonly buffer: ArrayBufferLike;
  /** Whether it is a wasm memory with 64-bit addresses. */
  readonly wide: boolean;
  /** Every byte from this offset up is zero. */
  readonly zeroFrom: number;
  /** Present once native kernels have used this buffer: where it lies, and its first bytes as an ordinary buffer. */
  readonly native?: { readonly address: number; readonly unshared: ArrayBuffer | undefined };
}

/** Gives memory of at least `bytes`: the former one grown, where that is possible. */
type ArenaKind = (bytes: number, former: KernelMemory | undefined) => KernelMemory;

const LARGE_BYTES = 64 * 2 ** 20;
const IDLE_MILLISECONDS = 5000;
const UNSHARED_BYTES = 2 ** 31;

/** Set once even an empty wasm memory has been refused. Native kernels then do without. */
let lacksAddresses = false;

const NARROW: ArenaKind = (bytes, former) => {
  const memory = former instanceof WebAssembly.Memory ? former : emptyMemory();
  memory.grow((bytes - memory.buffer.byteLength) / PAGE);
  return memory;
};

/** However small it is, V8 sets aside about 10 GiB of addresses for it, which `ulimit -v` may forbid. */
function emptyMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 0, maximum: PAGES, shared: true });
  } catch {
    lacksAddresses = true;
    throw new Refusal("no address space for wasm memory; lift any ulimit -v, or build with --backend native or js");
  }
}

const WIDE: ArenaKind = (bytes) => createWideMemory(bytes / PAGE);
const BUFFER: ArenaKind = (bytes) =>
  typeof SharedArrayBuffer === "function" ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);

const arenas = new Map<ArenaKind, Arena>();
let idleTimer: ReturnType<typeof setTimeout> | undefined;

export const gibibytes = (bytes: number): string => `${Number((bytes / 2 ** 30).toFixed(2))} GiB`;

/** Native kernels share wasm's memory where it is large enough: it grows in place, and a nest may use either back end. */
function kindFor(backend: Backend, bytes: number): ArenaKind {
  if (backend === "js") return BUFFER;
  const hasWasm = typeof WebAssembly === "object";
  const fits = bytes <= PAGES * PAGE && environment("TILEWRIGHT_WIDE") !== "1";
  if (backend === "native") return hasWasm && fits && !lacksAddresses ? NARROW : BUFFER;
  if (!hasWasm) throw new Refusal("WebAssembly is not available; build with --backend js");
  if (bytes > WIDE_PAGES * PAGE) {
    throw new Refusal(`the arrays need ${gibibytes(bytes)}, and wasm memory holds ${gibibytes(WIDE_PAGES * PAGE)}`);
  }
  return fits ? NARROW : WIDE;
}

/** The arena, grown to `bytes` if need be. The caller may write anywhere below that offset. */
export function reserveArena(backend: Backend, bytes: number): Arena {
  const kind = kindFor(backend, bytes);
  let arena = arenas.get(kind);
  if (!arena || arena.buffer.byteLength < bytes) {
    try {
      const memory = kind(Math.ceil(bytes / PAGE) * PAGE, arena?.memory);
      const buffer = "buffer" in memory ? memory.buffer : memory;
      arena = { memory, buffer, wide: kind === WIDE, zeroFrom: memory === arena?.memory ? arena.zeroFrom : 0 };
    } catch (thrown) {
      arenas.delete(kind);
      if (kindFor(backend, bytes) !== kind) return reserveArena(backend, bytes);
      throw thrown instanceof Refusal ? thrown : new Refusal(`${gibibytes(bytes)} of memory could not be allocated`);
    }
  }
  if (backend === "native" && !arena.native) {
    const [address, size] = [addressOf(arena.buffer), arena.buffer.byteLength];
    adviseHugePages(address, size);
    arena = { ...arena, native: { address, unshared: unsharedView(address, Math.min(size, UNSHARED_BYTES)) } };
  }
  arenas.set(kind, { ...arena, zeroFrom: Math.max(arena.zeroFrom, bytes) });
  return arena;
}

/** Drops large arenas unless another run ends within a few seconds. `letGo` must drop what else refers to them. */
export function releaseWhenIdle(letGo: () => void): void {
  const large = [...arenas].filter(([, arena]) => arena.zeroFrom >= LARGE_BYTES).map(([kind]) => kind);
  if (large.length === 0) return;
  clearTimeout(idleTimer);
  idleTimer = setTimeout(() => {
    for (const kind of large) arenas.delete(kind);
    letGo();
  }, IDLE_MILLISECONDS);
  idleTimer.unref?.();
}
