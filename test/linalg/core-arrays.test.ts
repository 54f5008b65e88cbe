import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { Matrix, Vector, type Entry } from "../../src/index.js";
import { randomBlock } from "../../src/linalg/core/random.js";
import { storageOf } from "../../src/linalg/core/storage.js";
import { matrixOver } from "../../src/linalg/matrix.js";

/** Rows from text such as "1 2; 3 4". */
const rows = (text) => text.split(";").map((row) => row.trim().split(" ").map(Number));
const dense = (text) => Matrix.from(rows(text));
const sparse = (text) => dense(text).toSparse();
const holds = (matrix, text) => expect(matrix.toArray()).toEqual(rows(text));

describe.each([
  ["dense", dense],
  ["sparse", sparse],
])("%s", (kind, make) => {
  test("views read and write through", () => {
    const A = make("1 0 3; 0 5 6");
    const corner = A.T.slice(1, 3, 0, 2);
    holds(corner, "0 5; 3 6");
    corner.set(0, 0, 2).set(1, 1, 0);
    A.column(0).set(1, 4);
    holds(A, "1 2 3; 4 5 0");
    A.row(0).slice(1).mulInPlace(10);
    holds(corner, "20 5; 30 0");
    corner.clone().assign(0);
    holds(A, "1 20 30; 4 5 0");
    corner.assign(rows("7 0; 8 9"));
    holds(A, "1 7 8; 4 0 9");
    expect(corner.isSparse).toBe(kind === "sparse");
  });

  test("a source may overlap its target", () => {
    const A = make("1 2; 3 4");
    holds(A.assign(A.T), "1 3; 2 4");
    holds(A.addInPlace(A.T), "2 5; 5 8");
    holds(
      A.assign((i, j, value) => value + A.get(1 - i, j)),
      "7 13; 7 13",
    );
    holds(A.divInPlace(A.toDense().row(0)), "1 1; 1 1");
    const line = make("1 2 3 4");
    line.slice(0, 1, 1, 4).assign(line.slice(0, 1, 0, 3));
    holds(line, "1 1 2 3");
  });

  test("arithmetic leaves its operands alone", () => {
    const A = make("2 0 -4; 0 6 8");
    for (const other of [dense, sparse]) {
      holds(A.add(other("1 1 4; 0 0 1")), "3 1 0; 0 6 9");
      holds(A.sub(other("1 1 4; 0 0 1")), "1 -1 -8; 0 6 7");
      holds(A.rsub(other("1 1 4; 0 0 1")), "-1 1 8; 0 -6 -7");
      holds(A.mul(other("3 1 2; 0 0 1")), "6 0 -8; 0 0 8");
    }
    holds(A.div(2), "1 0 -2; 0 3 4");
    holds(A.mul([1, 2, 3]), "2 0 -12; 0 12 24");
    holds(A.div(Matrix.columnVector([2, 4])), "1 0 -2; 0 1.5 2");
    holds(A.map(Math.abs), "2 0 4; 0 6 8");
    holds(
      A.T.map((value, i, j) => value * (i + j)),
      "0 0; 0 12; -8 24",
    );
    holds(A, "2 0 -4; 0 6 8");
  });

  test("statistics by row and column", () => {
    for (const A of [make("3 0 -4; 0 12 5"), make("9 9; 3 0; 0 12; -4 5").slice(1).T]) {
      expect([A.sum(), A.mean(), A.min(), A.max()]).toEqual([16, 16 / 6, -4, 12]);
      expect([A.norm(), A.norm(1), A.norm(Infinity)]).toEqual([Math.sqrt(194), 12, 17]);
      expect(A.sum("row").toArray()).toEqual([-1, 17]);
      expect(A.mean("column").toArray()).toEqual([1.5, 6, 0.5]);
      expect(A.min("column").toArray()).toEqual([0, 0, -4]);
      expect(A.max("row").toArray()).toEqual([3, 12]);
      expect(A.norm("row").toArray()).toEqual([5, 13]);
      expect(A.norm("column", 1).toArray()).toEqual([3, 12, 9]);
      expect(A.slice(0, 2, 1, 3).trace()).toBe(5);
    }
  });

  test("norms neither overflow nor vanish", () => {
    for (const scale of [2 ** 1000, 2 ** -1070]) {
      expect(make("3 0; 0 4").mul(scale).norm()).toBe(5 * scale);
      expect(make("3 4").mul(scale).row(0).norm()).toBe(5 * scale);
    }
    expect(make("NaN 1; Infinity 1; 0 0").norm("row").toArray()).toEqual([NaN, Infinity, 0]);
  });

  test("empty matrices keep their shape", () => {
    const empty = make("1 2 3").slice(1);
    expect([empty.shape, empty.T.toArray(), empty.sum(), empty.norm()]).toEqual([[0, 3], [[], [], []], 0, 0]);
    expect(empty.sum("column").toArray()).toEqual([0, 0, 0]);
    holds(empty.T.mmul(empty), "0 0 0; 0 0 0; 0 0 0");
    holds(empty.rbind([4, 5, 6]), "4 5 6");
    expect(() => empty.max()).toThrow("has no max");
  });

  test("binding", () => {
    holds(make("1 0; 0 2").rbind(make("3; 4").T, [5, 0]), "1 0; 0 2; 3 4; 5 0");
    holds(make("1 0; 0 2").cbind([3, 4], dense("5; 6")), "1 0 3 5; 0 2 4 6");
    expect(make("1").cbind(dense("2")).isSparse).toBe(kind === "sparse");
    expect(() => make("1 2").rbind(make("1"))).toThrow("1 by 2 and 1 by 1");
  });

  test("equality looks at both sides", () => {
    expect(make("1 0").equals(sparse("1 0"))).toBe(true);
    expect(make("1 0").equals(sparse("1 2"))).toBe(false);
    expect(make("1 0").equals(dense("1 0.5"), 0.5)).toBe(true);
    expect(make("1 0").equals(dense("1; 0"))).toBe(false);
  });
});

test("reverse forms, repeated rows and IEEE", () => {
  holds(dense("1 2; 4 0").rsub(5), "4 3; 1 5");
  holds(dense("1 2; 4 0").rdiv(1), "1 0.5; 0.25 Infinity");
  const A = dense("1 2; 3 6");
  holds(A.sub(A.mean("column")), "-1 -2; 1 2");
  holds(A.T.assign([7, 8]).T, "7 7; 8 8");
  holds(dense("0 1").mmul(dense("Infinity; 1")), "NaN");
  holds(sparse("0 1").mmul(dense("Infinity; 1")), "1");
  holds(Matrix.identity(2, 3), "1 0 0; 0 1 0");
  holds(Matrix.diagonal([2, 3]).mmul(dense("1 2 3; 4 5 6")), "2 4 6; 12 15 18");
});

test("a sparse matrix is not filled by surprise", () => {
  const S = Matrix.sparse(1e6, 1e6, [[5, 7, 2]]);
  const fills = [
    () => S.add(1),
    () => S.rdiv(1),
    () => S.div(0),
    () => S.div(S),
    () => S.map(Math.exp),
    () => S.assign(1),
    () => S.sub(Vector.ones(1e6)),
    () => sparse("1 0").addInPlace(dense("1 1")),
    () => sparse("1 0").map((value, _, j) => value + j),
  ];
  for (const fill of fills) expect(fill).toThrow("toDense()");
  expect(() => S.map((value, row) => value * row)).toThrow("mapStored()");
  expect(() => S.toDense()).toThrow("7450.6 GiB");
  expect([
    ...S.T.mmul(S)
      .add(S)
      .mapStored((value) => value + 1)
      .entries(),
  ]).toEqual([
    [5, 7, 3],
    [7, 7, 5],
  ]);
});

test("sparse writes in any order agree with plain rows", () => {
  const [S, plain] = [Matrix.sparse(4, 5), Array.from({ length: 4 }, () => [0, 0, 0, 0, 0])];
  const view = S.T;
  Matrix.random(400, 4, { seed: 3 })
    .toArray()
    .forEach(([row, column, value, look]) => {
      const [i, j] = [Math.floor(4 * row), Math.floor(5 * column)];
      S.set(i, j, (plain[i][j] = Math.floor(3 * value)));
      expect(view.get(j, i)).toBe(plain[i][j]);
      if (look > 0.05) return;
      expect(view.toDense().T.toArray()).toEqual(plain);
      expect(S.storedCount).toBe(plain.flat().filter(Boolean).length);
    });
});

test("vectors", () => {
  const [u, s] = [
    Vector.from([1, 2, 3]),
    Vector.sparse(3, [
      [2, 4],
      [0, -3],
    ]),
  ];
  expect([u.dot(u), u.dot(s), s.dot(s), s.norm(), s.norm(1), s.max(), u.mean()]).toEqual([14, 9, 25, 5, 7, 4, 2]);
  expect(u.add(s).toArray()).toEqual([-2, 2, 7]);
  expect(u.mmul(dense("1 0; 0 1; 1 1")).toArray()).toEqual([4, 5]);
  expect(sparse("1 1 0; 0 1 2").mmul(s).toArray()).toEqual([-3, 8]);
  expect(dense("1 1 0; 0 1 2").matmul(u).toArray()).toEqual([3, 8]);
  expect(dense("1 2; 3 4").column(1).dot(dense("5 6; 7 8").diagonal())).toBe(42);
  holds(Matrix.outer(u, [1, 10]), "1 10; 2 20; 3 30");
  expect(u.assign((index, value) => index * value).toArray()).toEqual([0, 2, 6]);
});

describe("random matrices", () => {
  test.each([{}, { distribution: "normal" }, { density: 0.3 }, { density: 1 }])("a block is made alone: %o", (more) => {
    const options = { seed: 7, ...more };
    const whole = Matrix.random(20, 90, options);
    expect(matrixOver(storageOf(randomBlock(3, 31, 9, 40, options))).equals(whole.slice(3, 12, 31, 71))).toBe(true);
    expect(Matrix.random(20, 90, { ...options, seed: 7 + 2 ** 32 }).equals(whole)).toBe(false);
  });

  test("have their moments, and independent rows and columns", () => {
    const uniform = Matrix.random(300, 300, { seed: 1 });
    expect(uniform.mean()).toBeCloseTo(1 / 2, 2);
    expect(uniform.mul(uniform).mean()).toBeCloseTo(1 / 3, 2);
    const tall = Matrix.random(10000, 8, { seed: 0, distribution: "normal" });
    const wide = Matrix.random(8, 10000, { seed: 0, distribution: "normal" });
    for (const gram of [tall.T.mmul(tall), wide.mmul(wide.T)])
      expect(gram.div(10000).equals(Matrix.eye(8), 0.05)).toBe(true);
    const thin = Matrix.random(1000, 1e7, { seed: 2, density: 1e-6 });
    expect(Math.abs(thin.storedCount - 10000)).toBeLessThan(400);
    expect(Math.abs(Matrix.random(100, 100, { seed: 2, density: 0.5 }).storedCount - 5000)).toBeLessThan(200);
  });
});

test("printing", () => {
  expect(String(dense("1 -2.5; 0.333333333 1e-9"))).toBe("Matrix 2 by 2\n         1  -2.5\n  0.333333  1e-9");
  expect(inspect(sparse("1 0; 0 20"))).toBe("Sparse matrix 2 by 2, 2 stored\n  1   .\n  .  20");
  expect(inspect(Vector.zeros(99).assign((at) => at))).toBe("Vector of length 99\n  0  1  2  3  ...  95  96  97  98");
  expect(String(Matrix.sparse(1e6, 1e6)).split("\n")).toHaveLength(10);
  expect(JSON.stringify(sparse("1 0"))).toBe("[[1,0]]");
});

test.each([
  [() => Matrix.from([[1, 2], [3]]), "row 1 has 1 cells, but row 0 has 2"],
  [() => Matrix.from([[1, "2"]]), 'cell (0, 1) must be a number, not the string "2"'],
  [() => Matrix.from([1, 2]), "row 0 must be an array of numbers, not 1"],
  [() => Vector.from([1, null]), "cell 1 must be a number, not null"],
  [() => Matrix.zeros(-1, 2), "the number of rows must be a whole number"],
  [() => Matrix.sparse(2, 2, [[0, 2, 1]]), "has no cell (0, 2)"],
  [() => Matrix.random(2, 2, { density: 2 }), "density must be from 0 to 1"],
  [() => Matrix.zeros(2, 3).mmul(Matrix.zeros(2, 4)), "a 2 by 3 matrix by a 2 by 4 one"],
  [() => Matrix.zeros(2, 3).add(Matrix.zeros(3, 2)), "a 2 by 3 matrix with a 3 by 2 one"],
  [() => Matrix.zeros(2, 3).add([1, 2]), "Matrix.columnVector()"],
  [() => Matrix.zeros(2, 3).add("1"), "add cannot take the string"],
  [() => Matrix.zeros(2, 3).slice(0, 3), "rows of a 2 by 3 matrix from 0 to 3"],
  [() => Matrix.zeros(2, 3).sum(0), 'an axis is "row" or "column"'],
  [() => Matrix.zeros(2, 3).map(() => undefined), "cell (0, 0) must be a number"],
  [() => Vector.zeros(2).dot([1, 2, 3]), "got 2 and 3"],
])("bad input is named: %#", (attempt, message) => expect(attempt).toThrow(message));

test("entries of one cell are summed in their order, and listed zeros are stored with their signs", () => {
  const S = Matrix.sparse(4, 3, rows("2 1 1e17; 0 2 -0; 2 1 -1e17; 2 0 5; 2 1 1; 0 0 3; 2 0 -5") as Entry[]);
  expect([...S.entries()]).toEqual(rows("0 0 3; 0 2 -0; 2 0 0; 2 1 1"));
});
