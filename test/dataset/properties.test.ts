// Random programs, against plain arrays and against an engine that never spills.
import { afterAll, expect, it } from "vitest";
import { threads, type Dataset, type Engine, type Key, type Pair } from "../../src/index.js";
import { decode, encode } from "../../src/runtime/dataset/codec.js";
import { compareKeys, hashKey, identityOf } from "../../src/runtime/dataset/keys.js";
import { Random } from "../fuzz/random.js";
import { inlineEngine } from "./inline-engine.js";

type Tile = { cells: Float64Array };
type Entry = Pair<[number, number], Tile>;
type Step = [onDataset: (data: Dataset<Entry>) => Dataset<Entry>, onArray: (entries: Entry[]) => Entry[]];

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed + 1);
const add = (a: Tile, b: Tile): Tile => ({ cells: a.cells.map((cell, at) => cell + b.cells[at]) });
const transpose = ([[i, j], tile]: Entry): Entry => [[j, i], tile];
const spread = ([[i, j], tile]: Entry): Entry[] => (j % 2 ? [] : [0, 1].map((k) => [[i, j + k], tile]));
const isOffDiagonal = ([[i, j]]: Entry) => i !== j;

function totals(entries: Entry[]): Entry[] {
  const byKey = new Map<string, Entry>();
  for (const [key, tile] of entries) {
    const earlier = byKey.get(`${key}`);
    byKey.set(`${key}`, [key, earlier ? add(earlier[1], tile) : tile]);
  }
  return [...byKey.values()];
}

function randomStep(random: Random): Step {
  const n = random.integer(1, 5);
  return random.pick<Step>([
    [(data) => data.map(transpose), (all) => all.map(transpose)],
    [(data) => data.flatMap(spread), (all) => all.flatMap(spread)],
    [(data) => data.filter(isOffDiagonal), (all) => all.filter(isOffDiagonal)],
    [(data) => data.partitionBy(n), (all) => all],
    [(data) => data.cache(), (all) => all],
    [(data) => data.engine.defer(() => data.materialize(), data), (all) => all],
    [(data) => data.union(data.filter(isOffDiagonal)), (all) => [...all, ...all.filter(isOffDiagonal)]],
    [(data) => data.reduceByKey(add, n), totals],
    [(data) => data.groupByKey(n).mapValues((tiles, { add }) => tiles.reduce(add), { add }), totals],
    [
      (data) => data.join(data.map(transpose).reduceByKey(add, n)).mapValues(([a, b], { add }) => add(a, b), { add }),
      (all) => {
        const others = new Map(totals(all.map(transpose)).map(([key, tile]) => [`${key}`, tile]));
        return all.flatMap(([key, tile]): Entry[] =>
          others.has(`${key}`) ? [[key, add(tile, others.get(`${key}`)!)]] : [],
        );
      },
    ],
  ]);
}

const tight = threads({ threads: 2, memoryLimit: 2 ** 15 });
afterAll(() => tight.close());

it.each(seeds(30))("runs random program %i alike everywhere", async (seed) => {
  const random = new Random(seed);
  // The first cell is whole, so its sums are exact in any order. The others show any change of order.
  const entries = random.several(100, 200, (): Entry => {
    const cells = Float64Array.from({ length: 16 }, (_, at) => (at ? random.fraction() : random.integer(0, 99)));
    return [[random.integer(0, 7), random.integer(0, 7)], { cells }];
  });
  const partitions = random.integer(1, 4);
  const steps = random.several(2, 7, () => randomStep(random));
  const runOn = (engine: Engine) =>
    steps.reduce((data, [step]) => step(data), engine.parallelize(entries, partitions)).collect();
  const exact = (all: Entry[]) => all.map(([key, { cells }]) => `${key} ${cells[0]}`).sort();
  const printed = (all: Entry[]) => all.map(([key, { cells }]) => `${key} ${cells}`);

  const result = await runOn(tight);
  expect(exact(result)).toEqual(exact(steps.reduce((all, [, step]) => step(all), entries)));
  expect(printed(result)).toEqual(printed(await runOn(inlineEngine())));
  expect(tight.metrics().spilledBytes).toBeGreaterThan(0);
});

it("orders, identifies and hashes keys consistently", () => {
  const random = new Random(1);
  const atoms = [0, -0, 1, -1, 0.5, NaN, Infinity, "", "1", "1,1", "[1]", "NaN", true, false, 1n, null, undefined];
  const key = (): Key => (random.chance(0.3) ? random.several(0, 2, key) : random.pick(atoms));
  const keys = random.several(150, 150, () => ({ key: key() })).sort((a, b) => compareKeys(a.key, b.key));
  const faults = keys.flatMap(({ key: a }, at) =>
    keys.slice(at).filter(({ key: b }) => {
      if (new Set([identityOf(a), identityOf(b)]).size === 2) return !(compareKeys(a, b) < 0 && compareKeys(b, a) > 0);
      return compareKeys(a, b) !== 0 || hashKey(a) !== hashKey(b);
    }),
  );
  expect(faults).toEqual([]);
});

it.each(seeds(10))("encodes the random views of seed %i exactly, at any alignment", (seed) => {
  const random = new Random(seed);
  const { buffer } = Uint8Array.from({ length: 4096 }, () => random.integer(0, 255));
  const views = random.several(1, 12, () => {
    const View = random.pick([Uint8Array, Int16Array, Float32Array, Float64Array, BigInt64Array]);
    return new View(buffer, View.BYTES_PER_ELEMENT * random.integer(0, 9), random.integer(0, 300));
  });
  const block = encode(views.map((view) => ({ view })));
  const shifted = new Uint8Array(block.length + 8).subarray(seed % 8, block.length + (seed % 8));
  shifted.set(block);
  const described = (view: ArrayBufferView) =>
    `${view.constructor.name} ${Buffer.from(view.buffer, view.byteOffset, view.byteLength).toString("hex")}`;
  expect(decode<{ view: ArrayBufferView }[]>(shifted).map(({ view }) => described(view))).toEqual(views.map(described));
});
