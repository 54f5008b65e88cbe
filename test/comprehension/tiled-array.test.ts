import { afterAll, expect, test } from "vitest";
import { threads, tiled, TiledArray } from "../../src/index.js";

const engine = threads({ threads: 2 });
afterAll(() => engine.close());

const ROWS = Array.from({ length: 5 }, (_, i) => Array.from({ length: 7 }, (_, j) => 10 * i + j));

test("edge tiles are clipped, and re-tiling keeps the cells", async () => {
  const array = tiled(5, 7, { engine, tileSize: 3 }).from(ROWS);
  const tiles = new Map((await array.tiles.collect()).map(([key, cells]) => [key.join(), [...cells]]));
  expect([tiles.size, tiles.get("1,2")]).toEqual([6, [36, 46]]);
  const other = array.retile(2, 3);
  expect([await other.tiles.count(), other.partitions, await other.toArray()]).toEqual([12, 3, ROWS]);
});

test("an array is copied, cropped and padded", async () => {
  const rows = [[1, 2, 3], [4]];
  const array = tiled(3, 2, { engine }).from(rows);
  rows[0][0] = 9;
  expect((await array.toArray()).flat()).toEqual([1, 2, 4, 0, 0, 0]);
});

test("entries make the array again", async () => {
  const entries = tiled(5, 7, { engine, tileSize: 3 }).from(ROWS).entries();
  expect(await TiledArray.fromEntries([5, 7], entries, { tileSize: 4 }).toArray()).toEqual(ROWS);
});

test("of entries, odd keys are dropped and the last of equal ones wins", async () => {
  const entries = [1, -1, 1.5, 4, "2", 3, 1].map((key, at) => [key, at + 1]);
  const array = TiledArray.fromEntries([4], engine.parallelize(entries, 3), { tileSize: 3 });
  expect(await array.toArray()).toEqual([0, 7, 0, 6]);
});

test("bad options are named", () => {
  expect(() => tiled(2, { engine, tileSize: 0 }).from([1, 2])).toThrow("tileSize must be a whole number from 1, not 0");
  expect(() => tiled(2, 2, { engine }).from([1, 2] as never)).toThrow("tiled(2, 2) needs an array of rows");
});
