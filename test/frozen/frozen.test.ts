// The modules in v1/ are as users have committed them. Never build them again: every later runtime must run them.
import { afterAll, beforeAll, expect, test } from "vitest";
import { configure, observeRuns } from "../../src/runtime/v1.js";
import { multiply as multiplyInCore } from "./v1/in-core-product.js";
import { jacobi } from "./v1/jacobi.js";
import { multiply } from "./v1/matrix-product.js";
import { shortestPaths } from "./v1/shortest-paths.js";

const N = 9;
const square = (seed: number) =>
  Array.from({ length: N }, (_, i) => Array.from({ length: N }, (_, j) => 1.5 + Math.sin(seed + i * N + j)));

const CALLS = {
  "a product on wasm"() {
    const c = square(0);
    multiply(square(1), square(2), c);
    return c;
  },
  "a stencil on wasm"() {
    const grids = [square(1), square(2)];
    jacobi(grids[0], grids[1], 3);
    return grids;
  },
  "a nest with snapshots, built for native"() {
    const distance = square(1).map((row) => Float64Array.from(row));
    shortestPaths(distance);
    return distance;
  },
  "a comprehension": () => multiplyInCore(square(1), square(2), N, N).toArray(),
};

let optimised: boolean[] = [];
beforeAll(() => observeRuns((outcome) => optimised.push(outcome.optimised)));
afterAll(() => configure({ force: undefined }));

test.each(Object.entries(CALLS))("%s still runs its kernels, with its source loop's bits", (_, call) => {
  optimised = [];
  configure({ force: false });
  const expected = call();
  expect(optimised).not.toContain(true);
  configure({ force: true });
  expect(call()).toEqual(expected);
  expect(optimised.at(-1)).toBe(true);
});
