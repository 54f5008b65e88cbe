import { afterAll, describe, expect, test } from "vitest";
import { eliminateAsync } from "../../generated/elimination.js";
import { eliminatePlan } from "../../generated/elimination.kernels.js";
import { floydWarshallAsync } from "../../generated/floyd-warshall.js";
import { floydWarshallPlan } from "../../generated/floyd-warshall.kernels.js";
import { jacobiAsync } from "../../generated/jacobi.js";
import { jacobiPlan } from "../../generated/jacobi.kernels.js";
import { multiplyAsync } from "../../generated/matrix-product.js";
import { multiplyPlan } from "../../generated/matrix-product.kernels.js";
import { predictRun, threads } from "../../src/index.js";
import { DRIVERS } from "../../src/runtime/distributed/tunables.js";
import { inlineEngine } from "../dataset/inline-engine.js";
import { observed, randomMatrix } from "./harness.js";

const ROUTES = ["sentBytes", "shuffledBytes", "collectedBytes", "broadcastBytes"];
const n = 300;
const squares = (count) => Array.from({ length: count }, (_, seed) => randomMatrix(n, n, seed));
const sides = (side) => ({ cLength: side, cRowLength: side, bLength: side });
const CASES = {
  "shortest paths": [floydWarshallPlan, { n }, (cluster) => floydWarshallAsync(cluster, ...squares(1))],
  elimination: [eliminatePlan, { n }, (cluster) => eliminateAsync(cluster, ...squares(1))],
  product: [multiplyPlan, sides(n), (cluster) => multiplyAsync(cluster, ...squares(3))],
  stencil: [jacobiPlan, { n, steps: 12 }, (cluster) => jacobiAsync(cluster, ...squares(2), 12)],
};

const pool = threads({ threads: 2 });
afterAll(() => pool.close());

describe.each([inlineEngine(), pool].map((engine) => [engine.name, engine]))("on %s", (_, engine) => {
  test.each(Object.keys(CASES).flatMap((name) => DRIVERS.map((driver) => [name, driver])))(
    "%s, %s, moves the predicted bytes and little more",
    async (name, driver) => {
      const [plan, parameters, run] = CASES[name];
      const tunables = { driver, r: 3, nodes: 4, placement: "cyclic" };
      // The kernels are broadcast once to an engine, and the prediction leaves them out.
      await observed(() => run({ engine, r: 1 }));
      const before = engine.metrics();
      const { outcomes } = await observed(() => run({ engine, ...tunables }));
      const predicted = predictRun(plan, parameters, tunables);
      expect(outcomes[0].cluster).toMatchObject({ stages: predicted.stages, rounds: predicted.rounds });
      for (const route of ROUTES) {
        const measured = engine.metrics()[route] - before[route];
        expect(measured, route).toBeGreaterThanOrEqual(predicted[route]);
        expect(measured, route).toBeLessThanOrEqual(1.05 * predicted[route]);
      }
      expect(predicted[driver === "in-memory" ? "broadcastBytes" : "shuffledBytes"]).toBe(0);
    },
  );
});

const shuffled = (plan, parameters, tunables) =>
  predictRun(plan, parameters, { driver: "in-memory", ...tunables }).shuffledBytes;

test("a stencil exchanges halos, whose bytes grow with the side and not with the area", () => {
  const [small, large] = [8000, 16000].map((side) => shuffled(jacobiPlan, { n: side, steps: 10 }, { nodes: 4, r: 2 }));
  expect(small).toBeLessThan(0.02 * 2 * 8 * 8000 ** 2);
  expect(large / small).toBeCloseTo(2, 1);
});

test("a grid of nodes moves less than a hash does", () => {
  const under = (placement) => shuffled(floydWarshallPlan, { n: 4096 }, { nodes: 16, r: 8, placement });
  expect(under("cyclic")).toBeLessThan(0.85 * under("hash"));
  expect(under("contiguous")).toBeLessThan(0.6 * under("hash"));
});

test("the sums of a product stay where they are", () => {
  expect(shuffled(multiplyPlan, sides(4096), { nodes: 4, r: 4 })).toBe(0);
});

test("the default driver follows the sizes", () => {
  const driverAt = (side) => predictRun(eliminatePlan, { n: side }, { nodes: 256, r: 16 }).driver;
  expect([driverAt(2000), driverAt(64000)]).toEqual(["in-memory", "collect-broadcast"]);
});

test("a missing parameter, or a module without footprints, is named", () => {
  expect(() => predictRun(jacobiPlan, { n: 9 }, { nodes: 2 })).toThrow("needs the parameter steps");
  const older = { ...jacobiPlan, steps: jacobiPlan.steps.map((step) => ({ ...step, footprints: undefined })) };
  expect(() => predictRun(older, { n: 9, steps: 2 }, { nodes: 2 })).toThrow("build it again");
});
