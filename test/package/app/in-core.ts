// What works both in Node and in a page. The folders wasm/ and native/ are generated.
import { Matrix } from "tilewright";
import * as runtime from "tilewright/runtime/v1";
import { measure, shortestPaths, weights } from "./measure.js";
import * as nativeComprehensions from "./native/comprehensions.js";
import * as nativeLoops from "./native/loops.js";
import * as wasmComprehensions from "./wasm/comprehensions.js";
import * as wasmLoops from "./wasm/loops.js";

export async function inCore() {
  const A = weights(96);
  return {
    wasmNest: await measure(runtime, () => shortestPaths(wasmLoops.floydWarshall)),
    nativeNest: await measure(runtime, () => shortestPaths(nativeLoops.floydWarshall)),
    wasmComprehension: await measure(runtime, () => wasmComprehensions.square(A, 96).toArray()),
    nativeComprehension: await measure(runtime, () => nativeComprehensions.square(A, 96).toArray()),
    matrix: await measure(runtime, () => Matrix.from(A).mmul(Matrix.from(A)).toArray()),
  };
}
