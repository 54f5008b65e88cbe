// Every expected value here is worked out from the definition, since the interpreter is the compiler's oracle.
import { afterAll, describe, expect, it } from "vitest";
import { builder, dataset, DenseMatrix, list, matrix, monoid, scalar, SparseMatrix } from "../../src/index.js";
import { threads, tiled, Vector, vector } from "../../src/index.js";

// prettier-ignore
const A = [[1, 2, 3], [4, 5, 6]], B = [[1, 0], [0, 1], [2, -1]];

describe("the paper's queries", () => {
  it("sums rows", () => {
    expect(vector(2)`[ (i, +/m) | ((i, j), m) ← ${A}, group by i ]`.toArray()).toEqual([6, 15]);
  });

  it.each([
    ["arrays", (rows) => rows],
    ["typed rows", (rows) => rows.map((row) => Float64Array.from(row))],
    ["dense matrices", DenseMatrix.from],
    ["sparse matrices", SparseMatrix.from],
  ])("multiplies %s", (_, store) => {
    const product = matrix(2, 2)`[ ((i, j), +/v) | ((i, k), a) <- ${store(A)}, ((kk, j), b) <- ${store(B)}, kk == k,
                                                   let v = a * b, group by (i, j) ]`;
    expect(product.toArray().flat()).toEqual([7, -1, 16, -1]);
  });

  it("smooths up to the edges", () => {
    const smooth = matrix(2, 3)`[ ((ii, jj), (+/a) / a.length) | ((i, j), a) <- ${A},
      ii <- (i - 1) to (i + 1), jj <- (j - 1) to (j + 1), group by (ii, jj) ]`;
    expect(smooth.toArray().flat()).toEqual([3, 3.5, 4, 3, 3.5, 4]);
  });

  it("tells whether a vector is sorted", () => {
    const isSorted = (V) => scalar`&&/[ v <= w | (i, v) <- ${V}, (j, w) <- ${V}, j == i + 1 ]`;
    expect([[1, 2, 2], [1, 3, 2], [], Vector.from([2, 1])].map(isSorted)).toEqual([true, false, true, false]);
  });
});

describe("groups", () => {
  it("ascend by key, and keep their values in order", () => {
    const words = new Set(["bb", "c", "aa", "dddddddddd"]);
    expect(list`[ (n, w) | w <- ${words}, group by n : w.length ]`.toArray()).toEqual([
      [1, ["c"]],
      [2, ["bb", "aa"]],
      [10, ["dddddddddd"]],
    ]);
  });

  it("nest when grouped again", () => {
    expect(list`[ (p, k, x) | x <- 0 to 5, group by k : x % 3, group by p : k % 2 ]`.toArray()).toEqual(
      JSON.parse("[[0, [0, 2], [[0, 3], [2, 5]]], [1, [1], [[1, 4]]]]"),
    );
  });

  it("leave an outer comprehension's variables alone", () => {
    const totals = list`[ +/[ n * x.length | x <- 0 until 5, group by k : x % 2 ] | n <- 1 to 2 ]`;
    expect(totals.toArray()).toEqual([5, 10]);
  });
});

describe("reductions", () => {
  it("start from the monoid's zero", () => {
    expect(scalar`(+/${[]}, */${[]}, min/${[]}, max/${[]}, &&/${[]}, ||/${[]})`).toEqual([
      0,
      1,
      Infinity,
      -Infinity,
      true,
      false,
    ]);
    expect(scalar`max/${[-3, -2]}`).toBe(-2);
    expect(scalar`+/${[-0]}`).toBe(0);
  });

  it("fold from the left", () => {
    expect(scalar`+/${[1, 1e16, -1e16]}`).toBe(0);
    expect(scalar`${monoid("", (a, b) => `(${a}${b})`)}/(1 to 3)`).toBe("(((1)2)3)");
  });

  it("are told from division by their host", () => {
    expect(list`[ 2 * ${monoid(0, Math.max)}/x + ${8}/k | x <- 1 to 3, group by k : 4 ]`.toArray()).toEqual([8]);
  });
});

describe("indexing", () => {
  it("drops an element that has no cell, even in a branch not taken", () => {
    expect(list`[ ${[5, 6]}[i / 2] | i <- -2 to 4 ]`.toArray()).toEqual([5, 6]);
    expect(list`[ i > 0 ? ${[5]}[i - 1] : 0 | i <- 0 to 1 ]`.toArray()).toEqual([5]);
    expect(list`[ ${SparseMatrix.from(B)}[i, 0] | i <- 0 to 3 ]`.toArray()).toEqual([1, 2]);
  });

  it("gives every value of a repeated key", () => {
    const pairs = list`[ (x % 2, x) | x <- 0 to 3 ]`;
    expect(list`[ ${pairs}[k] | k <- 1 to 2 ]`.toArray()).toEqual([1, 3]);
  });
});

describe("sources and builders", () => {
  it("drop keys out of range, and keep the last of equal ones", () => {
    expect(vector(4)`[ (i / 2, i) | i <- -2 to 4 ]`.toArray()).toEqual([0, 2, 4, 0]);
    expect(vector(2)`[ (j, a) | ((_, j), a) <- ${A} ]`.toArray()).toEqual([4, 5]);
  });

  it("give what ragged rows have", () => {
    expect(list`[ (i, j, a) | ((i, j), a) <- ${[[], [7], [8, 9]]} ]`.toArray().join(" ")).toBe("1,0,7 2,0,8 2,1,9");
  });

  it("join strictly, and tuples by value", () => {
    const keys = new Set([1, "1", NaN, [1, 2], [1, 2]]);
    expect(scalar`[ 1 | a <- ${keys}, b <- ${keys}, a == b ].length`).toBe(6);
  });

  it("join without visiting every pair", () => {
    let reads = 0;
    const counted = { sparsify: () => (reads++, [1, 2, 3]) };
    expect(scalar`+/[ b | a <- 0 to 9, b <- ${counted}, b == a + 1 ]`).toBe(6);
    expect(reads).toBe(1);
  });

  it("read an iterator as often as needed", () => {
    expect(scalar`+/[ a * b | a <- 1 to 2, b <- ${[3, 4].values()} ]`).toBe(21);
  });

  it("may be the user's own", () => {
    const diagonal = { sparsify: () => list`[ ((i, i), v) | (i, v) <- ${[2, 3]} ]` };
    const table = builder(
      () => new Map(),
      (map, [key, value]) => map.set(key.join(), value),
    );
    expect(Object.fromEntries(table`[ (k, ${Math.sign}(v) + v) | (k, v) <- ${diagonal} ]`)).toEqual({
      "0,0": 3,
      "1,1": 4,
    });
  });
});

describe("distributed sources and builders", () => {
  const engine = threads({ threads: 1 });
  afterAll(() => engine.close());
  const T = tiled(2, 3, { engine, tileSize: 2 }).from(A);

  it("give a tiled array at once, in its source's tiles", async () => {
    const transposed = tiled(3, 2)`[ ((j, i), a) | ((i, j), a) <- ${T} ]`;
    expect([transposed.tileSize, transposed.engine]).toEqual([2, engine]);
    expect((await transposed.toArray()).flat()).toEqual([1, 4, 2, 5, 3, 6]);
  });

  it("give a promise of an in-core result", async () => {
    const sums = vector(2)`[ (i, +/a) | ((i, _), a) <- ${T}, group by i ]`;
    expect(await sums.toArray()).toEqual([6, 15]);
    await expect(sums).resolves.toBeInstanceOf(Vector);
    await expect(scalar`+/${T}`).resolves.toBe(21);
  });

  it("give a dataset", async () => {
    const staff = engine.parallelize([{ team: "b" }, { team: "a" }, { team: "b" }]);
    const counts = dataset`[ (team, e.length) | e <- ${staff}, group by team : e.team ]`;
    expect((await counts.collect()).join(" ")).toBe("a,1 b,2");
  });
});
