import { describe, expect, test } from "vitest";
import { defineNest } from "../../src/runtime/v1.js";
import { array, band, box, define, eliminationBand, kernel, matrix, over, plan } from "./nests.js";
import { PRODUCT, product, productPlan, run, square, untilWorkersJoin, upTo } from "./nests.js";

describe.each([{ threads: 1 }, { r: 2 }, { r: 3, base: 2 }, { r: 4, base: 3 }])("with %o", (settings) => {
  function check(attempt: (n: number) => ReturnType<typeof run>): void {
    for (const n of [0, 1, 5, 23]) expect(attempt(n).reason).toBeUndefined();
    expect(attempt(40).tasks).toBeGreaterThan(3);
    if (settings.threads !== 1) untilWorkersJoin(() => attempt(40));
  }

  test("a product keeps the order of its sums, and its rows", () => {
    const loop = define(productPlan(), PRODUCT);
    check((n) => {
      const [a, b, c] = [1, 2, 3].map((seed) => matrix(n, seed));
      const [expected, rows] = [product(a, b, c), [...c]];
      const outcome = run(loop, { n, a, b, c }, settings);
      expect(c).toEqual(expected);
      expect(c.every((row, i) => row === rows[i])).toBe(true);
      return outcome;
    });
  });

  test("elimination recurses through A, B, C and D", () => {
    const loop = define(
      plan([array("c", square, { written: box(upTo("n", 1), upTo("n", 1)) })], [eliminationBand()]),
      `${over("k", 0)} ${over("i", 1, "k + 1")} ${over("j", 2, "k + 1")}
         f64[c(i, j)] -= f64[c(i, k)] * f64[c(k, j)] / f64[c(k, k)];`,
    );
    check((n) => {
      const [c, e] = [matrix(n), matrix(n)];
      for (let k = 0; k < n; k++)
        for (let i = k + 1; i < n; i++) for (let j = k + 1; j < n; j++) e[i][j] -= (e[i][k] * e[k][j]) / e[k][k];
      const outcome = run(loop, { n, c }, settings);
      expect(c).toEqual(e);
      return outcome;
    });
  });

  test("a skewed stencil runs as a wavefront, on negative tiles too", () => {
    // Point (s, x) is cell x - s + 30 at step s.
    const faces = [
      { coefficients: [-1, 1], constant: 29 },
      { coefficients: [1, -1], constant: ["-", "n", 32] as const },
    ];
    const loop = define(
      plan(
        [array("a", box(upTo("n")), { written: box([1, ["-", "n", 2]]) })],
        [band(box(upTo("n"), [-29, ["-", ["*", 2, "n"], 33]]), [1, 1], { faces })],
      ),
      `${over("s", 0)} ${over("x", 1, "s - 29", "s + n - 31")} {
         const i = x - s + 30;
         f64[a(i)] = (f64[a(i - 1)] + f64[a(i)] + f64[a(i + 1)]) / 3;
       }`,
    );
    check((size) => {
      const n = 2 * size;
      const a = matrix(n)[0] ?? [];
      const e = [...a];
      for (let s = 0; s < n; s++) for (let i = 1; i < n - 1; i++) e[i] = (e[i - 1] + e[i] + e[i + 1]) / 3;
      const outcome = run(loop, { n, a }, settings);
      expect(a).toEqual(e);
      return outcome;
    });
  });

  test("a repeat runs its steps in order, with bounds that follow its counter", () => {
    const line = box(upTo("n"));
    const total = array("total", box(), { written: { when: ["<", 0, "n"], ranges: [] }, returned: true });
    const steps = [band(box(upTo("n", ["+", "t", 1])), [0]), band(box(), [], { kernels: { "": "sum" } })];
    const nest = plan(
      [array("a", line, { written: line }), total],
      [{ kind: "repeat", counter: "t", bounds: line, steps }],
    );
    const functions = {
      kernel: kernel(nest, `${over("i", 0, "t + 1")} f64[a(i)] -= f64[a(t)] / (i + 1);`),
      sum: kernel(nest, "f64[total()] += f64[a(n - 1)];"),
    };
    const loop = defineNest(nest, { backend: "js", functions });
    check((size) => {
      const n = 3 * size;
      const a = matrix(n)[0] ?? [];
      const e = [...a];
      let sum = 0.25;
      for (let t = 0; t < n; t++) {
        for (let i = t + 1; i < n; i++) e[i] -= e[t] / (i + 1);
        sum += e[n - 1];
      }
      const outcome = run(loop, { n, a, total: 0.25 }, settings);
      expect(a).toEqual(e);
      expect(outcome.scalars).toEqual({ total: n > 0 ? sum : undefined });
      return outcome;
    });
  });

  test("a window for each thread follows the tile", () => {
    const window = { band: "band", axes: [1, 0], perThread: true };
    const loop = define(
      plan(
        [array("c", square, { written: square }), array("w", square, { origin: "local", written: square, window })],
        [band(square, [0, 0], { aspect: [1, 2] })],
      ),
      `${over("i", 0)} ${over("j", 1)} f64[w(j, i)] = f64[c(i, j)] + i;
       ${over("i", 0)} ${over("j", 1)} f64[c(i, j)] = f64[w(j, i)] * j;`,
    );
    check((n) => {
      const c = matrix(n);
      const outcome = run(loop, { n, c }, settings);
      expect(c).toEqual(matrix(n).map((row, i) => row.map((cell, j) => (cell + i) * j)));
      return outcome;
    });
  });

  test("a shared window carries a panel from one stage to the next", () => {
    // The tile on the diagonal fills the panel, and the others in its row read it.
    const staging = { weights: [2, 0], calls: [0, 1].map((callee) => ({ callee, offset: callee })) };
    const functions = [true, false].map((level) => ({ name: String(level), level: [level], staging }));
    const kernels = { "<": "kernel", "=": "kernel", ">": "kernel" };
    const window = { band: "band", axes: [0], perThread: false };
    const loop = define(
      plan(
        [array("c", square, { written: square }), array("w", box(upTo("n")), { origin: "local", window })],
        [band(square, [2, 0], { pairs: [[0, 1]], staging, functions, kernels })],
      ),
      `if (_low0 === _low1) ${over("i", 0)} f64[w(i)] = f64[c(i, i)];
       ${over("i", 0)} ${over("j", 1)} f64[c(i, j)] /= f64[w(i)];`,
    );
    check((n) => {
      const c = matrix(n);
      const outcome = run(loop, { n, c }, settings);
      expect(c).toEqual(matrix(n).map((row, i) => row.map((cell) => cell / row[i])));
      return outcome;
    });
  });
});

test("progress rises to 1", () => {
  const fractions: number[] = [];
  const values = { n: 60, a: matrix(60), b: matrix(60), c: matrix(60) };
  run(define(productPlan(), PRODUCT), values, { threads: 1, onProgress: (fraction) => fractions.push(fraction) });
  expect(fractions.length).toBeGreaterThan(2);
  expect(fractions).toEqual([...new Set(fractions)].sort());
  expect(fractions.at(-1)).toBe(1);
});
