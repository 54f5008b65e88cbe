import { afterAll, describe, expect, test } from "vitest";
import type { Blocks } from "../../src/linalg/distributed/blocks.js";
import { collectBlocks, collectRowKeys } from "../../src/linalg/distributed/layouts/collect.js";
import {
  parallelizeBlocks,
  randomBlocks,
  type ParallelizeOptions,
} from "../../src/linalg/distributed/layouts/sources.js";
import { carmaSplit } from "../../src/linalg/distributed/products/cost.js";
import { extentsOf } from "../../src/linalg/distributed/products/operand.js";
import { planProduct } from "../../src/linalg/distributed/products/plan.js";
import { Matrix } from "../../src/linalg/matrix.js";
import { threads } from "../../src/runtime/engines/threads/engine.js";
import { checkedProduct, integers, plain, turned } from "./product-cases.js";

const engine = threads({ threads: 2, memoryLimit: 2 ** 30 });
const cramped = threads({ threads: 2, memoryLimit: 2 ** 22 });
afterAll(() => Promise.all([engine.close(), cramped.close()]));

const spread = (matrix: Matrix, options: ParallelizeOptions = {}): Blocks =>
  parallelizeBlocks(matrix, { engine, blockSize: 3, ...options });
const BOTH = [false, true];
const PAIRS = BOTH.flatMap((first) => BOTH.map((second) => [first, second]));
const stored = (rows: number, columns: number, transposed: boolean, sparse: boolean): Matrix =>
  transposed ? integers(columns, rows, rows, sparse) : integers(rows, columns, rows, sparse);

async function shuffledBy(blocks: Blocks): Promise<number> {
  const before = engine.metrics().shuffledBytes;
  await blocks.data.count();
  return engine.metrics().shuffledBytes - before;
}

describe.each(PAIRS)("left sparse %s, right sparse %s", (leftSparse, rightSparse) => {
  test.each([
    ["block", /block split/],
    ["carma", /CARMA split/],
    ["broadcast", /broadcast of the (left|right)/],
  ] as const)("%s, in every orientation, on blocks that do not match", async (strategy, name) => {
    for (const [first, second] of PAIRS) {
      const [rows, columns] = first === second ? [13, 7] : [7, 13];
      const a = spread(stored(rows, 10, first, leftSparse));
      const b = spread(stored(10, columns, second, rightSparse), { blockSize: [4, 2] });
      const product = await checkedProduct(
        { blocks: a, transposed: first },
        { blocks: b, transposed: second },
        strategy,
      );
      expect(product.operator).toMatch(name);
    }
  });

  test.each(["tiles", "rows"] as const)("an in-core operand on either side of %s", async (layout) => {
    for (const [first, second] of PAIRS) {
      const [a, b] = [stored(11, 8, first, leftSparse), stored(8, 7, second, rightSparse)];
      const right = await checkedProduct(
        { blocks: spread(a, { layout }), transposed: first },
        { inCore: b, transposed: second },
      );
      const left = await checkedProduct(
        { inCore: a, transposed: first },
        { blocks: spread(b, { layout }), transposed: second },
      );
      expect([left.operator, right.operator]).toEqual(
        ["left", "right"].map((side) => `broadcast of the in-core ${side} operand`),
      );
    }
  });

  test("AᵀB by zip and by join", async () => {
    const [a, b] = [integers(40, 5, 1, leftSparse), integers(40, 4, 2, rightSparse)];
    const operatorFor = async (first: ParallelizeOptions, second: ParallelizeOptions) =>
      (await checkedProduct(turned(spread(a, first)), plain(spread(b, second)))).operator;
    expect(await operatorFor({ layout: "rows" }, { layout: "rows" })).toBe("AᵀB by zip");
    expect(await operatorFor({ layout: "rows" }, { layout: "rows", partitions: 3 })).toBe("AᵀB by join");
    expect(await operatorFor({}, { blockSize: [7, 2] })).toBe("AᵀB by join");
  });
});

describe("AᵀA", () => {
  test.each(PAIRS)("in one pass, in a tree of two levels: sparse %s, tiled %s", async (sparse, tiled) => {
    const a = spread(integers(70, 7, 3, sparse), { layout: tiled ? "tiles" : "rows", partitions: 20 });
    const product = await checkedProduct(turned(a), plain(a));
    expect(product.operator).toBe("AᵀA in one pass");
    expect(product.blocks.data.explain()).toContain("add in a tree");
  });

  test("shuffles only its sums, as does a zip, but a join shuffles an operand", async () => {
    const tall = (seed: number, partitions: number) =>
      randomBlocks(8000, 4, { engine, seed, layout: "rows", blockSize: 500, partitions });
    const a = tall(1, 4);
    expect(await shuffledBy(planProduct(turned(a), plain(a)).blocks)).toBeLessThan(4000);
    expect(await shuffledBy(planProduct(turned(a), plain(tall(2, 4))).blocks)).toBeLessThan(4000);
    const joined = await shuffledBy(planProduct(turned(a), plain(tall(2, 3))).blocks);
    expect(Math.floor(joined / (8 * 8000 * 4))).toBe(1);
  });

  test("too wide for one task", async () => {
    const a = spread(integers(400, 400, 4), { engine: cramped, blockSize: 70 });
    const product = await checkedProduct(turned(a), plain(a));
    expect(product.operator).toMatch(/^AᵀA by (CARMA|block) split/);
    expect(product.why).toContain("only its upper blocks");
  });

  test.each(BOTH)("AAᵀ, sparse %s", async (sparse) => {
    const a = spread(integers(11, 7, 5, sparse));
    expect((await checkedProduct(plain(a), turned(a), "block")).operator).toBe("AAᵀ by block split 2x2x2");
  });
});

test("an in-core right operand keeps the partitions and the row keys, with no shuffle", async () => {
  const rowKeys = Array.from({ length: 20 }, (_, row) => `row ${row}`);
  const a = spread(integers(20, 5, 1), { layout: "rows", rowKeys, partitions: 3 });
  const { blocks } = planProduct(plain(a), { inCore: integers(5, 9, 2), transposed: false });
  expect(blocks.data.partitioner).toEqual(a.data.partitioner);
  expect(await shuffledBy(blocks)).toBe(0);
  expect(await collectRowKeys(blocks)).toEqual(rowKeys);
  const split = await checkedProduct(plain(a), { inCore: integers(5, 9, 2), transposed: false }, "block");
  expect(await collectRowKeys(split.blocks)).toEqual(rowKeys);
  expect(planProduct(turned(a), plain(a)).blocks.rowKeys).toBeUndefined();
});

test("a broadcast over tiles shuffles the lesser of the operand and the partial sums", async () => {
  const a = plain(spread(integers(20, 9, 1)));
  const whyFor = async (columns: number) =>
    (await checkedProduct(a, { inCore: integers(9, columns, 2), transposed: false })).why;
  expect(await whyFor(2)).toContain("shuffles partial sums");
  expect(await whyFor(30)).toContain("shuffles the distributed operand");
});

test("blocks with no partitioner", async () => {
  for (const layout of ["rows", "tiles"] as const) {
    const placed = spread(integers(14, 5, 1), { layout });
    const a = { grid: placed.grid, data: placed.data.map((block) => block) };
    await checkedProduct(plain(a), plain(spread(integers(5, 2, 2))), "broadcast");
    await checkedProduct(turned(a), plain(a));
    await checkedProduct(turned(a), plain(placed));
  }
});

test.each([
  [0, 4, 3],
  [4, 0, 3],
  [4, 3, 0],
  [1, 1, 1],
])("%i by %i by %i", async (rows, inner, columns) => {
  const [a, b] = [integers(rows, inner, 1), integers(inner, columns, 2)];
  await checkedProduct(plain(spread(a)), plain(spread(b)));
  await checkedProduct(plain(spread(a)), { inCore: b, transposed: false });
  await checkedProduct({ inCore: a, transposed: false }, plain(spread(b)));
});

describe("the choice", () => {
  const random = (rows: number, columns: number, options = {}) => randomBlocks(rows, columns, { engine, ...options });

  test("follows the shapes", () => {
    const choose = (rows: number, inner: number, columns: number) =>
      planProduct(plain(random(rows, inner)), plain(random(inner, columns)));
    expect(choose(50_000, 4000, 50).operator).toBe("broadcast of the right operand");
    expect(choose(50, 4000, 50_000).operator).toBe("broadcast of the left operand");
    expect(choose(1000, 200_000, 1000).operator).toBe("CARMA split 1x2x1");
    expect(choose(1000, 200_000, 1000).why).toMatch(/least estimated time on 2 cores.*too large to broadcast/);
  });

  test("follows sparsity", () => {
    const choose = (options: object) => planProduct(plain(random(1e5, 2e4)), plain(random(2e4, 2e4, options))).operator;
    expect(choose({})).toMatch(/split/);
    expect(choose({ density: 1e-5, blockSize: 1000 })).toMatch(/broadcast/);
  });

  test("follows cores and memory", () => {
    const [a, b] = ([0, 1] as const).map((axis) => extentsOf(random(16_000, 16_000).grid, axis));
    const split = (parallelism: number, taskMemory: number) => carmaSplit(a, b, { parallelism, taskMemory });
    expect(split(2, 2 ** 40)).toEqual([2, 1, 1]);
    expect(split(64, 2 ** 40)).toEqual([4, 4, 4]);
    expect(split(2, 2 ** 28)).toEqual([8, 1, 4]);
  });

  test("ABᵀ of two row layouts gets blocks of a size that a task can hold", () => {
    const [a, b] = [1, 2].map((seed) => random(20_000, 10, { layout: "rows", seed }));
    const { blocks, operator } = planProduct(plain(a), turned(b));
    expect(operator).toMatch(/^ABᵀ by/);
    expect(blocks.grid.blockRows * blocks.grid.blockColumns).toBeLessThanOrEqual(2 ** 23);
  });
});

test("a split that leaves the inner dimension whole has the bits of the in-core product", async () => {
  const [a, b] = [Matrix.random(300, 20, { seed: 1 }), Matrix.random(20, 300, { seed: 2 })];
  const [left, right] = [a, b].map((matrix) => plain(spread(matrix, { engine: cramped, blockSize: 10 })));
  const product = planProduct(left, right, { strategy: "carma" });
  expect(product.operator).toMatch(/split \d+x1x\d+/);
  expect((await collectBlocks(product.blocks)).equals(a.mmul(b))).toBe(true);
});

describe("bad input", () => {
  test("a broadcast that cannot fit is refused with its size, unless the choice is free", async () => {
    const a = plain(spread(integers(20, 400, 1), { engine: cramped, blockSize: 100 }));
    const b = { inCore: integers(400, 400, 2), transposed: false };
    const refusal = "cannot broadcast a 400 by 400 matrix: it takes 1.2 MiB, and a task may hold 1.0 MiB";
    expect(() => planProduct(a, b, { strategy: "broadcast" })).toThrow(refusal);
    const square = plain(spread(b.inCore, { engine: cramped, blockSize: 100 }));
    expect(() => planProduct(square, square, { strategy: "broadcast" })).toThrow(refusal);
    expect((await checkedProduct(a, b)).why).toContain("the in-core operand (1.2 MiB) is distributed");
  });

  test("so is one whose entries were underestimated", async () => {
    const full = spread(Matrix.ones(400, 400).toSparse(), { engine: cramped, blockSize: 100 });
    const a = plain({ ...full, grid: { ...full.grid, entries: 10 } });
    const { blocks } = planProduct(a, a, { strategy: "broadcast" });
    await expect(blocks.data.count()).rejects.toThrow("cannot broadcast a 400 by 400 matrix: it takes 1.8 MiB");
  });

  test("shapes, strategies and engines", () => {
    const a = spread(integers(4, 3, 1));
    expect(() => planProduct(plain(a), plain(a))).toThrow(/4 by 3.*4 by 3/);
    expect(() => planProduct(turned(a), plain(a), { strategy: "fast" as never })).toThrow('not "fast"');
    expect(() => planProduct(turned(a), plain(spread(integers(4, 3, 1), { engine: cramped })))).toThrow("one engine");
  });
});
