// The three folders are generated, each with a runtime of its own.
import * as js from "./js/loops.js";
import * as jsRuntime from "./js/tilewright.runtime.js";
import { measure, shortestPaths } from "./measure.js";
import * as native from "./native/loops.js";
import * as nativeRuntime from "./native/tilewright.runtime.js";
import * as wasm from "./wasm/loops.js";
import * as wasmRuntime from "./wasm/tilewright.runtime.js";

async function main(): Promise<void> {
  const report = {
    js: await measure(jsRuntime, () => shortestPaths(js.floydWarshall)),
    wasm: await measure(wasmRuntime, () => shortestPaths(wasm.floydWarshall)),
    native: await measure(nativeRuntime, () => shortestPaths(native.floydWarshall)),
  };
  console.log(JSON.stringify(report));
}

void main();
