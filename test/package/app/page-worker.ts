import { readMatrix } from "tilewright";
import { inCore } from "./in-core.js";

async function main(): Promise<void> {
  self.postMessage({ inCore: await inCore().catch(String), files: await readMatrix("weights.csv").catch(String) });
}

void main();
