import { describe, expect, test } from "vitest";
import { withIsl } from "../../src/polyhedral/isl/session.js";
import { Model } from "../../src/polyhedral/model.js";
import { childPositions } from "../../src/recursion/recurse.js";
import { splitIndexSet } from "../../src/recursion/split.js";
import { stageCalls } from "../../src/recursion/stage.js";
import { build, matrix, plan } from "./harness.js";
import { chaotic, elimination, gep, product, shortestPaths } from "./nests.js";

const FOUR_FUNCTIONS = [
  "A(K, I, J), where I = K, J = K: A in stage 3 * K; B and C in stage 3 * K + 1; D in stage 3 * K + 2",
  "B(K, I, J), where I = K, J ≠ K: B in stage 2 * K; D in stage 2 * K + 1",
  "C(K, I, J), where I ≠ K, J = K: C in stage 2 * K; D in stage 2 * K + 1",
  "D(K, I, J), where I ≠ K, J ≠ K: D in stage K",
];

describe("the derived recursion", () => {
  test.each([shortestPaths, elimination, chaotic])("has A, B, C and D for an update of the GEP family %#", (text) => {
    expect(plan(text).outline.slice(1)).toEqual(FOUR_FUNCTIONS);
  });

  test("has only D for a product", () => {
    expect(plan(product()).outline.slice(-2)).toEqual([
      "band1: tiles (I, J, K) of (i, j, k) run as D in stage K",
      "D(I, J, K): D in stage K",
    ]);
  });

  test("has two functions when only a pivot row is read", () => {
    expect(
      plan(gep("c[i][j] * c[k][j]"))
        .outline.slice(1)
        .map((line) => line[0]),
    ).toEqual(["A", "D"]);
  });

  test("takes snapshots only where pivots are overwritten, and only a panel of them", () => {
    expect(plan(elimination).temporaries).toEqual([]);
    const windows = plan(shortestPaths).temporaries.map(({ window }) => window?.perThread);
    expect(windows).toEqual([false, false, false, false]);
  });
});

describe("each pass by itself", () => {
  test("sub-tiles keep their parent's order wherever it is not level", () => {
    expect(childPositions("=>", ["<<", "<>", "==", "=>", ">>"])).toEqual(["<>", "=>", ">>"]);
  });

  test("splitting groups positions by what they are level on", () => {
    const cases = splitIndexSet(["<<", "<=", "==", "=>", ">=", ">>"]).map(({ name, positions }) => [
      name,
      ...positions,
    ]);
    expect(cases).toEqual([
      ["A", "=="],
      ["B", "=>"],
      ["C", "<=", ">="],
      ["D", "<<", ">>"],
    ]);
  });

  const forward = (axis) => ({ plus: 2 + axis, minus: axis, least: 0 });
  const backward = (axis) => ({ plus: axis, minus: 2 + axis, least: 0 });
  const weights = (...tileDependences) =>
    withIsl({ operations: 1e6, milliseconds: 60_000 }, (isl) =>
      stageCalls(new Model(isl), { axes: ["i", "j"], pairs: [], tileDependences }, [""]),
    )?.staging.weights;

  test("staging weighs only the axes that dependences move along", () => {
    expect(weights()).toEqual([0, 0]);
    expect(weights([forward(0), backward(0), forward(1)])).toEqual([0, 1]);
    expect(weights([forward(0), forward(1)])).toEqual([1, 1]);
  });

  test("staging refuses tiles that depend on each other", () => {
    expect(weights([forward(0)])).toBeUndefined();
  });
});

describe.each(["wasm", "js"])("on %s", (backend) => {
  test.each([shortestPaths, elimination, chaotic])("every r, base and n gives the source's bits %#", async (text) => {
    const { expectSameBits } = await build(text, { backend });
    for (const [r, base, n] of [
      [2, 1, 9],
      [2, 16, 83],
      [3, 2, 41],
      [4, 5, 47],
      [7, 3, 50],
      [2, 64, 3],
    ]) {
      expectSameBits([matrix(n, n, n), n], { r, base, threads: 1 + (n % 2) });
    }
  });
});

test("a pivot that is read once a row, ahead of the inner loop, is a snapshot too", async () => {
  const text = `
    export function f(d: number[][], n: number) {
      for (let k = 0; k < n; k++)
        for (let i = 0; i < n; i++) {
          const first = d[i][k];
          if (first > 0.9) continue;
          for (let j = 0; j < n; j++) d[i][j] = 0.7 * d[i][j] + 0.3 * first * d[k][j];
        }
    }`;
  expect(
    plan(text)
      .outline.slice(1)
      .map((line) => line[0]),
  ).toEqual(["A", "B", "C", "D"]);
  (await build(text)).expectSameBits([matrix(45, 45), 45]);
});
