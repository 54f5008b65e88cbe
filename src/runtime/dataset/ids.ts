// A program may hold two copies of this module, as when one of its packages is bundled, and give both one engine.
const copy = Math.random().toString(36).slice(2, 8);
let count = 0;

/** Safe as a file name. */
export function newId(kind: string): string {
  return `${kind}-${copy}-${++count}`;
}
