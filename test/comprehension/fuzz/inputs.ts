// Random arguments for a random comprehension.
import { DenseMatrix, SparseMatrix, tiled, Vector, type Engine, type Entry } from "../../../src/index.js";
import { Random } from "../../fuzz/random.js";
import type { Program } from "./generate.js";

export function argumentsFor({ seed, family, sources }: Program, round: number, engine: Engine): unknown[] {
  const random = new Random(seed * 31 + round);
  const usual = random.integer(2, 7);
  const size = () => (round === 0 ? usual : random.pick([usual, usual, usual, random.integer(0, 7)]));
  const isAwkward = round === 2;
  const sign = random.chance(0.25) ? -1 : 0;
  const cell = () => {
    if (isAwkward && random.chance(0.15)) return random.pick([NaN, -0, 0, Infinity, -Infinity]);
    // Sums of small integers are exact in any order.
    const magnitude = random.integer(1, 4) + (family === "in-core" && random.chance(0.6) ? random.fraction() : 0);
    return magnitude * (sign || random.pick([1, -1]));
  };
  const line = (length: number) => Array.from({ length }, cell);
  const options = { engine, tileSize: random.integer(2, 4), partitions: random.pick([1, 2, 4]) };
  const layout = () => (random.chance(0.15) ? { ...options, tileSize: 5, partitions: 3 } : options);

  const hosts = sources.map((source) => {
    const [n, m] = [size(), size()];
    const rows = Array.from({ length: n }, () => line(m));
    const stored = rows
      .flatMap((row, i) => row.map((value, j): Entry => [i, j, value]))
      .filter(() => random.chance(0.5));
    const makers = {
      rows: () => (round === 3 ? rows.map((row) => row.slice(0, random.integer(0, 8))) : rows),
      typedRows: () => rows.map((row) => Float64Array.from(row)),
      cube: () => rows.map((row) => row.map(() => line(2))),
      array: () => line(n),
      typed: () => Float64Array.from(line(n)),
      dense: () => new DenseMatrix(n, m, Float64Array.from(rows.flat())),
      vector: () => Vector.from(line(n)),
      sparse: () => SparseMatrix.fromEntries(n, m, stored),
      tiledMatrix: () => tiled(n, m, layout()).from(rows),
      tiledVector: () => tiled(n, layout()).from(line(n)),
      entries: () => engine.parallelize(random.shuffled(stored.map(([i, j, value]) => [[i, j], value])), 3),
      pairs: () => engine.parallelize(random.shuffled(stored.map(([i, , value]) => [i, value])), 2),
    };
    return makers[source]();
  });
  return [...hosts, size(), size(), random.chance(0.15) ? { ...options, plan: "join" } : options];
}
