// Kernel memory. One arena of each kind serves every nest and every call.
import { viewsOf, type KernelMemory } from "./backend.js";
import { Refusal } from "./outcome.js";
import type { Kernels, Views } from "./plan.js";

export interface Arena {
  readonly memory: KernelMemory;
  readonly views: Views;
  /** Every byte from this address up is zero. */
  readonly zeroFrom: number;
}

interface ArenaKind {
  readonly limit: number;
  /** Memory of at least `bytes`: the former one grown, where that is possible. */
  provide(bytes: number, former: KernelMemory | undefined): KernelMemory;
}

const PAGE = 65536;
const WASM_PAGES = 65536;
const LARGE_BYTES = 64 * 2 ** 20;
const IDLE_MILLISECONDS = 5000;

const KINDS: Readonly<Record<Kernels["backend"], ArenaKind>> = {
  wasm: {
    limit: WASM_PAGES * PAGE,
    provide(bytes, former) {
      if (!former || !("grow" in former && "buffer" in former)) {
        return new WebAssembly.Memory({ initial: bytes / PAGE, maximum: WASM_PAGES, shared: true });
      }
      former.grow((bytes - former.buffer.byteLength) / PAGE);
      return former;
    },
  },
  js: {
    limit: Infinity,
    provide: (bytes) =>
      typeof SharedArrayBuffer === "function" ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes),
  },
};

const arenas = new Map<ArenaKind, Arena>();
let idleTimer: ReturnType<typeof setTimeout> | undefined;

const gibibytes = (bytes: number): string => `${Number((bytes / 2 ** 30).toFixed(2))} GiB`;

/** The arena, grown to `bytes` if need be. The caller may write anywhere below that address. */
export function reserveArena(backend: Kernels["backend"], bytes: number): Arena {
  const kind = KINDS[backend];
  if (bytes > kind.limit) {
    throw new Refusal(`the arrays need ${gibibytes(bytes)}, and ${backend} memory holds ${gibibytes(kind.limit)}`);
  }
  let arena = arenas.get(kind);
  if (!arena || arena.views.f64.byteLength < bytes) {
    try {
      const memory = kind.provide(Math.ceil(bytes / PAGE) * PAGE, arena?.memory);
      const views = viewsOf("buffer" in memory ? memory.buffer : memory);
      arena = { memory, views, zeroFrom: memory === arena?.memory ? arena.zeroFrom : 0 };
    } catch {
      arenas.delete(kind);
      throw new Refusal(`${gibibytes(bytes)} of memory could not be allocated`);
    }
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
