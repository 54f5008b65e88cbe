import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { cur, cx, Dataset, DistributedMatrix, gramianProduct, leverageScores, lstsq, Matrix } from "../../src/index.js";
import { pca, qr, randomizedSvd, svd, threads } from "../../src/index.js";

const engine = threads();
afterAll(() => engine.close());

const normal = (rows, columns, seed) => Matrix.random(rows, columns, { seed, distribution: "normal" });
const expectNear = (a, b, tolerance = 1e-9) => expect(a.sub(b).norm()).toBeLessThanOrEqual(tolerance * b.norm());
const expectOrthonormal = (Q) => expectNear(Q.T.mmul(Q), Matrix.identity(Q.columns));

function withSpectrum(rows, columns, value) {
  const count = Math.min(rows, columns);
  const values = Array.from({ length: count }, (_, at) => value(at));
  return qr(normal(rows, count, 1))
    .Q.mul(values)
    .mmul(qr(normal(columns, count, 2)).Q.T);
}

describe("randomizedSvd", () => {
  const spectra = { flat: (i) => 1 - i / 100, steep: (i) => 100 ** -i, deficient: (i) => (i < 3 ? 3 - i : 0) };
  for (const [name, value] of Object.entries(spectra)) {
    test.each([
      [90, 60],
      [60, 90],
    ])(`finds a ${name} spectrum, %i by %i`, (rows, columns) => {
      const A = withSpectrum(rows, columns, value);
      for (const oversampling of [10, undefined]) {
        const { U, S, V } = randomizedSvd(A, { rank: 6, oversampling });
        S.toArray().forEach((found, at) => expect(found).toBeCloseTo(value(at), 12));
        [U, V].forEach(expectOrthonormal);
        expectNear(A.mmul(V), U.mul(S));
      }
    });
  }

  test.each([1e200, 1e-200, 0])("takes cells of size %d", (size) => {
    const A = normal(40, 30, 3);
    const { U, S } = randomizedSvd(A.mul(size), { rank: 2, oversampling: 8 });
    expectNear(S, svd(A).S.slice(0, 2).mul(size));
    expectOrthonormal(U);
  });

  test("makes the passes asked for, and repeats for a seed", () => {
    const [A, seen] = [normal(50, 40, 4), []];
    const run = (seed, onProgress?) => randomizedSvd(A, { rank: 2, powerIterations: 2, seed, onProgress }).S.toArray();
    expect(run(1, (fraction) => seen.push(fraction))).toEqual(run(1));
    expect(seen).toEqual([1 / 3, 2 / 3, 1]);
    expect(run(2)).not.toEqual(run(1));
  });

  test("names what is wrong", async () => {
    const bad = normal(9, 3, 1);
    bad.set(7, 2, NaN);
    expect(() => randomizedSvd(bad, { rank: 4 })).toThrow("from 1 to 3 for a 9 by 3 matrix, not 4");
    expect(() => cx(bad, { rank: 1, columns: 4 })).toThrow("columns must be");
    expect(() => pca([[1, 2]], { rank: 1 })).toThrow("at least 2 rows");
    expect(() => pca(bad, { rank: 1 })).toThrow("cell (7, 2) is NaN");
    const spread = DistributedMatrix.parallelize(bad, { engine, blockSize: 2 });
    await expect(randomizedSvd(spread, { rank: 1 })).rejects.toThrow("cell (7, 2) is NaN");
  });
});

describe("pca", () => {
  const small = Matrix.random(80, 30, { seed: 5, density: 0.3 }).toDense();
  small.column(0).assign((row) => (row * 7) % 5);
  small.column(1).assign(0);
  const shifted = small.clone();
  shifted.column(0).addInPlace(1e15);
  shifted.column(1).assign(0.1);

  test.each([false, true])("loses nothing to a huge mean or a constant column, with scale %s", (scale) => {
    let centred = small.sub(small.mean("column"));
    if (scale) centred = centred.div(centred.norm("column").map((length) => length / Math.sqrt(79) || 1));
    const { U, S, V } = svd(centred);
    const variance = S.mul(S).div(79);
    for (const A of [shifted, shifted.toSparse()]) {
      for (const powerIterations of [undefined, 40]) {
        const found = pca(A, { rank: 3, scale, powerIterations });
        expectNear(found.explainedVariance, variance.slice(0, 3));
        expectNear(found.explainedVarianceRatio, variance.slice(0, 3).div(variance.sum()));
        expectNear(found.components, V.T.slice(0, 3));
        expectNear(found.transform(A), U.mul(S).slice(0, 80, 0, 3));
      }
    }
  });
});

describe("cx and cur", () => {
  const A = withSpectrum(40, 25, (i) => 0.7 ** i);

  test.each(["sample", "top"] as const)("give the least error for what %s chooses", (method) => {
    const { C, X, columns, relativeError } = cx(A, { rank: 3, columns: 6, method });
    expect(new Set(columns).size).toBe(6);
    columns.forEach((column, at) => expect(C.column(at).toArray()).toEqual(A.column(column).toArray()));
    expectNear(X, lstsq(C, A));
    expect(relativeError).toBeCloseTo(A.sub(C.mmul(X)).norm() / A.norm(), 10);
    const found = cur(A, { rank: 3, method });
    found.rows.forEach((row, at) => expect(found.R.row(at).toArray()).toEqual(A.row(row).toArray()));
    expect(found.relativeError).toBeCloseTo(A.sub(found.C.mmul(found.U).mmul(found.R)).norm() / A.norm(), 10);
  });

  test("follow the scores, and rebuild a matrix of low rank", () => {
    const scores = leverageScores(A, { rank: 3 });
    expectNear(
      scores,
      svd(A)
        .V.slice(0, 25, 0, 3)
        .map((cell) => cell * cell)
        .sum("row"),
    );
    expect(scores.get(cx(A, { rank: 3, method: "top" }).columns[0])).toBe(scores.max());
    const low = normal(30, 2, 1)
      .mmul(normal(2, 8, 2))
      .cbind(Matrix.zeros(30, 20));
    expect(Math.max(...cx(low, { rank: 3 }).columns)).toBeLessThan(8);
    expect(cur(low, { rank: 3 }).relativeError).toBeLessThan(1e-13);
  });
});

test.each([true, false])("a distributed matrix with empty bands agrees with one in core, sparse %s", async (sparse) => {
  const cells = Matrix.ones(10, 20)
    .mul(normal(10, 20, 6))
    .rbind(Matrix.zeros(20, 20), normal(70, 20, 7));
  const M = sparse ? cells.toSparse() : cells;
  const A = DistributedMatrix.parallelize(M, { engine, blockSize: 10, partitions: 10 });
  const options = { rank: 3, powerIterations: 2, seed: 3 };
  const B = normal(20, 4, 8);
  expectNear(await gramianProduct(A, B), cells.T.mmul(cells).mmul(B));
  expectNear(await (await randomizedSvd(A, options)).U.collect(), randomizedSvd(M, options).U);
  expectNear(await (await pca(A, options)).transform(A).collect(), pca(M, options).transform(M));
  const [spread, local] = [await cur(A, options), cur(M, options)];
  expect([spread.rows, spread.columns]).toEqual([local.rows, local.columns]);
  expectNear(spread.U, local.U);
  expectNear(await spread.C.collect(), local.C);
});

test.each(["cache", "checkpoint"])("rows that a %s keeps are not stored again, and stay kept", async (keep) => {
  const A = DistributedMatrix.parallelize(normal(30, 6, 9), { engine, layout: "rows", blockSize: 10 });
  const [cache, unpersist] = [vi.spyOn(Dataset.prototype, "cache"), vi.spyOn(Dataset.prototype, "unpersist")];
  onTestFinished(() => void vi.restoreAllMocks());
  const expected = await leverageScores(A, { rank: 2 });
  expect([cache.mock.calls.length, unpersist.mock.calls.length]).toEqual([1, 1]);

  await A[keep]();
  vi.clearAllMocks();
  expect((await leverageScores(A, { rank: 2 })).toArray()).toEqual(expected.toArray());
  expect([cache.mock.calls.length, unpersist.mock.calls.length]).toEqual([0, 0]);
});
