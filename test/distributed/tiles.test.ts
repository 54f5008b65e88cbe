import { afterAll, describe, expect, test } from "vitest";
import { floydWarshall } from "../../examples/floyd-warshall.js";
import { shortestPathsKernels, shortestPathsPlan } from "../../generated/shortest-paths.kernels.js";
import { runOnTiles, threads } from "../../src/index.js";
import { defineNest } from "../../src/runtime/v1.js";
import { inlineEngine } from "../dataset/inline-engine.js";
import { randomMatrix } from "./harness.js";

const loop = defineNest(shortestPathsPlan, shortestPathsKernels);
const n = 75;
const weights = randomMatrix(n);
const distances = randomMatrix(n);
floydWarshall(distances);

const make = ({ first, last }, { source }) =>
  source.slice(first[0], last[0] + 1).flatMap((row) => row.slice(first[1], last[1] + 1));
const rowTiles = weights.map((cells, i) => ({ first: [i, 0], last: [i, n - 1], cells: Float64Array.from(cells) }));

async function rowsOf(array) {
  const rows = [];
  for await (const row of array.rows()) rows.push([...row]);
  return rows;
}

const pool = threads({ threads: 2 });
afterAll(() => pool.close());

describe.each([inlineEngine(), pool].map((engine) => [engine.name, engine]))("on %s", (_, engine) => {
  const cluster = { engine, r: 3, nodes: 4, driver: "in-memory" };

  test("executors make the tiles, keep the result and stream its rows", async () => {
    const before = engine.metrics();
    const result = await runOnTiles(loop, cluster, { n, distance: { make, using: { source: weights } } });
    expect(engine.metrics().sentBytes).toBe(before.sentBytes);
    expect(engine.metrics().collectedBytes - before.collectedBytes).toBeLessThan(1000);
    expect(await result.arrays.distance.tiles.count()).toBe(9);
    expect(await rowsOf(result.arrays.distance)).toEqual(distances);
    result.unpersist();
  });

  test("tiles of any shape go in, and one run's result feeds the next", async () => {
    const once = await runOnTiles(loop, cluster, { n, distance: engine.parallelize(rowTiles) });
    const twice = await runOnTiles(loop, { engine, r: 2 }, { n, distance: once.arrays.distance.tiles });
    const again = structuredClone(distances);
    floydWarshall(again);
    expect(await rowsOf(twice.arrays.distance)).toEqual(again);
    expect(await rowsOf(once.arrays.distance)).toEqual(distances);
  });

  test.each([
    [{ distance: { make } }, "needs the parameter n"],
    [{ n }, "needs distance, as a dataset of tiles"],
    [{ n, distance: { make: () => [1] } }, /the tile distance\[.* needs \d+ cells, not 1/],
    [{ n, distance: engine.parallelize(rowTiles.slice(1)) }, /no tile holds \d+ of the cells of distance/],
    [{ n, distance: engine.parallelize([...rowTiles, rowTiles[5]]) }, "two tiles hold distance[5..5]"],
    [{ n, distance: engine.parallelize([7]) }, "a tile of distance must be { first, last, cells }"],
  ])("bad input is named (%#)", async (values, message) => {
    await expect(runOnTiles(loop, cluster, values)).rejects.toThrow(message);
  });
});

test("an empty array has no rows", async () => {
  const { arrays } = await runOnTiles(loop, pool, { n: 0, distance: { make } });
  expect(await rowsOf(arrays.distance)).toEqual([]);
});
