// Caching marks a dataset itself, and an operator may hand back the one that it was given.
import { libraryTask } from "../../../runtime/dataset/library-tasks.js";
import type { Block, Blocks } from "../blocks.js";

const same = libraryTask("stored.same", (block: Block): Block => block);

/** The blocks, cached under a dataset of their own, so that freeing it frees nobody else's. */
export function cachedCopy({ grid, data }: Blocks): Blocks {
  return { grid, data: data.mapValues(same).named("keep").cache() };
}
