import { afterEach, expect, test } from "vitest";
import { configure, Matrix, observeRuns } from "../../src/index.js";
import { multiplyAdd } from "../../src/linalg/core/dense-products.js";

afterEach(() => configure({ force: false }));

const product = (a, b) =>
  Array.from({ length: a.rows }, (_, i) =>
    Array.from({ length: b.columns }, (_, j) => {
      let sum = 0;
      for (let k = 0; k < a.columns; k++) sum += a.get(i, k) * b.get(k, j);
      return sum;
    }),
  );

/** Dense and sparse; whole, transposed, cut from a larger matrix, and both. */
const layouts = (rows, columns, seed) =>
  [{ seed }, { seed, density: 0.4 }].flatMap((options) => [
    Matrix.random(rows, columns, options),
    Matrix.random(columns, rows, options).T,
    Matrix.random(rows + 3, columns + 4, options).slice(2, rows + 2, 1, columns + 1),
    Matrix.random(columns + 3, rows + 4, options).T.slice(2, rows + 2, 1, columns + 1),
  ]);

test.each([
  [13, 21, 9],
  [1, 7, 5],
  [6, 1, 4],
  [5, 7, 1],
  [3, 0, 2],
  [0, 3, 2],
])("every layout gives the bits of the plain sum: %i, %i, %i", (rows, inner, columns) => {
  for (const force of [false, true]) {
    configure({ force });
    for (const a of layouts(rows, inner, 1)) {
      for (const b of layouts(inner, columns, 2)) {
        const c = a.mmul(b);
        expect([c.shape, c.isSparse]).toEqual([[rows, columns], a.isSparse && b.isSparse]);
        expect(c.toArray()).toEqual(product(a, b));
      }
    }
  }
});

test("square, tall and thin products run compiled", () => {
  const [square, tall, thin] = [
    [300, 300],
    [20000, 32],
    [500, 64],
  ].map(([m, n]) => Matrix.ones(m, n));
  const runs = [];
  const stop = observeRuns((run) => runs.push(run.optimised && run.nest));
  const sums = [square.mmul(square), tall.T.mmul(tall), thin.mmul(thin.T)].map((result) => result.mean());
  stop();
  expect(sums).toEqual([300, 20000, 64]);
  expect(runs).toEqual(["addProduct", "addProductLeftTransposed", "addProductRightTransposed"]);
});

test("a panel is updated from others of the same matrix", () => {
  const A = Matrix.from([
    [9, 1, 2],
    [3, 10, 20],
    [4, 30, 40],
  ]);
  multiplyAdd(A.slice(1, 3, 1, 3).storage, A.slice(1, 3, 0, 1).storage, A.slice(0, 1, 1, 3).storage);
  expect(A.toArray()).toEqual([
    [9, 1, 2],
    [3, 13, 26],
    [4, 34, 48],
  ]);
});
