import { describe, expect, onTestFinished, test } from "vitest";
import { cholesky, determinant, eigen, eigh, inverse, lstsq, lu, qr, rank, solve, svd } from "../../src/index.js";
import { LinearAlgebraError, Matrix, observeRuns, Vector } from "../../src/index.js";
import { diagonaliseSymmetric } from "../../src/linalg/decompositions/iteration.js";

const random = (rows: number, columns: number, seed = 1) =>
  Matrix.random(rows, columns, { seed, distribution: "normal" });
const table = (rows: number, columns: number, cell: (i: number, j: number) => number) =>
  Matrix.from(Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => cell(i, j))));
const hilbert = (n: number) => table(n, n, (i, j) => 1 / (i + j + 1));
const gram = (a: Matrix) => a.T.mmul(a);
const cellsOf = (a: Matrix) => a.toArray().flat();
const largest = (a: Matrix) => cellsOf(a).reduce((most, cell) => Math.max(most, Math.abs(cell)), 0);
const diagonal = (values: Vector) => Matrix.diagonal(values.toArray());

/** Within 100 n ε, relative to the largest cell. */
function expectClose(actual: Matrix, expected: Matrix, n = Math.max(...expected.shape), size = largest(expected)) {
  expect(actual.shape).toEqual(expected.shape);
  expect(largest(actual.sub(expected))).toBeLessThanOrEqual(100 * n * Number.EPSILON * size);
}
const expectOrthonormal = (q: Matrix) => expectClose(gram(q), Matrix.identity(q.columns), q.rows);
const expectUpper = (a: Matrix) =>
  expect(a.toArray().every((row, i) => row.slice(0, i).every((x) => x === 0))).toBe(true);
function expectFixedSigns(vectors: Matrix) {
  for (const column of vectors.T.toArray()) expect(Math.max(...column)).toBeGreaterThanOrEqual(-Math.min(...column));
}
function problemOf(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (error instanceof LinearAlgebraError) return error.problem;
    throw error;
  }
}

const GENERAL: Record<string, Matrix> = {
  square: random(37, 37),
  "several blocks": random(210, 210),
  "padded rows": random(128, 128),
  tall: random(3000, 21),
  wide: random(101, 256),
  "low rank": random(60, 5).mmul(random(5, 45, 2)),
  "low rank, square": random(70, 3).mmul(random(3, 70, 2)),
  ones: Matrix.ones(90, 90),
  zeros: Matrix.zeros(5, 3),
  hilbert: hilbert(40),
  "graded down": table(40, 40, (i, j) => Math.sin(i * j + 1) * 10 ** (-4 * (i + j))),
  "graded up": table(40, 40, (i, j) => Math.sin(i * j + 1) * 10 ** (i + j - 78)),
  nilpotent: table(9, 9, (i, j) => Number(j === i + 1)),
  "a zero inside a bidiagonal": table(7, 7, (i, j) => Number(j === i + 1 || (i === j && i !== 3))),
  huge: random(12, 9).mul(1e300),
  tiny: random(9, 12).mul(1e-300),
  sparse: Matrix.random(40, 30, { seed: 3, density: 0.05 }),
  view: random(30, 30).slice(2, 19, 5, 28).T,
  "1 by n": random(1, 7),
  "n by 1": random(7, 1),
  "1 by 1": Matrix.from([[-3]]),
  "0 by 0": Matrix.zeros(0, 0),
  "0 by n": Matrix.zeros(0, 4),
  "n by 0": Matrix.zeros(4, 0),
};

describe.each(Object.entries(GENERAL))("%s", (_, a) => {
  const k = Math.min(...a.shape);

  test("lu", () => {
    const { L, U, permutation } = lu(a);
    const product = L.mmul(U);
    const rows = a.toArray();
    expectClose(product, k === 0 ? a : Matrix.from(permutation.map((i) => rows[i])));
    expectUpper(U);
    expectUpper(L.T);
    expect(largest(L)).toBeLessThanOrEqual(1);
  });

  test("qr", () => {
    const before = a.clone();
    const { Q, R } = qr(a);
    expect(R.shape).toEqual([k, a.columns]);
    expectClose(Q.mmul(R), a);
    expectOrthonormal(Q);
    expectUpper(R);
    expect(R.toArray().every((row, i) => row[i] >= 0)).toBe(true);
    expect(a.equals(before)).toBe(true);
  });

  test("svd", () => {
    const { U, S, V } = svd(a);
    expect(S.length).toBe(k);
    expectClose(U.mmul(diagonal(S)).mmul(V.T), a);
    expectOrthonormal(U);
    expectOrthonormal(V);
    expectFixedSigns(V);
    expect(S.toArray()).toEqual(
      S.toArray()
        .map(Math.abs)
        .sort((x, y) => y - x),
    );
    const alone = svd(a, { vectors: false });
    expect([alone.S.toArray(), alone.U]).toEqual([S.toArray(), undefined]);
  });

  test("eigh", () => {
    const corner = a.slice(0, k, 0, k);
    const symmetric = corner.add(corner.T);
    const { values, vectors } = eigh(symmetric);
    expectClose(vectors.mmul(diagonal(values)).mmul(vectors.T), symmetric);
    expectOrthonormal(vectors);
    expectFixedSigns(vectors);
    expect(values.toArray()).toEqual(values.toArray().sort((x, y) => x - y));
    expect(eigh(symmetric, { vectors: false }).values.toArray()).toEqual(values.toArray());
  });
});

describe("solving", () => {
  test.each([0, 1, 9, 128, 203])("solve, inverse and cholesky at n = %i", (n) => {
    const [a, b] = [random(n, n), random(n, 5, 2)];
    const expectSolved = (matrix: Matrix, x: Matrix, side: Matrix) =>
      expectClose(matrix.mmul(x), side, n, largest(matrix) * largest(x));
    expectSolved(a, solve(a, b), b);
    expectSolved(a, inverse(a), Matrix.identity(n));
    expect(lu(a).solve(b).equals(solve(a, b))).toBe(true);
    const x = solve(a, b.column(2));
    expectSolved(a, Matrix.from([x]).T, b.slice(0, n, 2, 3));

    const definite = gram(a).add(Matrix.identity(n));
    const factor = cholesky(definite);
    expectUpper(factor.L.T);
    expectClose(factor.L.mmul(factor.L.T), definite);
    expectSolved(definite, factor.solve(b), b);
    expectSolved(factor.L, factor.solveLeft(b), b);
    expectSolved(factor.L, factor.solveRight(b.T).T, b);
  });

  test("takes plain arrays, and accepts bad scaling and ill conditioning", () => {
    const x = solve(
      [
        [0, 2 ** -200],
        [4, 0],
      ],
      [1, 2],
    );
    expect(x).toBeInstanceOf(Vector);
    expect(x.toArray()).toEqual([0.5, 2 ** 200]);
    const [a, ones] = [hilbert(10), Matrix.ones(10, 1)];
    for (const found of [solve(a, a.mmul(ones)), cholesky(a).solve(a.mmul(ones))])
      expectClose(a.mmul(found), a.mmul(ones));
  });

  test("lstsq leaves a residual orthogonal to the columns, and picks the least norm", () => {
    const [a, b] = [random(80, 6), random(80, 2, 2)];
    expectClose(gram(a).mmul(lstsq(a, b)), a.T.mmul(b), 80);
    for (const cell of lstsq(Matrix.ones(3, 4), [2, 4, 6]).toArray()) expect(cell).toBeCloseTo(1, 13);
    expect(lstsq([[3e300, 4e300]], [25e300]).toArray()).toEqual([expect.closeTo(3, 13), expect.closeTo(4, 13)]);
    expect(lstsq(Matrix.zeros(0, 2), new Float64Array(0)).toArray()).toEqual([0, 0]);
  });

  test("determinant", () => {
    expect(
      determinant([
        [1, 2],
        [3, 4],
      ]),
    ).toBeCloseTo(-2, 14);
    expect(determinant(Matrix.ones(3, 3))).toBe(0);
    expect(determinant(Matrix.zeros(0, 0))).toBe(1);
    expect(determinant(Matrix.diagonal([1e300, 1e300, -1e-300, 1e-300]))).toBeCloseTo(-1, 14);
    expect(determinant(Matrix.diagonal([1e300, 1e300]))).toBe(Infinity);
  });

  test("rank", () => {
    const names = ["square", "low rank", "ones", "zeros", "nilpotent", "tiny", "0 by n"];
    expect(names.map((name) => rank(GENERAL[name]))).toEqual([37, 5, 1, 0, 8, 9, 0]);
    expect(rank(Matrix.diagonal([1, 1e-3, 1e-6]), { tolerance: 1e-4 })).toBe(2);
  });

  test("the eigenvalues of a second difference are the known ones", () => {
    const { values } = eigen(table(50, 50, (i, j) => [2, -1][Math.abs(i - j)] ?? 0));
    values.toArray().forEach((value, k) => expect(value).toBeCloseTo(2 - 2 * Math.cos(((k + 1) * Math.PI) / 51), 13));
  });
});

describe("bad input", () => {
  test("singular", () => {
    const counting = table(3, 3, (i, j) => 3 * i + j + 1);
    for (const a of [counting, Matrix.zeros(2, 2), GENERAL["low rank, square"]]) {
      expect(problemOf(() => inverse(a))).toBe("singular");
      expect(problemOf(() => solve(a, a))).toBe("singular");
    }
    expect(() => inverse(counting)).toThrow(/column 2 .* use lstsq/);
  });

  test("not positive definite, or not symmetric", () => {
    for (const a of [Matrix.ones(2, 2), Matrix.zeros(1, 1), gram(random(4, 6))])
      expect(problemOf(() => cholesky(a))).toBe("not-positive-definite");
    expect(() => cholesky(Matrix.diagonal([1, -1, 1]))).toThrow("leading 2 by 2 block");
    for (const decompose of [cholesky, eigh])
      expect(() =>
        decompose([
          [2, 1],
          [0, 2],
        ]),
      ).toThrow("not symmetric: cell (1, 0) is 0, but (0, 1) is 1");
  });

  test.each([NaN, -Infinity])("%d", (bad) => {
    for (const decompose of [lu, qr, svd, eigh, cholesky, inverse, determinant, rank])
      expect(() =>
        decompose([
          [1, bad],
          [bad, 1],
        ]),
      ).toThrow(`the matrix is not finite: cell (0, 1) is ${bad}`);
    for (const solver of [solve, lstsq]) expect(() => solver([[1]], [bad])).toThrow("the right side is not finite");
  });

  test("overflow", () => {
    expect(problemOf(() => solve([[1e-300]], [1e300]))).toBe("overflow");
    expect(problemOf(() => svd(Matrix.ones(4, 4).mul(1e308)))).toBe("overflow");
  });

  test("shapes and options", () => {
    expect(() => solve(random(3, 2), [1, 2, 3])).toThrow(/square, but is 3 by 2; use lstsq/);
    expect(() => solve(random(3, 3), random(2, 4))).toThrow(/3 by 3, .* 3 rows, but is 2 by 4/);
    expect(() => cholesky([[1]]).solveRight(random(1, 2))).toThrow(/1 columns, but is 1 by 2/);
    expect(() => rank([[1]], { tolerance: -1 })).toThrow("tolerance");
    expect(() => svd(Matrix.sparse(50_000, 50_000, []))).toThrow(/sparse and 50000 by 50000.*toDense\(\)/);
  });

  test("an iteration that cannot converge stops", () => {
    // No known matrix stagnates, so a frozen band stands in for one.
    const frozen = (cells: number[]) => new Proxy(cells, { set: () => true }) as unknown as Float64Array;
    const band = { diagonal: frozen([1, 2]), beside: frozen([1]) };
    expect(problemOf(() => diagonaliseSymmetric("eigh", band))).toBe("no-convergence");
  });
});

describe("kernels", () => {
  test("large inputs run compiled nests", () => {
    const compiled = new Set<string>();
    onTestFinished(observeRuns(({ nest, optimised }) => void (optimised && compiled.add(nest))));
    const a = gram(random(400, 300));
    inverse(a);
    cholesky(a);
    eigh(a);
    const nests = ["addProduct", "factorSymmetric", "substituteForward", "substituteBackward", "rotateRows"];
    expect([...compiled]).toEqual(expect.arrayContaining(nests));
  });
});
