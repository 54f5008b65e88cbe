import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { afterAll, describe, expect, it } from "vitest";
import { loadMatrix, loadRowKeys, Matrix, saveMatrix, threads, writeMatrix } from "../../src/index.js";
import { collectBlocks, collectRowKeys } from "../../src/linalg/distributed/layouts/collect.js";
import { parallelizeBlocks, zeroBlocks } from "../../src/linalg/distributed/layouts/sources.js";
import { loadBlocks, saveBlocks } from "../../src/linalg/store/store.js";
import { scratchFolder } from "../scratch.js";

const engine = threads({ threads: 2 });
afterAll(() => engine.close());

const frozen = (name: string) => fileURLToPath(new URL(`saved-v1/${name}.twm`, import.meta.url));
const scratchFile = () => join(scratchFolder(), "a.twm");
const described = (matrix: Matrix) => [matrix.shape, matrix.isSparse, matrix.toArray()];

// These files stand for users' files. Never write them again.
describe("files of version 1", () => {
  it.each([
    [
      "dense",
      Matrix.from([
        [1, -0, NaN],
        [Infinity, 5e-324, 0.1],
        [0, 0, -7],
      ]),
      undefined,
    ],
    [
      "sparse",
      Matrix.sparse(3, 5, [
        [0, 1, 1.5],
        [0, 4, -2],
        [2, 0, 3],
      ]),
      ["a", "é\n😀", 7],
    ],
    ["empty", Matrix.zeros(0, 4), undefined],
  ])("open: %s", async (name, matrix, keys) => {
    expect(described(await loadMatrix(frozen(name)))).toEqual(described(matrix));
    expect(await loadRowKeys(frozen(name))).toEqual(keys);
    expect(described(await collectBlocks(await loadBlocks(frozen(name), { engine })))).toEqual(described(matrix));
  });
});

describe("a saved matrix", () => {
  it.each([
    [9, 5, undefined],
    [9, 5, 0.3],
    [2100, 1001, 0.001],
    [3, 0, undefined],
    [0, 0, 0.5],
  ])("of %d by %d and density %s passes between in-core and distributed", async (rows, columns, density) => {
    const [path, matrix] = [scratchFile(), Matrix.random(rows, columns, { seed: 3, density })];
    const rowKeys = Array.from({ length: rows }, (_, row) => `#${row}`);
    await saveMatrix(matrix, path, { rowKeys });
    const blocks = await loadBlocks(path, { engine, blockSize: Math.ceil((rows + 1) / 3), partitions: 4 });
    expect(await collectRowKeys(blocks)).toEqual(rowKeys);
    await saveBlocks(blocks, path);
    const loaded = await loadMatrix(path);
    expect([loaded.shape, loaded.isSparse, loaded.equals(matrix)]).toEqual([matrix.shape, matrix.isSparse, true]);
    expect(await loadRowKeys(path)).toEqual(rowKeys);
  });

  it("stays as it was loaded when its file is saved over", async () => {
    const path = scratchFile();
    await saveMatrix(Matrix.from([[1, 2]]), path);
    const blocks = await loadBlocks(path, { engine });
    await saveMatrix(Matrix.from([[3], [4]]), path);
    expect((await collectBlocks(blocks)).toArray()).toEqual([[1, 2]]);
  });

  it("survives a save that fails half way", async () => {
    const folder = scratchFolder({ "a.twm": readFileSync(frozen("dense")) });
    const { grid, data } = parallelizeBlocks(Matrix.ones(8, 8), { engine, layout: "rows", blockSize: 1 });
    const failing = data.filter(([[row]]) => {
      if (row === 7) throw new Error("no more");
      return true;
    });
    await expect(saveBlocks({ grid, data: failing }, join(folder, "a.twm"))).rejects.toThrow(/no more/);
    expect(readdirSync(folder)).toEqual(["a.twm"]);
    expect(readFileSync(join(folder, "a.twm"))).toEqual(readFileSync(frozen("dense")));
  });

  it("is reported by name wherever it is cut or changed", async () => {
    const [path, bytes] = [scratchFile(), readFileSync(frozen("sparse"))];
    for (let at = 0; at < bytes.length; at++) {
      writeFileSync(path, bytes.subarray(0, at));
      await expect(loadMatrix(path)).rejects.toThrow(`${path}: this saved matrix is truncated`);
      writeFileSync(path, bytes.with(at, bytes[at] ^ 4));
      await expect(loadBlocks(path, { engine })).rejects.toThrow(/a\.twm: .*(damaged|truncated|not a saved matrix)/);
      await expect(loadMatrix(path)).rejects.toThrow(/a\.twm: .*(damaged|truncated|not a saved matrix)/);
    }
  });

  it("of a newer version says so", async () => {
    const [path, bytes] = [scratchFile(), readFileSync(frozen("dense"))];
    bytes.writeInt32LE(2, 8);
    bytes.writeInt32LE(~2, 12);
    writeFileSync(path, bytes);
    await expect(loadMatrix(path)).rejects.toThrow(/format version 2, and this release reads up to version 1/);
  });

  it("is refused in core when it cannot fit, as is what is no file", async () => {
    const path = scratchFile();
    await expect(loadMatrix(path)).rejects.toThrow(/a\.twm: cannot read this file: no such file/);
    await expect(loadMatrix(scratchFolder())).rejects.toThrow(/folder/);
    await saveBlocks(zeroBlocks(1e6, 1e6, { engine }), path);
    await expect(loadMatrix(path)).rejects.toThrow(/needs 7\.3 TiB/);
  });

  it("needs no module of Node in a browser's bundle", async () => {
    const entryPoints = [fileURLToPath(new URL("../../src/linalg/store/store.ts", import.meta.url))];
    const external = ["#executor-text", "tilewright/runtime/v1"];
    const { errors } = await build({ entryPoints, external, bundle: true, write: false, format: "esm" });
    expect(errors).toEqual([]);
  });
});

it("names the order of the arguments when they are swapped", async () => {
  const [matrix, path] = [Matrix.random(2, 2, { seed: 1 }), scratchFile()];
  await expect(saveMatrix(path, matrix)).rejects.toThrow("call saveMatrix(matrix, path)");
  await expect(writeMatrix(matrix, path)).rejects.toThrow("call writeMatrix(path, matrix)");
});
