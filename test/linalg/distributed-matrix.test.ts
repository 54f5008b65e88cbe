import { afterAll, describe, expect, test } from "vitest";
import { DistributedMatrix, Matrix, threads, Vector } from "../../src/index.js";
import { expectClose } from "./random-expressions.js";

const engine = threads({ threads: 2 });
afterAll(() => engine.close());

const spread = (matrix: Matrix | number[][], options = {}) =>
  DistributedMatrix.parallelize(matrix, { engine, blockSize: 4, partitions: 4, ...options });
const a = Matrix.random(13, 6, { seed: 1 });
const s = Matrix.random(13, 6, { seed: 2, density: 0.2 });
const [A, S] = [spread(a), spread(s)];

async function shuffles(matrix: DistributedMatrix) {
  const before = matrix.engine.metrics().shuffledBytes;
  await matrix.collect();
  return matrix.engine.metrics().shuffledBytes > before;
}

describe("shuffles", () => {
  const rows = spread(a, { layout: "rows" });
  test.each([
    ["co-partitioned operands", A.add(S).mul(A), "elementwise zip"],
    ["an in-core operand", A.rsub(a), "is broadcast"],
    ["a transpose", A.T, "transpose"],
    ["a slice along blocks", A.slice(4, 11, 1, 3), "slice in place"],
    ["cbind of rows", rows.cbind(rows.slice(0, 13, 1, 5).mul(2)), "bind by zip"],
    ["mapBlock of rows", rows.mapBlock((block) => block).add(rows), "whole rows already"],
  ])("none for %s", async (_, matrix, operator) => {
    expect(matrix.explain()).toContain(operator);
    expect(await shuffles(matrix)).toBe(false);
  });

  test.each([
    [A.add(spread(a, { blockSize: 5 })), "elementwise join"],
    [A.slice(1), "slice by shuffle"],
    [A.rbind(A), "bind by shuffle"],
  ])("are reported where they happen: %#", async (matrix, operator) => {
    expect(matrix.explain()).toContain(operator);
    expect(await shuffles(matrix)).toBe(true);
  });

  test("an in-core operand that is too large to broadcast goes in blocks", async () => {
    const small = threads({ threads: 1, memoryLimit: 2 ** 22 });
    const m = Matrix.random(700, 500, { seed: 3 });
    const sum = DistributedMatrix.zeros(700, 500, { engine: small, blockSize: 100 }).add(m);
    expect(sum.explain()).toContain("too large to broadcast");
    expect((await sum.collect()).equals(m)).toBe(true);
    expect(small.metrics().broadcastBytes).toBe(0);
    await small.close();
  });
});

test("missing blocks are zeros", async () => {
  const Z = DistributedMatrix.zeros(5, 3, { engine, blockSize: 2 });
  const ones = Matrix.ones(5, 3);
  for (const result of [Z.add(1), Z.map((x) => Math.cos(x)), Z.mapBlock((block) => block.add(1)), Z.T.add(ones.T).T]) {
    expectClose(await result.collect(), ones);
  }
});

test("a row or a column in core is repeated", async () => {
  const column = Matrix.random(13, 1, { seed: 4 });
  expectClose(await A.sub(a.mean("column")).div(column).collect(), a.sub(a.mean("column")).div(column));
  expectClose(await S.T.mul(column.T).T.collect(), s.mul(column));
});

test("a matrix times a vector is a vector", async () => {
  const v = Vector.random(6, { seed: 5 });
  expect((await S.T.mmul(S).mmul(v)).equals(s.T.mmul(s.mmul(v)), 1e-12)).toBe(true);
});

describe("mistakes are raised where they are written", () => {
  const elsewhere = DistributedMatrix.zeros(13, 6, { engine: threads() });
  test.each<[() => unknown, RegExp]>([
    [() => A.add(A.T), /13 by 6 and 6 by 13/],
    [() => A.mmul(A), /13 by 6 matrix by a 13 by 6/],
    [() => a.mmul(A), /13 by 6 matrix by a 13 by 6/],
    [() => A.rbind(A.T), /equally many columns, not 13 by 6 and 6 by 13/],
    [() => A.slice(0, 14), /rows of a 13 by 6 matrix from 0 to 14/],
    [() => A.add(elsewhere), /one engine/],
    [() => A.add(A.collect() as never), /await it/],
    [() => A.toLayout("diagonal" as never), /layout must be/],
    [() => A.map((x, row) => x + Number(row)), /no position/],
    [() => S.add(1), /x \+ 1 turns 0 into 1.*toDense\(\)/],
    [() => S.rdiv(1), /toDense\(\)/],
    [() => S.div(S), /toDense\(\)/],
    [() => S.sub(Vector.ones(6)), /toDense\(\)/],
    [() => S.map((x) => Math.exp(x)), /toDense\(\)/],
  ])("%s", (write, message) => expect(write).toThrow(message));
});

describe("mapBlock", () => {
  test("has the rows' numbers and `using`, and may change the width", async () => {
    const using = { by: [10] };
    const result = A.mapBlock(
      (block, keys, { by }) => keys.map((key, row) => [by[0] * Number(key), block.get(row, 5)]),
      { columns: 2, using },
    );
    using.by[0] = 0;
    expect(await result.toArray()).toEqual(a.toArray().map((cells, row) => [10 * row, cells[5]]));
  });

  test("cuts tall sparse bands down for a dense result", () => {
    const tall = DistributedMatrix.random(4e6, 500, { engine, layout: "rows", density: 1e-4 });
    expect(tall.toBlocks().grid.blockRows).toBeGreaterThan(1e6);
    expect(tall.mapBlock((block) => block.toDense(), { sparse: false }).toBlocks().grid.blockRows).toBe(2000);
  });

  test("checks what the function returns", async () => {
    await expect(A.mapBlock((block) => block.slice(0, block.rows, 0, 2)).collect()).rejects.toThrow("{ columns: 2 }");
    await expect(A.mapBlock((block) => block.slice(1)).collect()).rejects.toThrow("keep the number of rows");
    await expect(A.mapBlock(() => undefined as never).collect()).rejects.toThrow("must return a Matrix");
  });
});

describe("row keys", () => {
  const names = Array.from({ length: 13 }, (_, row) => `row ${row}`);
  const K = spread(a, { rowKeys: names });

  test("follow the rows", async () => {
    const same = [A.add(K), K.mmul(a.T), K.T.T, A.cbind(K), K.toLayout("rows", { blockSize: 5 }), (await K.qr()).Q];
    for (const matrix of same) expect((await matrix.toRows().collect()).map(([key]) => key)).toEqual(names);
    expect(await K.slice(3, 9).rbind(K.slice(0, 2)).rowKeys()).toEqual([...names.slice(3, 9), ...names.slice(0, 2)]);
    const numbers = K.slice(2).mapBlock((_, keys) => keys.map((key) => [Number(String(key).slice(4))]), { columns: 1 });
    expect((await numbers.toArray()).flat()).toEqual([2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
  });

  test("may be summed over, but not stored as columns or mixed with numbers", async () => {
    expectClose(await K.T.mmul(K).collect(), a.T.mmul(a));
    await expect(K.T.collect()).rejects.toThrow("transpose of a matrix with row keys");
    expectClose(await K.T.withoutRowKeys().collect(), a.T);
    expect(() => K.rbind(A)).toThrow("row keys");
  });

  test("must agree between operands", async () => {
    expectClose(await K.add(spread(a, { rowKeys: names, blockSize: 5 })).collect(), a.mul(2));
    const other = spread(a, { rowKeys: names.map((name, row) => (row === 9 ? "odd" : name)) });
    for (const result of [K.add(other), K.T.mmul(other), K.cbind(other)]) {
      await expect(result.collect()).rejects.toThrow('row 9 is "row 9" in one and "odd" in the other');
    }
  });
});

describe.each([
  ["dense", a, A],
  ["sparse", s, S],
] as const)("reductions of a %s matrix", (_, matrix, distributed) => {
  test("sums, means and norms", async () => {
    for (const name of ["sum", "mean", "norm"] as const) {
      expect(await distributed[name]()).toBeCloseTo(matrix[name](), 12);
      for (const by of ["row", "column"] as const) {
        expect((await distributed[name](by)).equals(matrix[name](by), 1e-12)).toBe(true);
      }
    }
    for (const order of [1, Infinity]) expect(await distributed.norm(order)).toBeCloseTo(matrix.norm(order), 12);
    expect((await distributed.mul(1e200).norm()) / 1e200).toBeCloseTo(matrix.norm(), 12);
    await expect(distributed.sum("rows" as never)).rejects.toThrow('"row" or "column"');
  });

  test("column statistics count the blocks that are missing", async () => {
    const padded = matrix.toDense().rbind(Matrix.zeros(9, 6));
    const found = await distributed.rbind(DistributedMatrix.zeros(9, 6, { engine })).columnStatistics();
    const centred = padded.sub(padded.mean("column"));
    expect(found.variance.equals(centred.mul(centred).sum("column").div(21), 1e-14)).toBe(true);
    for (const name of ["mean", "min", "max"] as const)
      expect(found[name].equals(padded[name]("column"), 1e-14)).toBe(true);
    expect(found.nonzeros.toArray()).toEqual(
      padded
        .map((x) => Number(x !== 0))
        .sum("column")
        .toArray(),
    );
  });
});

test("a variance keeps its digits beside a large mean", async () => {
  const rows = Array.from({ length: 99 }, (_, row) => [1e15 + (row % 3), row === 50 ? Infinity : 1]);
  const { mean, variance } = await spread(rows).columnStatistics();
  expect(mean.toArray()).toEqual([1e15 + 1, Infinity]);
  expect(variance.get(0)).toBeCloseTo(66 / 98, 13);
  expect(variance.get(1)).toBeNaN();
});

test("a cache is computed once, until it is unpersisted", async () => {
  const cached = A.map((x) => x + Math.random()).cache();
  const first = await cached.collect();
  expect((await cached.T.collect()).equals(first.T)).toBe(true);
  expect((await cached.unpersist().collect()).equals(first)).toBe(false);
});

test("a checkpoint outlives the one that it came from", async () => {
  const first = await A.mul(2).checkpoint();
  const second = await first.add(first).checkpoint();
  first.unpersist();
  expect(second.explain()).toContain("%1 = checkpoint");
  expectClose(await second.collect(), a.mul(4));
  await expect(first.collect()).rejects.toThrow("unpersisted");
});
