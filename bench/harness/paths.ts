import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A path in the ignored cache, whose folder exists. It is inside the package, so that `tilewright/...` resolves. */
export function cachePath(...parts: string[]): string {
  const path = join(ROOT, ".cache", "bench", ...parts);
  mkdirSync(dirname(path), { recursive: true });
  return path;
}
