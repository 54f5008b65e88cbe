// What the page of `explain --html` draws, held against the runtime and the compiler.
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { flowOf } from "../../src/cli/explain-page/flow.js";
import { completed, firstSizes, refusalOf } from "../../src/cli/explain-page/player/sizes.js";
import * as page from "../../src/cli/explain-page/player/timeline.js";
import { compile } from "../../src/compile.js";
import { expandComprehensions } from "../../src/comprehension/expand.js";
import { bandsOf } from "../../src/ir/bands.js";
import { slot, type Plan } from "../../src/runtime/plan.js";
import { configure, defineNest } from "../../src/runtime/v1.js";
import { scratchFolder } from "../scratch.js";

async function planOf(parameters: string, loops: string): Promise<Plan> {
  const text = `export function f(${parameters}): void {\n${loops}\n}`;
  const folder = scratchFolder();
  return (await compile(join(folder, "a.ts"), { outDir: folder, text, backend: "js" })).nests[0].plan;
}

const SQUARES = "a: number[][], b: number[][], n: number";
const ELIMINATION = `for (let k = 0; k < n; k++) for (let i = k + 1; i < n; i++) for (let j = k + 1; j < n; j++)
  a[i][j] -= (a[i][k] * a[k][j]) / a[k][k];`;
const STENCIL = `for (let t = 0; t < n; t++) for (let i = 1; i < n; i++) for (let j = 1; j < n; j++)
  a[i][j] = a[i - 1][j] + a[i + 1][j] + a[i][j - 1] + a[i][j + 1];`;
const SWEEPS = `for (let t = 0; t < n; t++) {
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) b[i][j] = a[j][i] + a[n - i][j];
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) a[i][j] = b[n - j][i] + b[i][n - j];
}`;

describe("the page's calls are the runtime's, in its order", () => {
  function baseCases({ stages }: page.Timeline): string[] {
    return stages.flat().flatMap((call) => {
      if (page.recurses(call)) return baseCases(page.inside(call));
      const box = page.sidesOf(call.scene).map((side, d) => [side * call.tile[d], side * (call.tile[d] + 1)]);
      return `${call.kind.kernel} ${box}`;
    });
  }

  function kernelCalls(plan: Plan, n: number, r: number): string[] {
    const calls: string[] = [];
    const recorders = bandsOf(plan.steps).flatMap(({ kernels, axes }) => {
      const slots = axes.flatMap((_, d) => [slot.low(d), slot.high(d)]).map((name) => plan.frame.indexOf(name));
      return Object.values(kernels).map((name) => [
        name,
        (frame: Float64Array) => void calls.push(`${name} ${slots.map((at) => frame[at])}`),
      ]);
    });
    const former = configure({ force: true, threads: 1, base: 2, r });
    onTestFinished(() => void configure(former));
    const [a, b] = [0, 1].map(() => Array.from({ length: n + 1 }, () => new Array(n + 1).fill(0.5)));
    defineNest(plan, { backend: "js", functions: Object.fromEntries(recorders) }).run({ a, b, n });
    return calls;
  }

  test.each([
    ["recursive functions", ELIMINATION, 3],
    ["a skewed stencil", STENCIL, 2],
    ["bands within a sequential loop", SWEEPS, 4],
  ])("%s", async (_, loops, r) => {
    const plan = await planOf(SQUARES, loops);
    const real = kernelCalls(plan, 19, r);
    expect(real.length).toBeGreaterThan(30);
    expect(baseCases(page.timelineOf(plan, { n: 19 }, r))).toEqual(real);
  });
});

test("no call of a skewed band reads from a tile that lies ahead of it", async () => {
  const calls = page.timelineOf(await planOf(SQUARES, STENCIL), { n: 16 }, 2).stages.flat();
  const steps = calls.flatMap((call) =>
    [...page.sourcesOf(call)].flatMap(({ tile }) => tile.map((at, d) => at - call.tile[d])),
  );
  expect([Math.min(...steps) < 0, Math.max(...steps)]).toEqual([true, 0]);
});

test("lower bounds start small, and a stride follows from its guard", async () => {
  const plan = await planOf(
    "a: Float64Array, top: number, left: number, n: number, stride: number",
    "for (let i = top; i < n; i++) for (let j = left; j <= n; j++) a[i * stride + j] *= 3;",
  );
  const sizes = firstSizes(plan);
  expect(sizes).toEqual({ top: 2, left: 2, n: 24 });
  expect(completed(plan, { ...sizes, n: 40 }).stride).toBe(41);
  expect(refusalOf(plan, { ...sizes, stride: 24 })).toContain("past the end of its row");
});

test("each step of a comprehension is fed by its own inputs", () => {
  const text = `import { dataset, scalar, tiled, type Dataset, type TiledArray } from "tilewright";
    type Pairs = Dataset<[number, number]>;
    export const joins = (a: Pairs, b: Pairs, c: Pairs, w: number[]) =>
      dataset\`[ (i, +/v) | (i, x) <- \${a}, (j, y) <- \${b}, j == i, (k, z) <- \${c}, k == y,
                           let v = x * z * \${w}[0], group by i ]\`;
    export const cross = (a: Pairs, b: Pairs) => scalar\`+/[ x * y | (i, x) <- \${a}, (j, y) <- \${b} ]\`;
    export const product = (A: TiledArray<2>, B: TiledArray<2>, n: number) =>
      tiled(n, n)\`[ ((i, j), +/v) | ((i, k), a) <- \${A}, ((kk, j), b) <- \${B}, kk == k,
                                    let v = a * b, group by (i, j) ]\`;`;
  const flows = expandComprehensions(join(scratchFolder(), "a.ts"), text).comprehensions.map((report) =>
    flowOf(report)
      .map(({ step, inputs, isOnDriver }) => `${step.split(" ")[0]}(${inputs})${isOnDriver ? " on the driver" : ""}`)
      .join(", "),
  );
  expect(flows).toEqual([
    "read(), read(), join(0,1), read(), join(2,3), broadcast() on the driver, reduceByKey(4,5)",
    "read(), read(), collect(0,1), treeAggregate(2) on the driver, loops(3) on the driver",
    "send(), send(), reduce(0,1)",
  ]);
});
