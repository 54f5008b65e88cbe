import { expect, onTestFinished, test } from "vitest";
import { compile } from "../../src/compile.js";
import { explain } from "../../src/explain.js";
import { planNest } from "../../src/plan-nest.js";
import { BudgetError, liveIslObjects } from "../../src/polyhedral/isl/session.js";
import { configure } from "../../src/runtime/v1.js";
import { build, matrix, nestOf, plan } from "./harness.js";
import { alignment, jacobi, product, shortestPaths, substitution } from "./nests.js";

test("a stencil is skewed, tiled in time and run as a wavefront", async () => {
  const {
    plan: { steps },
    outline,
    loops,
  } = plan(jacobi);
  expect(steps).toMatchObject([{ axes: { length: 3 }, staging: { weights: [1, 1, 1] } }]);
  expect(outline[0]).toMatch(/of \(t, .*t.*, .*t.*\)/);
  expect(loops).toMatch(/vector for j/);
  (await build(jacobi)).expectSameBits([matrix(50, 50), matrix(50, 50, 2), 50, 23]);
});

test("a dynamic program runs along diagonals, and its running maximum keeps the first of equal places", async () => {
  const { outline, loops } = plan(alignment);
  expect(outline.join("\n")).toContain("D in stage I + J");
  expect(loops).toMatch(/for _c\d in .*\n *vector for/);
  const scores = matrix(60, 60, 3, (x) => (x < 0.2 ? 1 : -2));
  (await build(alignment)).expectSameBits([matrix(60, 60, 1, () => 0), scores, 60]);
});

test("a sum is kept in the cell that it ends up in, or else in a buffer of one tile", async () => {
  expect(plan(product()).temporaries).toEqual([]);
  const rounding = product("Float32Array[]");
  expect(plan(rounding).temporaries).toMatchObject([{ window: { perThread: true, axes: [0, 1] } }]);
  const result = Array.from({ length: 37 }, () => new Float32Array(37));
  (await build(rounding)).expectSameBits([result, matrix(37, 37), matrix(37, 37, 2), 37]);
});

test("passes over the same arrays are fused, unless one would have to wait for the other's neighbours", async () => {
  const passes = (second) => `
    export function f(a: number[][], b: number[][], n: number) {
      for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) a[i][j] *= 2;
      for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) b[i][j] += ${second};
    }`;
  expect(plan(passes("a[i][j]")).plan.steps).toHaveLength(1);
  expect(plan(passes("a[j][i]")).plan.steps).toHaveLength(2);
  (await build(passes("a[i][j]"))).expectSameBits([matrix(21, 21), matrix(21, 21, 2), 21]);
});

test("a loop that fits in no band stays sequential around the bands inside it", async () => {
  expect(plan(substitution).plan.steps.at(-1)).toMatchObject({ kind: "repeat" });
  (await build(substitution)).expectSameBits([matrix(70, 70), matrix(1, 70)[0], 70]);
});

test("explain says when one pass over the data stays with the source loop", async () => {
  const text =
    "export function f(a: number[][], n: number) { for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) a[i][j] += 1; }";
  expect((await explain("subject.ts", { text })).text).toContain(
    "the source loop is kept: copying would cost more than it saves",
  );
  expect((await explain("subject.ts", { text: shortestPaths })).text).toContain("Large inputs run the kernels");
});

test.each([300, 3000, 30_000, 300_000])("a budget of %i operations ends the analysis cleanly", (operations) => {
  expect(() => planNest(nestOf(shortestPaths), { operations, milliseconds: 60_000 })).toThrow(BudgetError);
  expect(liveIslObjects()).toBe(0);
});

test("a nest past the limit of depth stays as written, with the limit", async () => {
  const loops = [..."abcdefg"].map((name) => `for (let ${name} = 0; ${name} < n; ${name}++)`).join(" ");
  const { diagnostics, nests } = await compile("subject.ts", {
    outDir: "out",
    text: `export function run(x: number[], n: number) { ${loops} x[a] += g; }`,
  });
  expect(nests).toEqual([]);
  expect(diagnostics).toMatchObject([
    { code: "TW202", severity: "warning", message: expect.stringContaining("the limit is 6") },
  ]);
});

test("a lookup whose value is never used still throws on a missing row", async () => {
  const { generated, expectSameBits } = await build(`
    export function f(a: number[][], table: number[][], pick: number[], n: number) {
      for (let i = 0; i < n; i++)
        for (let j = 0; j < n; j++) {
          const unused = table[pick[i]][j];
          a[i][j] += 1;
        }
    }`);
  expectSameBits([matrix(3, 3), matrix(3, 3), [2, 0, 1], 3]);
  const former = configure({ force: true });
  onTestFinished(() => void configure(former));
  expect(() => generated(matrix(3, 3), matrix(3, 3), [2, 7, 1], 3)).toThrow(TypeError);
});
