import { afterEach, expect, test, vi } from "vitest";
import { reserveArena } from "../../src/runtime/arena.js";
import { defineNest } from "../../src/runtime/v1.js";
import { build, matrix } from "../passes/harness.js";
import { linePlan, nativeKernels } from "./native-nests.js";
import { array, band, box, define, plan, run } from "./nests.js";

afterEach(() => vi.unstubAllEnvs());

test.each([
  [
    "a skewed stencil",
    `for (let t = 0; t < 5; t++) for (let i = 1; i < n - 1; i++) for (let j = 1; j < n - 1; j++)
       a[i][j] = (a[i - 1][j] + a[i][j + 1] + b[j][i]) / 3 + (i - j);`,
  ],
  [
    "a product with subscripts from the data",
    `for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) for (let k = 0; k < n; k++)
       a[i][j] += b[i][k] * b[n - 1 - k][b[j][k]];`,
  ],
])("%s gives the same bits with 64-bit addresses", async (_, loops) => {
  const { expectSameBits } = await build(`export function f(a: number[][], b: number[][], n: number) { ${loops} }`);
  vi.stubEnv("TILEWRIGHT_WIDE", "1");
  for (const n of [9, 45]) expectSameBits([matrix(n, n), matrix(n, n, 2, (x) => Math.floor(x * n)), n], { threads: 2 });
  expect(reserveArena("wasm", 0)).toMatchObject({ wide: true, zeroFrom: expect.toSatisfy((bytes) => bytes > 0) });
});

test("a module without wide kernels says so", () => {
  vi.stubEnv("TILEWRIGHT_WIDE", "1");
  const loop = defineNest(linePlan(), { backend: "wasm", base64: nativeKernels(linePlan(), {}).base64 });
  expect(run(loop, { n: 1, x: [1] }).reason).toMatch(/no kernels for arrays past 4 GiB/);
});

test("arrays that lie past 4 GiB are copied in and out", () => {
  // Memory that is never touched costs nothing.
  const gap = array("gap", box([0, 2 ** 29]), { origin: "local" });
  const pair = box([0, 1]);
  const nest = plan(
    [gap, array("x", pair, { written: pair }), array("flags", pair, { element: "bool" })],
    [band(box(), [])],
  );
  const x = [5, 0];
  run(define(nest, "f64[x(0)] += u8[flags(1)]; f64[x(1)] = _at_x;"), { n: 0, x, flags: [false, true] }, { threads: 1 });
  expect(x[0]).toBe(6);
  expect(x[1]).toBeGreaterThan(2 ** 32);
});
