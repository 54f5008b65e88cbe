// The translation on datasets: each case equals the interpreter, and its rule fired.
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { DenseMatrix, list, SparseMatrix, threads, tiled } from "../../src/index.js";
import { build } from "./compile.js";

const engine = threads({ threads: 2 });
afterAll(() => engine.close());

const PARAMETERS = `D: Dataset<[number, number]>, E: Dataset<[number, number]>, W: Dataset<[string, number]>,
  U: Dataset<unknown>, T: TiledArray<2>, V: TiledArray<1>, N: number[][], M: DenseMatrix, S: SparseMatrix,
  L: List<[number, number]>, c: number`;

/** The comprehension, with `$X` for `${X}`, and the rules that must fire. */
const CASES: Record<string, [string, ...string[]]> = {
  pipeline: ["dataset`[ (k, v * $c + j) | (k, v) <- $D, v > 1, j <- 0 until k ]`"],
  typedRecords: ["dataset<[string, number]>`[ (w, n + 1) | (w, n) <- $W ]`"],
  untypedRecords: ["dataset`[ (k, +/v) | (k, v) <- $U, group by k ]`", "reduce-by-key"],
  join: ["dataset`[ (k, a, b) | (k, a) <- $D, (kk, b) <- $E, b > 0, kk == k ]`", "join"],
  joinOnNaN: ["dataset`[ (a, b) | (k, a) <- $D, (kk, b) <- $E, kk / kk == k / k, a % 2 == b % 2 ]`", "join"],
  threeWayJoin: ["list`[ (a, b, x) | (k, a) <- $D, (kk, b) <- $E, (i, x) <- $V, kk == k, i == kk + 1 ]`", "join"],
  joinWithList: ["list`[ (a, b) | (k, a) <- $D, (kk, b) <- $L, kk == k ]`", "join"],
  joinWithSparse: [
    "vector(4)`[ (i, +/p) | ((i, j), s) <- $S, (k, v) <- $D, k == j, let p = s * v, group by i ]`",
    "join",
  ],
  indexing: ["list`[ (k, v + $V[k] * $T[k, 1]) | (k, v) <- $D ]`", "join"],
  reductions: [
    "list`[ (w, +/n, */n, min/n, max/n, n.length, &&/p, ||/p, +/p) | (w, n) <- $W, let p = n > 0, group by w ]`",
    "reduce-by-key",
  ],
  negativeZero: ["list`[ (w, +/z) | (w, n) <- $W, let z = -0, group by w ]`", "reduce-by-key"],
  usersMonoid: ["list`[ (k, $widest/v) | (k, v) <- $D, group by k ]`", "reduce-by-key"],
  orderedMonoid: ["list`[ (k, $last/b) | (k, a) <- $D, (kk, b) <- $E, kk % 2 == k % 2, group by k ]`", "group-by-key"],
  orderedTotal: ["scalar`$last/[ a * b | (k, a) <- $D, (kk, b) <- $E, kk == k, k > 0 ]`", "join"],
  loopsInTasks: ["list`[ v + +/[ x | ((i, j), x) <- $N, j <= k ] | (k, v) <- $D ]`", "broadcast"],
  getter: ["dataset`[ v * $settings.scale | (_, v) <- $D ]`"],
  distinct: ["list`[ k | (k, _) <- $D, group by k ]`", "reduce-by-key"],
  wholeGroups: ["list`[ (k, v, +/w) | (k, v) <- $D, let w = v / 7, group by k ]`", "group-by-key"],
  having: ["dataset`[ (r, x) | (k, v) <- $D, group by r : k % 2, v.length > 1, x <- v ]`", "group-by-key"],
  twoGroupBys: ["list`[ (n, +/s) | (k, v) <- $D, group by k, let s = max/v, group by n : v.length ]`", "reduce-by-key"],
  groupsOfGroups: ["list`[ (r, v) | (k, v) <- $D, group by k, group by r : k % 2 ]`", "group-by-key"],
  groupedSource: [
    "list`[ (k, v / s) | (k, v) <- $D, (kk, s) <- [ (j, +/b) | (j, b) <- $E, group by j ], kk == k ]`",
    "reduce-by-key",
    "join",
  ],
  broadcasts: ["list`[ v * $N[k, 1] + $M[k, 0] + $twice(v) | (k, v) <- $D ]`", "broadcast"],
  crossProduct: ["list`[ (a, b) | (_, a) <- $D, (_, b) <- $E, a < b ]`", "cross-product"],
  crossWithRange: ["dataset`[ (i, a) | i <- 0 until 3, (_, a) <- $D ]`", "cross-product"],
  nestedTotal: ["dataset`[ (k, v / (+/[ b | (_, b) <- $E ])) | (k, v) <- $D ]`", "total-aggregation"],
  nestedByKey: ["list`[ (k, +/[ b / 3 | (kk, b) <- $E, kk == k ]) | (k, _) <- $D ]`", "cogroup"],
  nestedByOrder: ["list`[ (v, [ b | (_, b) <- $E, b < v ].length) | (_, v) <- $D ]`", "collect"],
  totals: ["scalar`(max/[ -v | (_, v) <- $D ]) + (+/$V) / [ k | (k, _) <- $E ].length`", "total-aggregation"],
  totalOfNothing: ["scalar`min/[ v | (k, v) <- $D, k > 99 ]`", "total-aggregation"],
  totalByMonoid: ["scalar`$widest/[ v | (_, v) <- $D ]`", "total-aggregation"],
  lastWinsInCore: ["matrix(3, 2)`[ ((k, b % 2), a) | (k, a) <- $D, (kk, b) <- $E, kk == k ]`", "join"],
  lastWinsInTiles: ["tiled(4, { tileSize: 3 })`[ (k, a * b) | (k, a) <- $D, (kk, b) <- $E, kk == k ]`", "build-tiles"],
  lastCellWins: [
    "tiled(9)`[ (Math.abs(x), i * 10 + j + k) | ((i, j), x) <- $T, (k, _) <- $D, k == j ]`",
    "build-tiles",
  ],
  deferredTiles: [
    "tiled(5, 5)`[ ((k, k), (+/v) / (+/[ b | (_, b) <- $E ])) | (k, v) <- $D, group by k ]`",
    "build-tiles",
  ],
  usersBuilder: ["joined`[ w | (w, _) <- $W ]`"],
  noDistributedSource: ["dataset`[ (i, +/x) | ((i, j), x) <- $N, group by i ]`", "reduce-by-key"],
};

const MODULE = `
import { builder, dataset, list, matrix, monoid, scalar, tiled, vector } from "tilewright";
import type { Dataset, DenseMatrix, List, SparseMatrix, TiledArray } from "tilewright";
const widest = monoid(0, (a: number, b: number) => (Math.abs(a) > Math.abs(b) ? a : b));
const last = monoid(0, (a: number, b: number) => b || a);
const settings = new (class { get scale() { return 3; } })() as { scale: number };
const twice = (x: number) => 2 * x;
const joined = builder((): string[] => [], (words: string[], word: string) => void words.push(word));
${Object.entries(CASES)
  .map(([name, [text]]) => `export function ${name}(${PARAMETERS}) { return ${text.replace(/\$(\w+)/g, "${$1}")}; }`)
  .join("\n")}`;

function operands(isEmpty: boolean) {
  const records = <T>(all: T[], partitions: number) => engine.parallelize(isEmpty ? [] : all, partitions);
  const cells = Array.from({ length: 5 }, (_, i) => Array.from({ length: 3 }, (_, j) => ((i * 7 + j * 3) % 9) - 4));
  // prettier-ignore
  const D = records([[2, 5], [0, 3], [1, -8], [2, 1], [4, 2], [0, 7], [1.5, 4], [2, 6], [-1, 9]], 3);
  // prettier-ignore
  const [E, W] = [records([[2, 4], [0, 1], [3, 2], [2, -3], [0, 6]], 2), records([["b", 2], ["a", -1], ["b", 3], ["", 0]], 3)];
  const options = { engine, tileSize: 2, partitions: 2 };
  const [T, V] = [tiled(5, 3, options).from(cells), tiled(5, options).from([3, 1, 4, 1, 5])];
  const S = SparseMatrix.fromEntries(4, 3, [
    [0, 2, 2],
    [1, 0, -1],
    [3, 2, 4],
  ]);
  return [D, E, W, D, T, V, cells.slice(0, 3), DenseMatrix.from(cells), S, list`[ (i % 3, i) | i <- 0 until 5 ]`, 10];
}

/** A dataset is a bag, so its order is not compared. */
async function valueOf(result) {
  const value = await (result.toArray?.() ?? result);
  return result.collect ? value.toSorted((a, b) => String(a).localeCompare(String(b))) : value;
}

let built: Awaited<ReturnType<typeof build>>;
beforeAll(async () => void (built = await build(MODULE)));
const reportOf = (name: string) => built.comprehensions.find((one) => one.name === `${name}Comprehension`)!;

describe("a comprehension on datasets", () => {
  it.each(Object.entries(CASES))("%s equals the interpreter", async (name, [, ...rules]) => {
    expect(reportOf(name).target).toBe("datasets");
    expect(reportOf(name).rules.map(({ rule }) => rule)).toEqual(expect.arrayContaining(rules));
    for (const isEmpty of [false, true]) {
      const given = operands(isEmpty);
      expect(await valueOf(built.generated[name](...given))).toEqual(await valueOf(built.source[name](...given)));
    }
  });

  it("shuffles nothing without a join or a group-by", async () => {
    const before = engine.metrics().shuffledBytes;
    await built.generated.pipeline(...operands(false)).collect();
    expect(engine.metrics().shuffledBytes).toBe(before);
  });

  it("reduces groups before it shuffles them", () => {
    const plan = built.generated.untypedRecords(...operands(false)).explain();
    expect(plan).toContain("reduceByKey (combine)");
    expect(plan).not.toContain("groupByKey");
  });

  it("runs no task until a result is asked for", () => {
    const before = engine.metrics().tasks;
    for (const name of ["nestedTotal", "deferredTiles"]) built.generated[name](...operands(false));
    expect(engine.metrics().tasks).toBe(before);
  });

  it("says when a source is brought to the driver", () => {
    expect(built.messages.join("\n")).toMatch(/all of E\w* is brought to the driver/);
    expect(built.messages.join("\n")).toMatch(/no equality ties E\w* to the generators before it/);
  });
});
