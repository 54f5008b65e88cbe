import { expect, test } from "vitest";
import { build, matrix } from "./harness.js";
import { gep, product, shortestPaths, substitution } from "./nests.js";

const count = (text, pattern) => text.split(pattern).length - 1;

test("a product gets a register tile over packed panels, for any ragged size", async () => {
  const { wat, expectSameBits } = await build(product());
  expect(count(wat, "f64x2.mul")).toBeGreaterThanOrEqual(8);
  expect(wat).toContain("_scratch");
  for (const n of [1, 7, 39, 300]) expectSameBits([matrix(n, n), matrix(n, n, 2), matrix(n, n, 3), n], { base: 150 });
});

test.each(["0; k < i", "i + 1; k < n"])("a sum over k = %s keeps its order in a register tile", async (range) => {
  const text = product("Float32Array[]").replace("0; k < n", range);
  const { wat, expectSameBits } = await build(text);
  expect(count(wat, "f64x2.mul")).toBeGreaterThanOrEqual(8);
  const result = Array.from({ length: 43 }, () => new Float32Array(43));
  expectSameBits([result, matrix(43, 43), matrix(43, 43, 2), 43], { base: 16 });
});

test("Math.min has a plain kernel only where non-negative inputs stay so, and is exact on the others", async () => {
  const { wat, expectSameBits } = await build(shortestPaths);
  expect(wat).toContain("_plain");
  expectSameBits([matrix(30, 30, 1, (x) => (x < 0.2 ? -0 : x < 0.4 ? 0 : x)), 30]);
  expectSameBits([matrix(30, 30, 1, (x, i, j) => (i === 29 && j === 3 ? NaN : x)), 30]);
  expect((await build(gep("Math.min(c[i][j], c[i][k] * c[k][j])"))).wat).not.toContain("_plain");
});

test.each([
  ["a[i][j] ^ a[i][j + 1]", "i8"],
  ["a[i][j] + a[i][j + 1] > 300 ? 1 : 0", "i16"],
  ["(a[i][j] * a[i][j + 1]) >> 8", "i32"],
  ["(a[i][j] + a[i][j + 1]) / 3", "f64"],
])("%s runs in %s lanes", async (value, lane) => {
  const { wat, expectSameBits } = await build(`
    export function f(b: Uint8Array[], a: Uint8Array[], n: number) {
      for (let i = 0; i < n; i++) for (let j = 0; j < n - 1; j++) b[i][j] = ${value};
    }`);
  expect(wat).toMatch({ i8: /v128\.xor/, i16: /i16x8\.add/, i32: /i32x4\.mul/, f64: /f64x2\.div/ }[lane]);
  const bytes = (seed) => matrix(70, 70, seed).map((row) => Uint8Array.from(row, (x) => 256 * x));
  expectSameBits([bytes(1), bytes(2), 70], { base: 64 });
});

test("only --fast-math regroups a sum", async () => {
  const args = () => [matrix(200, 200), matrix(1, 200)[0], 200];
  const exact = await build(substitution);
  const [, [, want]] = exact.run(args());
  const [, [, got]] = (await build(substitution, { fastMath: true })).run(args());
  expect(got).not.toEqual(want);
  got.forEach((value, i) => expect(value).toBeCloseTo(want[i], 12));
});

test("a Math.max fold is regrouped without --fast-math, exactly", async () => {
  const { wat, expectSameBits } = await build(
    substitution.replace("rest += l[i][j] * x[i - 1 - j]", "rest = Math.max(rest, l[i][j] * x[i - 1 - j])"),
  );
  expect(wat).toContain("f64x2.mul");
  expectSameBits([matrix(70, 70), matrix(1, 70)[0], 70]);
});
