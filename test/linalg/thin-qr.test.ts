import { afterAll, describe, expect, test } from "vitest";
import { qr } from "../../src/linalg/decompositions/qr.js";
import { collectBlocks, collectRowKeys } from "../../src/linalg/distributed/layouts/collect.js";
import { parallelizeBlocks, randomBlocks } from "../../src/linalg/distributed/layouts/sources.js";
import { thinQR } from "../../src/linalg/distributed/qr/thin-qr.js";
import { Matrix } from "../../src/linalg/matrix.js";
import { threads } from "../../src/runtime/engines/threads/engine.js";
import { expectWellPlaced, integers } from "./product-cases.js";

const engine = threads({ threads: 2, memoryLimit: 2 ** 28 });
afterAll(() => engine.close());

const random = (rows: number, columns: number) => Matrix.random(rows, columns, { seed: rows, distribution: "normal" });
const falling = Matrix.diagonal(Array.from({ length: 11 }, (_, at) => 10 ** (-1.5 * at)));
const MATRICES = {
  "condition 1e15": qr(random(150, 11))
    .Q.mmul(falling)
    .mmul(qr(random(11, 11)).Q),
  "rank 3": random(50, 3).mmul(random(3, 9)),
  "sparse, with missing blocks": integers(9, 8, 1, true),
  zeros: Matrix.zeros(12, 5).toSparse(),
  wide: random(7, 20),
  "one row": random(1, 6),
  "no rows": Matrix.zeros(0, 4),
  "no columns": Matrix.zeros(4, 0),
};

describe.each([
  { layout: "rows", blockSize: 16, partitions: 3 },
  { layout: "rows", blockSize: 2 },
  { layout: "tiles", blockSize: 4 },
] as const)("in $layout of $blockSize", (options) => {
  test.each(Object.entries(MATRICES))("%s", async (_, matrix) => {
    const rowKeys = Array.from({ length: matrix.rows }, (_, row) => `row ${row}`);
    const a = parallelizeBlocks(matrix, { engine, rowKeys, ...options });
    const { Q, R } = await thinQR(a);
    const q = await collectBlocks(Q);
    const [rank, bound] = [Math.min(...matrix.shape), 10 * matrix.columns * Number.EPSILON];
    expect([q.shape, R.shape]).toEqual([
      [matrix.rows, rank],
      [rank, matrix.columns],
    ]);
    expect(q.T.mmul(q).sub(Matrix.identity(rank)).norm()).toBeLessThanOrEqual(bound);
    expect(q.mmul(R).sub(matrix).norm()).toBeLessThanOrEqual(bound * matrix.norm());
    expect(R.toArray().every((row, at) => row[at] >= 0 && row.slice(0, at).every((cell) => cell === 0))).toBe(true);
    expect(Q.data.partitioner).toEqual(a.data.partitioner);
    expect(await collectRowKeys(Q)).toEqual(rowKeys);
    await expectWellPlaced(Q);
  });
});

test("names a cell that is not finite", async () => {
  const matrix = random(20, 3);
  matrix.set(13, 2, NaN);
  await expect(thinQR(parallelizeBlocks(matrix, { engine, blockSize: 4 }))).rejects.toThrow("cell (13, 2) is NaN");
});

test("refuses a large sparse matrix, and one whose R cannot fit", async () => {
  await expect(thinQR(randomBlocks(1e6, 1000, { engine, density: 1e-4 }))).rejects.toThrow(/7\.5 GiB.*toDense\(\)/);
  await expect(thinQR(randomBlocks(1e5, 1e5, { engine }))).rejects.toThrow(/too wide for qr: R takes 74\.5 GiB/);
});
