import { existsSync, readFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";

export const MIB = 2 ** 20;

/** Undefined where the system does not say. */
export function lastLevelCacheBytes(): number | undefined {
  const sizes = [0, 1, 2, 3, 4]
    .map((index) => `/sys/devices/system/cpu/cpu0/cache/index${index}/size`)
    .filter((path) => existsSync(path))
    .map((path) => 1024 * parseInt(readFileSync(path, "utf8")));
  return sizes.length > 0 ? Math.max(...sizes) : undefined;
}

export function describeMachine(): string {
  const cache = lastLevelCacheBytes();
  return [
    cpus()[0]?.model.trim(),
    `${availableParallelism()} CPUs`,
    cache && `${cache / MIB} MiB last-level cache`,
    `${Math.round(totalmem() / 2 ** 30)} GiB`,
    `${process.platform} ${process.arch}`,
    `Node ${process.versions.node}`,
  ]
    .filter(Boolean)
    .join(", ");
}
