import { afterAll, describe, expect, it } from "vitest";
import { Matrix, threads, TiledArray } from "../../src/index.js";
import { blockCounts, bytesOf, defaultGrid, layoutOf, partitionerFor } from "../../src/linalg/distributed/grid.js";
import { collectBlocks, collectRowKeys } from "../../src/linalg/distributed/layouts/collect.js";
import { blocksOfEntries, entriesOfBlocks } from "../../src/linalg/distributed/layouts/entries.js";
import { convertBlocks } from "../../src/linalg/distributed/layouts/regrid.js";
import { blocksOfRows, rowsOfBlocks } from "../../src/linalg/distributed/layouts/rows.js";
import { parallelizeBlocks, randomBlocks, zeroBlocks } from "../../src/linalg/distributed/layouts/sources.js";
import { blocksOfTiled, checkedBlocks, tiledOfBlocks } from "../../src/linalg/distributed/layouts/wrap.js";

const engine = threads({ threads: 2 });
afterAll(() => engine.close());

const cellsOf = async (blocks) => (await collectBlocks(await blocks)).toArray();
const fromRows = (records, options?) => blocksOfRows(engine.parallelize(records, 3), options);
const fromEntries = (records, options?) => blocksOfEntries(engine.parallelize(records, 3), options);
const names = (count: number) => Array.from({ length: count }, (_, row) => `row ${(row * 7) % count}.${row}`);

describe("default grids", () => {
  it.each([
    [20_000, 20_000, {}],
    [1e8, 100, {}],
    [100, 1e8, {}],
    [1e5, 1e5, { layout: "rows" }],
    [1e6, 1e6, { sparse: true, entries: 2e8 }],
    [1e7, 5e4, { layout: "rows", sparse: true, entries: 2e8 }],
  ] as const)("cut %d by %d into blocks of a few megabytes, and bounded partitions", (rows, columns, options) => {
    const grid = defaultGrid(rows, columns, options);
    const [down, across] = blockCounts(grid);
    expect(bytesOf(grid) / (down * across)).toBeGreaterThan(2 ** 20);
    expect(bytesOf(grid) / (down * across)).toBeLessThan(2 ** 23);
    expect(bytesOf(grid) / partitionerFor(grid).partitions).toBeLessThanOrEqual(2 ** 26);
  });

  it("give a small matrix one partition, and keep a count that is asked for", () => {
    expect(partitionerFor(defaultGrid(5, 5)).partitions).toBe(1);
    expect(partitionerFor(defaultGrid(5, 5), 6).partitions).toBe(6);
  });

  it("refuse bad options", () => {
    expect(() => defaultGrid(2, 2, { blockSize: 0 })).toThrow(/blockSize must be a whole number/);
    expect(() => defaultGrid(2, 2, { layout: "columns" as never })).toThrow(/not "columns"/);
  });
});

describe.each([
  [13, 7, undefined],
  [13, 7, 0.2],
  [1, 9, undefined],
  [0, 4, undefined],
  [4, 0, undefined],
  [0, 0, 0.5],
])("a %d by %d matrix of density %s", (rows, columns, density) => {
  const matrix = Matrix.random(rows, columns, { seed: 5, density });
  const rowKeys = names(rows);
  const blocks = parallelizeBlocks(matrix, { engine, blockSize: [4, 3], partitions: 4, rowKeys });

  it("keeps its cells and keys through a chain of layouts", async () => {
    let current = blocks;
    for (const options of [
      { layout: "rows", blockSize: 5 },
      { layout: "coordinates", blockSize: [3, 2], partitions: 3 },
      { layout: "rows" },
      { layout: "tiles", sparse: false, blockSize: 6 },
    ] as const) {
      current = convertBlocks(current, options);
      expect(layoutOf(current.grid)).toBe(options.layout);
      expect(await cellsOf(current)).toEqual(matrix.toArray());
      expect(await collectRowKeys(current)).toEqual(rowKeys);
    }
  });

  it("is the random matrix that executors make", async () => {
    const made = await collectBlocks(randomBlocks(rows, columns, { engine, seed: 5, density, blockSize: 3 }));
    expect([made.shape, made.isSparse, made.toArray()]).toEqual([matrix.shape, matrix.isSparse, matrix.toArray()]);
  });

  it("goes to rows and entries, and comes back", async () => {
    const named = await blocksOfRows(rowsOfBlocks(convertBlocks(blocks, { layout: "rows", blockSize: 2 })), {
      blockSize: 3,
    });
    expect(await cellsOf(named)).toEqual(matrix.toArray());
    expect(await collectRowKeys(named)).toEqual(rowKeys);
    const numbered = rowsOfBlocks({ ...blocks, rowKeys: undefined });
    expect(await cellsOf(blocksOfRows(numbered, { layout: "tiles", blockSize: 2 }))).toEqual(matrix.toArray());
    const entries = entriesOfBlocks(blocks);
    expect(await cellsOf(blocksOfEntries(entries, { rows, columns, blockSize: 5 }))).toEqual(matrix.toArray());
  });
});

describe("parallelize and collect", () => {
  it("take a view as it is at the time", async () => {
    const matrix = Matrix.from([
      [1, 2],
      [3, 4],
    ]);
    const made = [matrix, matrix.T, matrix.slice(1, 2)].map((view) => parallelizeBlocks(view, { engine }));
    matrix.assign(0);
    expect(await Promise.all(made.map(cellsOf))).toEqual([
      [
        [1, 2],
        [3, 4],
      ],
      [
        [1, 3],
        [2, 4],
      ],
      [[3, 4]],
    ]);
  });

  it("refuse a matrix that cannot fit, with its size, before any task", async () => {
    const { tasks } = engine.metrics();
    await expect(collectBlocks(zeroBlocks(1e6, 1e6, { engine }))).rejects.toThrow(/1000000 by 1000000.*7\.3 TiB/);
    expect(engine.metrics().tasks).toBe(tasks);
  });

  it("go by a sparse matrix's true size, not by its estimate", async () => {
    const { grid, data } = randomBlocks(100, 100, { engine, seed: 1, density: 0.1 });
    const estimating = (entries, memoryLimit) => collectBlocks({ grid: { ...grid, entries }, data }, { memoryLimit });
    expect((await estimating(1e4, 1e5)).isSparse).toBe(true);
    await expect(estimating(1, 1e4)).rejects.toThrow(/cannot collect this sparse 100 by 100/);
  });
});

describe("wrapping datasets", () => {
  it("places numbered rows, and fills the gaps with zeros", async () => {
    const blocks = await fromRows(
      [
        [3, [1, 2]],
        [0, Float32Array.of(3, 4)],
      ],
      { blockSize: 1 },
    );
    expect(await cellsOf(blocks)).toEqual([
      [3, 4],
      [0, 0],
      [0, 0],
      [1, 2],
    ]);
    expect((await rowsOfBlocks(blocks).collect()).map(([key]) => key)).toEqual([0, 1, 2, 3]);
  });

  it("reads sparse rows in any order of index", async () => {
    const blocks = await fromRows([
      ["a", { indices: [2, 0, 2], values: [1, 2, 3] }],
      ["b", [0, 5, 0]],
    ]);
    expect([blocks.grid.sparse, await cellsOf(blocks)]).toEqual([
      true,
      [
        [2, 0, 4],
        [0, 5, 0],
      ],
    ]);
  });

  it.each([
    [
      [
        [0, [1]],
        [1, [1, 2]],
      ],
      {},
      /row 1 has 2 cells, but row 0 has 1/,
    ],
    [[["a", [1]]], { columns: 2 }, /row "a" has 1 cells, but the matrix has 2 columns/],
    [[["a", [1]]], { rows: 2 }, /rows is 2, but the dataset has 1/],
    [[[2, [1]]], { rows: 2 }, /row 2 is outside the 2 rows/],
    [
      [
        [0, [1]],
        ["a", [1]],
      ],
      {},
      /all numbers or all strings/,
    ],
    [[[0.5, [1]]], {}, /not 0.5/],
    [[[0, ["1"]]], {}, /value 0 of row 0 is of type string/],
    [[[0, null]], {}, /row 0 must be an array/],
    [[[0, { indices: [3], values: [1] }]], { columns: 3 }, /index 3/],
    [
      [
        [1, [1]],
        [1, [2]],
      ],
      {},
      /two rows have the key 1/,
    ],
  ])("names what is wrong with the rows %j", async (records, options, message) => {
    await expect(cellsOf(fromRows(records, options))).rejects.toThrow(message);
  });

  it("sums the entries of one cell in their order", async () => {
    const records = [
      [1, 2, 1e16],
      [0, 0, 2],
      [[1, 2], -1e16],
      [1, 2, 1],
      [1, 0, 3],
    ];
    expect(await cellsOf(fromEntries(records))).toEqual([
      [2, 0, 0],
      [3, 0, 1],
    ]);
  });

  it("names an entry that is out of range", async () => {
    await expect(fromEntries([[1, 5, 1]], { columns: 5 })).rejects.toThrow(/\(1, 5\) is outside the 5 columns/);
    await expect(fromEntries([[-1, 5, 1]])).rejects.toThrow(/\(-1, 5\)/);
  });

  it("keeps a huge matrix of few entries small", async () => {
    const entries = [
      [0, 0, 1],
      [4e9, 5e9, 2],
    ];
    const blocks = await fromEntries(entries);
    expect((await entriesOfBlocks(blocks).collect()).sort()).toEqual(entries);
  });

  it("checks a user's blocks", async () => {
    const block = { rows: 1, columns: 2, cells: Float64Array.of(1, 2) };
    const grid = { rows: 3, columns: 2, blockRows: 2, blockColumns: 2 };
    const at = (...rows) =>
      cellsOf(checkedBlocks({ grid, data: engine.parallelize(rows.map((i) => [[i, 0], block])) as never }));
    expect(await at(1)).toEqual([
      [0, 0],
      [0, 0],
      [1, 2],
    ]);
    await expect(at(0)).rejects.toThrow(/block \(0, 0\).*must be 2 by 2, not 1 by 2/);
    await expect(at(1, 1)).rejects.toThrow(/given twice/);
    await expect(at(2)).rejects.toThrow(/outside/);
  });
});

describe("tiled arrays", () => {
  it("convert both ways, with no shuffle where the tiles stay", async () => {
    const cells = Matrix.random(5, 7, { seed: 2 }).toArray();
    const blocks = blocksOfTiled(TiledArray.fromArray([5, 7], cells, { engine, tileSize: 3, partitions: 4 }));
    expect(await cellsOf(blocks)).toEqual(cells);
    expect(tiledOfBlocks(blocks).explain()).not.toContain("shuffle");
    expect(await tiledOfBlocks(blocks, { tileSize: 2 }).toArray()).toEqual(cells);
  });

  it("get every tile, and never come from a sparse matrix", async () => {
    expect(await tiledOfBlocks(zeroBlocks(5, 7, { engine, blockSize: 3 })).tiles.count()).toBe(6);
    expect(() => tiledOfBlocks(zeroBlocks(5, 7, { engine, sparse: true }))).toThrow(/toDense/);
  });
});
