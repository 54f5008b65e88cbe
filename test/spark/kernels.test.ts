import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { eliminate } from "../../examples/elimination.js";
import { floydWarshall } from "../../examples/floyd-warshall.js";
import { jacobi } from "../../examples/jacobi.js";
import { multiply } from "../../examples/matrix-product.js";
import { eliminateAsync } from "../../generated/elimination.js";
import { floydWarshallAsync } from "../../generated/floyd-warshall.js";
import { jacobiAsync } from "../../generated/jacobi.js";
import { multiplyAsync } from "../../generated/matrix-product.js";
import { readGraph } from "../../src/io/read-graph.js";
import { observeRuns, type Outcome } from "../../src/runtime/v1.js";
import { edgeList, tilewright } from "../cli/run.js";
import { scratchFolder } from "../scratch.js";
import { describeSpark, sharedSpark } from "./engine.js";

type Loop = (...values: unknown[]) => unknown;

const N = 101;
const engine = sharedSpark({ master: "local[2]" });

/** Full mantissas, so that any change in the order of arithmetic shows. */
const matrix = (seed: number, diagonal = 0) =>
  Array.from({ length: N }, (_, i) =>
    Array.from({ length: N }, (_, j) => Math.abs(Math.sin(seed + i * N + j)) + (i === j ? diagonal : 0)),
  );

describeSpark("generated kernels on Spark", () => {
  test.for([
    ["shortest paths", "in-memory", floydWarshall, floydWarshallAsync, () => [matrix(1)]],
    ["elimination", "collect-broadcast", eliminate, eliminateAsync, () => [matrix(2, N)]],
    ["a product", "in-memory", multiply, multiplyAsync, () => [matrix(3), matrix(4), matrix(5)]],
    ["a stencil", "in-memory", jacobi, jacobiAsync, () => [matrix(6), matrix(7), 30]],
  ] as [string, string, Loop, Loop, () => unknown[]][])(
    "%s, %s, has the source loop's bits",
    async ([, driver, source, generated, inputs]) => {
      const outcomes: Outcome[] = [];
      onTestFinished(observeRuns((outcome) => outcomes.push(outcome)));
      const [expected, actual, spark] = [inputs(), inputs(), await engine()];
      const before = spark.metrics();
      source(...expected);
      await generated({ engine: spark, driver, r: 2, nodes: 2 }, ...actual);
      expect(outcomes).toMatchObject([{ optimised: true, cluster: { engine: "spark", driver, nodes: 2 } }]);
      expect(spark.metrics().tasks).toBeGreaterThan(before.tasks);
      expect(actual).toEqual(expected);
    },
  );

  test("paths --engine spark writes the source loop's bits, and shows progress in place of Spark's log", async () => {
    const folder = scratchFolder({ g: edgeList(N) });
    const run = tilewright(folder, "paths g --out d.npy --engine spark --master local[2] --r 2", {
      TILEWRIGHT_TRACE: "1",
    });
    expect(run.status, run.stderr).toBe(0);
    expect(run.stderr).toContain("on spark");
    expect(run.stderr).toMatch(/\d+ of \d+ tasks$/m);
    expect(run.stderr).not.toMatch(/WARN|INFO/);
    const expected = (await readGraph(join(folder, "g"), {})).weights.map((row) => [...row]);
    floydWarshall(expected);
    const cells = new Float64Array(new Uint8Array(readFileSync(join(folder, "d.npy")).subarray(128)).buffer);
    expect([...cells]).toEqual(expected.flat());
  });
});
