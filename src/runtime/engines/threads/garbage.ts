// V8 lets a thread's garbage grow to 64 MiB of buffers, and to several times its live heap, whatever the engine's limit.
import { required } from "../../host.js";

/** With less than this to gain, collecting costs more time than the memory is worth. */
const LEAST_ALLOWANCE = 2 ** 23;
/** Dead tiles are cheap to collect while the heap is small, and would otherwise outweigh the live ones. */
const BUFFER_ALLOWANCE = 24 * 2 ** 20;

/** Returns a function, cheap enough to call for each block, that collects once memory has grown by the allowance. */
export function garbageLimiter(allowance: number): () => void {
  const v8 = required("node:v8");
  let heap = 0;
  function inUse(): number {
    const { used_heap_size, external_memory } = v8.getHeapStatistics();
    heap = used_heap_size;
    return heap + external_memory;
  }
  let least = inUse();
  let collect: (() => void) | undefined;
  return () => {
    const bytes = inUse();
    least = Math.min(least, bytes);
    if (bytes - least < Math.max(LEAST_ALLOWANCE, Math.min(allowance, BUFFER_ALLOWANCE + heap))) return;
    (collect ??= globalThis.gc ?? collector())?.();
    least = inUse();
  };
}

/** The flag is the whole process's, so it is turned off again. Undefined if another thread did that just too soon. */
function collector(): (() => void) | undefined {
  const v8 = required("node:v8");
  const vm = process.getBuiltinModule("node:vm");
  const find = (): (() => void) | undefined => vm.runInNewContext("globalThis.gc");
  const exposed = find();
  if (exposed) return exposed;
  v8.setFlagsFromString("--expose-gc");
  const collect = find();
  v8.setFlagsFromString("--no-expose-gc");
  return collect;
}
