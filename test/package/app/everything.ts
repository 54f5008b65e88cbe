import { inCore } from "./in-core.js";
import { onEngine, throughFiles } from "./library.js";
import { scale } from "./wasm/comprehensions.js";

export async function everything(folder: string) {
  return {
    inCore: await inCore(),
    onEngine: await onEngine(scale).catch(String),
    files: await throughFiles(folder).catch(String),
  };
}
