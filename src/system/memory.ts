import { builtin } from "../runtime/host.js";

/** Bytes that this process can hope to allocate. Only Linux counts reclaimable caches as free. */
export function usableMemory(): number {
  const os = builtin("node:os");
  if (!os) return Infinity;
  return Math.min(process.platform === "linux" ? os.freemem() : os.totalmem(), process.constrainedMemory() || Infinity);
}

export function formatBytes(bytes: number): string {
  const units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${units[power]}`;
}
