import { afterAll, describe, expect, test } from "vitest";
import { DenseMatrix, monoid, threads, tiled } from "../../src/index.js";
import { build } from "./compile.js";

const engine = threads({ threads: 2 });
afterAll(() => engine.close());

/** Negative, and inexact, so that a wrong zero or another order of a sum shows. */
const cell = (seed: number, i: number, j: number) => -1 - Math.abs(Math.sin(seed + 12.9898 * i + 78.233 * j));
const rowsOf = (seed: number, n: number, m: number) =>
  Array.from({ length: n }, (_, i) => Array.from({ length: m }, (_, j) => cell(seed, i, j)));

const JOIN = "((i, k), a) <- ${A}, ((kk, j), b) <- ${B}, kk == k";
const BOTH = "((i, j), a) <- ${A}, ((ii, jj), b) <- ${B}, ii == i, jj == j";
const CELLS = "((i, j), a) <- ${A}";
const WHOLE = "let w = Math.round(a * 99)";

/** The builder, the comprehension, and the rules for tiles that must fire. */
const CASES: Record<string, [string, string, string]> = {
  add: ["tiled(n, m)", `[ ((i, j), a + b) | ${BOTH} ]`, "preserve-tiling"],
  generated: [
    "tiled(n, m, { engine: A.engine, tileSize: 4 })",
    "[ ((i, j), i / (j + ${m})) | i <- 1 until ${n}, j <- -2 to 99, i != j ]",
    "preserve-tiling",
  ],
  identity: [
    "tiled(n, m, { engine: A.engine, tileSize: 4 })",
    "[ ((i, i), 1) | i <- 0 until ${n} ]",
    "preserve-tiling",
  ],
  ragged: ["tiled(n, m)", `[ ((i, j), a + \${R}[i, j] * \${list}[j] + \${D}[j, i]) | ${CELLS} ]`, "preserve-tiling"],
  diagonal: ["tiled(n)", `[ (i, a) | ${CELLS}, i == j ]`, "shift-tiles"],
  column: ["tiled(n)", `[ (i, a) | ${CELLS}, j == \${m} - 2 ]`, "shift-tiles"],
  transposed: ["tiled(m, n)", `[ ((j, i), a) | ${CELLS} ]`, "shift-tiles"],
  rotated: ["tiled(n, m)", `[ (((i + 1) % \${n}, j), a) | ${CELLS} ]`, "shift-tiles"],
  colliding: ["tiled(n, m)", `[ ((j / 2, i % 3), -a) | ${CELLS}, i % 4 != 0 ]`, "preserve-tiling shift-tiles"],
  slice: ["matrix(n, m)", `[ ((i - 2, j + 1), a) | ${CELLS}, a < -1.3 ]`, "shift-tiles"],
  stencil: ["tiled(n, m)", `[ ((i, j), \${A}[i - 1, j] + \${A}[i, j + 4] - a) | ${CELLS} ]`, "shift-tiles"],
  smooth: [
    "tiled(n, m)",
    `[ ((ii, jj), (+/a) / a.length) | ${CELLS}, ii <- (i - 1) to (i + 1), jj <- (j - 1) to (j + 2), group by (ii, jj) ]`,
    "shift-tiles preserve-tiling",
  ],
  rowMaxima: ["tiled(n)", `[ (i, max/a) | ${CELLS}, group by i ]`, "reduce-tiles-by-key"],
  columnMeans: [
    "vector(m)",
    `[ (j, (+/w) / w.length + max/a) | ${CELLS}, a < -1.8, ${WHOLE}, group by j ]`,
    "reduce-tiles-by-key preserve-tiling",
  ],
  product: ["tiled(n, m)", `[ ((i, j), +/v) | ${JOIN}, let v = a * b, group by (i, j) ]`, "group-by-join"],
  minPlus: ["tiled(n, m)", `[ ((i, j), min/v) | ${JOIN}, let v = a + b, group by (i, j) ]`, "group-by-join"],
  byJoin: [
    'tiled(n, m, { plan: "join" })',
    `[ ((i, j), max/v) | ${JOIN}, let v = a + b, group by (i, j) ]`,
    "group-by-join",
  ],
  update: [
    "tiled(n, m)",
    "[ ((i, j), ${A}[i, j] - 2 * +/v + 1) | ((k, i), a) <- ${A}, ((j, kk), b) <- ${B}, kk == k, let v = a * b, group by (i, j) ]",
    "group-by-join preserve-tiling",
  ],
  timesVector: ["tiled(n)", `[ (i, +/v) | ${CELLS}, let v = a * \${V}[j], group by i ]`, "group-by-join"],
  usersMonoid: [
    'tiled(n, m, { plan: n > 8 ? "join" : undefined })',
    `[ ((i, j), \${last}/v) | ${JOIN}, let v = a - b, group by (i, j) ]`,
    "group-by-join",
  ],
  total: [
    "scalar",
    `Math.sqrt(+/[ w * w | ${BOTH}, ${WHOLE} ]) + max/[ a | ${CELLS} ]`,
    "total-of-tiles total-of-tiles",
  ],
  isSorted: ["scalar<boolean>", "&&/[ v <= w | (i, v) <- ${V}, (j, w) <- ${V}, j == i + 1 ]", "total-of-tiles"],
  lastOfVector: ["scalar", "${last}/[ v | (_, v) <- ${V} ]", "total-of-tiles"],
};
const TILE_RULES = ["preserve-tiling", "shift-tiles", "reduce-tiles-by-key", "group-by-join", "total-of-tiles"];

function moduleOf(cases: Record<string, readonly string[]>): string {
  const functions = Object.entries(cases).map(
    ([name, [tag, body]]) =>
      `export function ${name}({ A, B, V, R, D, list, last, n, m }: Given) {\n  return ${tag}\`${body}\`;\n}`,
  );
  return `import { matrix, scalar, tiled, vector, type DenseMatrix, type Monoid, type TiledArray } from "tilewright";
interface Given {
  A: TiledArray<2>; B: TiledArray<2>; V: TiledArray<1>; R: number[][]; D: DenseMatrix; list: number[];
  last: Monoid<number>; n: number; m: number;
}
${functions.join("\n")}`;
}

function given([n, m]: number[], a: number[], b: number[], ofA: object, ofB = ofA) {
  return {
    n,
    m,
    A: tiled(a[0], a[1], { engine, ...ofA }).from(rowsOf(1, a[0], a[1])),
    B: tiled(b[0], b[1], { engine, ...ofB }).from(rowsOf(2, b[0], b[1])),
    V: tiled(b[0], { engine, ...ofB }).from(rowsOf(3, 1, b[0])[0].sort((x, y) => (n > 8 ? x - y : 0))),
    R: rowsOf(4, 6, 9).map((row, i) => row.slice(i)),
    D: new DenseMatrix(7, 5, Float64Array.from(rowsOf(5, 7, 5).flat())),
    list: rowsOf(6, 1, 8)[0],
    last: monoid(0, (x: number, y: number) => (y === 0 ? x : y)),
  };
}

const INPUTS = [
  given([7, 10], [7, 10], [10, 10], { tileSize: 3 }),
  given([11, 6], [9, 13], [11, 5], { tileSize: 4, partitions: 6 }, { tileSize: 3, partitions: 2 }),
  given([3, 4], [3, 0], [0, 4], { tileSize: 2, partitions: 1 }),
  given([0, 2], [2, 2], [2, 2], { tileSize: 5, partitions: 2 }),
];

// A stored array's tiles are read in place where they can be.
INPUTS[0].A.cache();
INPUTS[1].A.cache();

const valueOf = async (result) => (result.toArray ? result.toArray() : result);
const built = await build(moduleOf(CASES), { backend: "js" });

describe("on tiles", () => {
  test.each(Object.keys(CASES))("%s gives the interpreter's result", async (name) => {
    const { target, rules } = built.comprehensions[Object.keys(CASES).indexOf(name)];
    const fired = rules.map(({ rule }) => rule).filter((rule) => TILE_RULES.includes(rule));
    expect([target, fired.join(" ")]).toEqual(["tiles", CASES[name][2]]);
    for (const input of INPUTS) {
      expect(await valueOf(built.generated[name](input))).toEqual(await valueOf(built.source[name](input)));
    }
  });

  test("the group-by-join shuffles less than a join, and addition and generation nothing", async () => {
    const input = given([80, 80], [80, 80], [80, 80], { tileSize: 20 });
    const shuffled = async (name: string) => {
      const before = engine.metrics().shuffledBytes;
      await built.generated[name](input).toArray();
      return engine.metrics().shuffledBytes - before;
    };
    expect([await shuffled("add"), await shuffled("generated"), await shuffled("ragged")]).toEqual([0, 0, 0]);
    const unstored = await shuffled("product");
    expect(unstored).toBeLessThan(0.8 * (await shuffled("byJoin")));
    input.A.cache();
    input.B.cache();
    expect(await shuffled("product")).toBeLessThan(0.6 * unstored);
  });

  test("only the loops that call a user's monoid are left unvectorised", () => {
    const slow = built.messages.filter((message) => message.includes("TW303"));
    expect(slow.map((message) => message.includes("${last}/"))).toEqual([true]);
    expect(built.code).toContain("productComprehensionSumLoops.run(");
  });

  test("what does not fit runs on datasets, with a note", async () => {
    const halves = ["tiled(n)", `[ (h, max/a) | ${CELLS}, group by h : Math.floor(i / 2) ]`];
    const { comprehensions, messages, generated, source } = await build(moduleOf({ halves }));
    expect([comprehensions[0].target, messages[0]]).toEqual(["datasets", expect.stringContaining("cell by cell")]);
    expect(await generated.halves(INPUTS[0]).toArray()).toEqual(await source.halves(INPUTS[0]).toArray());
  });

  test("arrays of two engines are named", () => {
    const B = tiled(1, 1, { engine: threads() }).from([[1]]);
    expect(() => built.generated.add({ ...INPUTS[0], B })).toThrow(/must share one engine/);
  });
});
