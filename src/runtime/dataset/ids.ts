import type { EngineDriver } from "./driver.js";

// A program may hold two copies of this module, as when one of its packages is bundled, and give both one engine.
const copy = Math.random().toString(36).slice(2, 8);
let count = 0;

const releases = new FinalizationRegistry<() => void>((release) => release());

/** Tells the driver to release an id once the program can no longer reach its owner. */
export function releaseAfter(owner: object, driver: Pick<EngineDriver, "release">, id: string): void {
  releases.register(owner, () => driver.release(id));
}

/** Safe as a file name. */
export function newId(kind: string): string {
  return `${kind}-${copy}-${++count}`;
}
