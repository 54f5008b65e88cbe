import { describeControl } from "./control.js";
import type { Backend } from "./harness.js";
import { describeMemory } from "./memory.js";
import { describeOperations } from "./operations.js";

/** Holds a back end to the kernel IR's meaning, with plain JavaScript as the reference, at its own vector width. */
export function describeConformance(backend: Backend) {
  describeOperations(backend);
  describeMemory(backend);
  describeControl(backend);
}
