// Tasks that turn tiles into (index, value) entries and back.
import { libraryTask } from "../dataset/library-tasks.js";
import { cellCount, extentsOf, keysIn, type Grid, type KeyedTile, type Shape, type TileKey } from "./layout.js";

export type Entry = [index: number | number[], value: number];
/** Some cells of a tile: an offset, then its value, and so on. */
type Batch = [key: TileKey, cells: Float64Array];

const BATCH_NUMBERS = 2 ** 16;

export const entriesOfTile = libraryTask("tiled.entries", function* ([key, cells]: KeyedTile, shape: Shape) {
  const [top, left] = key.map((place) => place * shape.tileSize);
  const width = extentsOf(shape, key)[1];
  for (let at = 0; at < cells.length; at++) {
    yield [key.length === 1 ? top + at : [top + Math.floor(at / width), left + (at % width)], cells[at]] as Entry;
  }
});

export const batchEntries = libraryTask("tiled.batch", function* (entries: Iterable<unknown>, shape: Shape) {
  const { sizes, tileSize } = shape;
  const batches = new Map<number, { key: TileKey; numbers: number[] }>();
  const isInside = (index: unknown, axis: number): boolean =>
    Number.isInteger(index) && (index as number) >= 0 && (index as number) < sizes[axis];
  let held = 0;
  function* flush(): Iterable<Batch> {
    for (const { key, numbers } of batches.values()) yield [key, Float64Array.from(numbers)];
    batches.clear();
    held = 0;
  }
  for (const entry of entries) {
    if (!Array.isArray(entry) || entry.length !== 2)
      throw new TypeError("a tiled array is built from (key, value) pairs");
    const indices = (sizes.length === 1 ? [entry[0]] : entry[0]) as number[];
    if (!Array.isArray(indices) || indices.length !== sizes.length || !indices.every(isInside)) continue;
    const key = indices.map((index) => Math.floor(Math.abs(index) / tileSize));
    const id = key[0] + (key[1] ?? 0) * Math.ceil(sizes[0] / tileSize);
    const [first, second] = indices.map((index) => index % tileSize);
    if (!batches.has(id)) batches.set(id, { key, numbers: [] });
    batches.get(id)!.numbers.push(key.length === 1 ? first : first * extentsOf(shape, key)[1] + second, entry[1]);
    if ((held += 2) >= BATCH_NUMBERS) yield* flush();
  }
  yield* flush();
});

export const fillTiles = libraryTask(
  "tiled.fill",
  (batches: Iterable<Batch>, using: Shape & { grid: Grid }, partition: number): Iterable<KeyedTile> => {
    const tiles = new Map<string, KeyedTile>();
    for (const key of keysIn(using, using.grid, partition)) {
      tiles.set(key.join(), [key, new Float64Array(cellCount(extentsOf(using, key)))]);
    }
    for (const [key, numbers] of batches) {
      const [, cells] = tiles.get(key.join())!;
      for (let at = 0; at < numbers.length; at += 2) cells[numbers[at]] = numbers[at + 1];
    }
    return tiles.values();
  },
);
