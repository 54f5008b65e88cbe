// The resident memory of this process, in bytes.
import { readFileSync, writeFileSync } from "node:fs";

export function residentBytes(): number {
  globalThis.gc?.();
  return process.memoryUsage.rss();
}

/** On Linux, `maxRSS` starts at the parent's peak and cannot be reset. */
export function peakBytes(): number {
  if (process.platform !== "linux") return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]);
}

export function resetPeak(): void {
  if (process.platform === "linux") writeFileSync("/proc/self/clear_refs", "5");
}
