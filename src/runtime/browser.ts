// What a page or a web worker allows. Each answer is found by trying, once, since a policy cannot be read.
import { inNode } from "./host.js";

function allowed(attempt: () => unknown): () => boolean {
  let answer: boolean | undefined;
  return () => {
    try {
      if (answer === undefined) attempt();
      return (answer ??= true);
    } catch {
      return (answer = false);
    }
  };
}

const EMPTY_MODULE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

export const mayCompileWasm = allowed(() => new WebAssembly.Module(Uint8Array.from(EMPTY_MODULE)));
export const mayEvaluate = allowed(() => new Function(""));
const mayBlock = allowed(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 1, 0));

/** Why this thread can lead no web workers. Undefined if it can, and in Node. */
export function obstacleToWebWorkers(): string | undefined {
  if (inNode) return undefined;
  if (typeof SharedArrayBuffer !== "function") return "the page is not cross-origin isolated";
  if (!mayBlock()) return "a page's main thread may not wait for others; call from a worker";
  return typeof Worker === "function" ? undefined : "workers cannot be started from here";
}

export function coresInBrowser(): number | undefined {
  return inNode || obstacleToWebWorkers() ? undefined : navigator.hardwareConcurrency;
}
