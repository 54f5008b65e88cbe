import { afterAll, describe, expect, test, vi } from "vitest";
import { editDistance } from "../../examples/edit-distance.js";
import { eliminate } from "../../examples/elimination.js";
import { floydWarshall } from "../../examples/floyd-warshall.js";
import { jacobi } from "../../examples/jacobi.js";
import { multiply } from "../../examples/matrix-product.js";
import { transitiveClosure } from "../../examples/transitive-closure.js";
import { editDistanceAsync } from "../../generated/edit-distance.js";
import { eliminateAsync } from "../../generated/elimination.js";
import { floydWarshallAsync } from "../../generated/floyd-warshall.js";
import { jacobiAsync } from "../../generated/jacobi.js";
import { multiplyAsync } from "../../generated/matrix-product.js";
import { transitiveClosureAsync } from "../../generated/transitive-closure.js";
import { threads } from "../../src/index.js";
import { DRIVERS, PLACEMENTS } from "../../src/runtime/distributed/tunables.js";
import { inlineEngine } from "../dataset/inline-engine.js";
import { compare, compareOnEngine, formsOf, observed, randomMatrix } from "./harness.js";

const PATHS = [floydWarshall, floydWarshallAsync];
const JACOBI = [jacobi, jacobiAsync];
const word = (length, seed) =>
  randomMatrix(1, length, seed)[0]
    .map((x) => "acgt"[Math.floor(4 * x)])
    .join("");
const dominant = (n) => randomMatrix(n).map((row, i) => row.with(i, n));
const grids = (n, steps) => [randomMatrix(n), randomMatrix(n, n, 2), steps];

const EXAMPLES = {
  "shortest paths": [PATHS, () => [randomMatrix(67)]],
  elimination: [[eliminate, eliminateAsync], () => [dominant(71)]],
  closure: [
    [transitiveClosure, transitiveClosureAsync],
    () => [randomMatrix(53).map((row) => row.map((x) => x < 0.025))],
  ],
  product: [[multiply, multiplyAsync], () => [randomMatrix(45, 61), randomMatrix(61, 38, 2), randomMatrix(45, 38, 3)]],
  stencil: [JACOBI, () => grids(59, 7)],
  "edit distance": [[editDistance, editDistanceAsync], () => [word(83, 1), word(70, 2)]],
};

const pool = threads({ threads: 2 });
afterAll(() => pool.close());

describe.each([inlineEngine(), pool].flatMap((engine) => DRIVERS.map((driver) => [engine.name, driver, engine])))(
  "on %s, %s",
  (_, driver, engine) => {
    test.each(Object.keys(EXAMPLES))("%s has the bits of its source, on ragged tiles", async (name) => {
      const [forms, inputs] = EXAMPLES[name];
      const { cluster } = await compareOnEngine(forms, { engine, driver, r: 3, nodes: 4 }, inputs);
      expect(cluster).toMatchObject({ driver, r: 3, nodes: 4 });
    });

    test("lineage stays short over hundreds of stages", async () => {
      let deepest = 0;
      const depths = new Map();
      const depthOf = (node) => {
        if (!depths.has(node.id)) {
          const parents = node.kind === "shuffle" ? [node.from] : (node.inputs ?? []).map(({ from }) => from);
          depths.set(node.id, 1 + Math.max(0, ...parents.map(depthOf)));
        }
        return node.kind === "checkpoint" ? 0 : depths.get(node.id);
      };
      const spies = ["store", "stream"].map((method) => {
        const original = engine.driver[method].bind(engine.driver);
        return vi.spyOn(engine.driver, method).mockImplementation((stage, more) => {
          deepest = Math.max(deepest, depthOf(stage));
          return original(stage, more);
        });
      });
      const { cluster } = await compareOnEngine(await SWEEPS, { engine, driver, r: 2, nodes: 2 }, () => [
        ...randomMatrix(2, 24),
        110,
      ]);
      spies.forEach((spy) => spy.mockRestore());
      expect(cluster.rounds).toBeGreaterThan(200);
      expect(deepest).toBeGreaterThan(20);
      expect(deepest).toBeLessThan(80);
    });
  },
);

// Reversal leaves no band across the sweeps, so each is a round.
const SWEEPS = formsOf(`
  export function f(a: number[], b: number[], steps: number) {
    const n = a.length;
    for (let t = 0; t < steps; t++) {
      for (let i = 0; i < n; i++) b[i] = 0.3 * a[i] + 0.7 * a[n - 1 - i] + 0.01 * i;
      for (let i = 0; i < n; i++) a[i] = 0.6 * b[i] + 0.4 * b[n - 1 - i];
    }
  }`);

test.each(["wasm", "js"])(
  "an update that is not associative reads the pivots of its own step, on %s",
  async (backend) => {
    const forms = await formsOf(
      `export function f(c: number[][]) {
      const n = c.length;
      for (let k = 0; k < n; k++)
        for (let i = 0; i < n; i++)
          for (let j = 0; j < n; j++) c[i][j] = 0.9 * c[i][j] + 0.1 * (c[i][k] - c[k][j]) * c[k][k] + 0.01;
    }`,
      { backend },
    );
    for (const driver of DRIVERS) {
      const outcome = await compareOnEngine(forms, { engine: pool, driver, r: 4, nodes: 3 }, () => [randomMatrix(37)]);
      expect(outcome.backend).toBe(backend);
    }
  },
);

test.each([
  {},
  { r: 5, nodes: 7 },
  { r: 2, nodeR: 4 },
  { r: 2, threads: 2 },
  { r: 3, kernels: "iterative" },
  ...PLACEMENTS.map((placement) => ({ r: 4, nodes: 4, placement })),
])("no tunable changes a result: %j", async (tunables) => {
  await compareOnEngine(PATHS, { engine: pool, ...tunables }, () => [randomMatrix(90)]);
  await compareOnEngine(JACOBI, { engine: pool, ...tunables }, () => grids(40, 5));
});

test("NaN, negative weights and -0 in one tile reach the kernels of the others", async () => {
  for (const odd of [NaN, -0, -0.01]) {
    const inputs = () => [
      randomMatrix(40).map((row, i) => row.map((x, j) => (i === 33 && j === 35 ? odd : x < 0.1 ? 0 : x))),
    ];
    await compareOnEngine(PATHS, { engine: inlineEngine(), r: 3, nodes: 4 }, inputs);
  }
});

test("a failed guard is reported, and the source loop runs", async () => {
  const engine = inlineEngine();
  const outcome = await compare(PATHS, engine, () => {
    const d = randomMatrix(20);
    return [d.with(3, d[4])];
  });
  expect(outcome).toMatchObject({ optimised: false, reason: expect.stringContaining("aliased") });
  expect(engine.metrics().tasks).toBe(0);
});

test("a lookup that leaves its table on an executor is reported, and the source loop runs", async () => {
  const forms = await formsOf(`
    export function f(out: number[][], keys: number[][], table: number[]) {
      for (let i = 0; i < out.length; i++) for (let j = 0; j < out.length; j++) out[i][j] += table[keys[i][j]];
    }`);
  const inputs = (last) => () => [
    randomMatrix(20),
    randomMatrix(20).map((row, i) => row.map((x, j) => (i + j === 38 ? last : Math.floor(3 * x)))),
    [0.1, 0.2, 0.3],
  ];
  await compareOnEngine(forms, pool, inputs(2));
  expect(await compare(forms, pool, inputs(3))).toMatchObject({
    optimised: false,
    reason: expect.stringContaining("out of bounds"),
  });
});

test("when the engine fails, the call rejects and the arguments are untouched", async () => {
  const closed = threads();
  await closed.close();
  const d = randomMatrix(30);
  await expect(observed(() => floydWarshallAsync(closed, d))).rejects.toThrow("this engine is closed");
  expect(d).toEqual(randomMatrix(30));
});

test.each([
  [undefined, "expected an engine"],
  [{ engine: pool, r: 0 }, "r must be an integer from 1 to 1024, not 0"],
  [{ engine: pool, driver: "memory" }, "driver must be in-memory or collect-broadcast, not memory"],
])("a bad option is named (%#)", async (cluster, message) => {
  await expect(observed(() => floydWarshallAsync(cluster, randomMatrix(9)))).rejects.toThrow(message);
});

test("progress rises to 1", async () => {
  const seen = [];
  const cluster = { engine: pool, r: 4, nodes: 4, driver: "collect-broadcast", onProgress: (x) => seen.push(x) };
  await compareOnEngine(PATHS, cluster, () => [randomMatrix(48)]);
  expect(seen.length).toBeGreaterThan(4);
  expect(seen).toEqual(seen.toSorted((a, b) => a - b));
  expect(seen.at(-1)).toBe(1);
});
