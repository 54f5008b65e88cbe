import { describe, expect, test } from "vitest";
import { csrOfOperand } from "../../bench/sparse-operand.js";
import { addSparseProduct, addSparseProductTransposed } from "../../kernels/sparse.js";
import { readModule } from "../../src/frontend/read-module.js";
import { newPanel } from "../../src/linalg/core/panel.js";
import { addSparseGramianTimesDense } from "../../src/linalg/core/sparse-products.js";
import { configure, observeRuns } from "../../src/runtime/v1.js";
import { build, matrix } from "./harness.js";

const PARAMETERS = `n: number, k: number, starts: number[], at: Int32Array, v: Float64Array,
  b: Float64Array, c: Float64Array, x: number[][], y: number[][]`;
const moduleOf = (statement) => `export function f(${PARAMETERS}) {
  for (let i = 0; i < n; i++) for (let p = starts[i]; p < starts[i + 1]; p++) for (let j = 0; j < k; j++) ${statement}; }`;

function inputs(k = 47) {
  const cells = (seed) => Float64Array.from(matrix(5, k, seed).flat());
  const [starts, at] = [[0, 3, 3, 4, 8, 9], Int32Array.of(0, 4, 4, 2, 3, 1, 0, 2, 4)];
  return [
    5,
    k,
    starts,
    at,
    Float64Array.from(matrix(1, 9, 1)[0]),
    cells(2),
    cells(3),
    matrix(5, k, 4),
    matrix(5, k, 5),
  ];
}

function forced(run) {
  const optimised = [];
  const stop = observeRuns((outcome) => optimised.push(outcome.optimised));
  const former = configure({ force: true });
  try {
    run();
  } finally {
    configure(former);
    stop();
  }
  return optimised;
}

const DAMAGE = {
  "an index past the end": (given) => (given[3][8] = 5),
  "a negative index": (given) => (given[3][0] = -1),
  "a row that ends past the entries": (given) => (given[2][5] = 10),
  "a fractional start": (given) => (given[2][1] = 2.5),
};

describe.each([
  ["a gather", "c[i * k + j] += v[p] * b[at[p] * k + j]"],
  ["a scatter", "c[at[p] * k + j] += v[p] * b[i * k + j]"],
  ["a scatter that overwrites", "c[at[p] * k + j] = v[p] - b[at[at[p]] * k + j]"],
])("%s", (_name, statement) => {
  test("has the source's bits, and leaves malformed data to the source", async () => {
    const { generated, source, expectSameBits } = await build(moduleOf(statement));
    for (const k of [1, 16, 47]) expectSameBits(inputs(k));
    for (const [name, damage] of Object.entries(DAMAGE)) {
      const [ours, theirs] = [inputs(), inputs()];
      [ours, theirs].forEach(damage);
      source(...theirs);
      expect(
        forced(() => generated(...ours)),
        name,
      ).toEqual([false]);
      expect(ours, name).toEqual(theirs);
    }
  });
});

test("nested arrays are reached through the indices", async () => {
  (await build(moduleOf("y[at[p]][j] = Math.max(y[at[p]][j], v[p] * x[i][j])"))).expectSameBits(inputs());
});

test.each(["c[i * k + j] += c[at[p] * k + j]", "c[i] += b[at[p] * k + j]", "starts[j] += v[p]"])(
  "%s stays as written",
  (statement) => {
    const { sites, diagnostics } = readModule("subject.ts", moduleOf(statement));
    expect([sites.length, diagnostics[0].code]).toEqual([0, "TW102"]);
  },
);

test("the Gramian product has the bits of the plain loops, over several slices", () => {
  const [a, k] = [csrOfOperand({ rows: 30_000, columns: 200, perRow: 50, seed: 1 }), 11];
  const b = { rows: a.columns, columns: k, cells: Float64Array.from(matrix(a.columns, k, 1).flat()) };
  const [ours, theirs, image] = [newPanel(a.columns, k), newPanel(a.columns, k), newPanel(a.rows, k)];
  expect(forced(() => addSparseGramianTimesDense(ours, a, b))).toEqual([true, true, true, true]);
  addSparseProduct(image.cells, k, a.rowStarts, a.columnIndices, a.values, b.cells, k, a.rows, k);
  addSparseProductTransposed(theirs.cells, k, a.rowStarts, a.columnIndices, a.values, image.cells, k, a.rows, k);
  expect(ours.cells).toEqual(theirs.cells);
});
