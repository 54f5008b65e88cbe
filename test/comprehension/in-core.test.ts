// Comprehensions in core: the interpreter's bits, by the rules that should give them.
import { afterAll, beforeAll, expect, test } from "vitest";
import { configure, DenseMatrix, SparseMatrix } from "../../src/index.js";
import { build } from "./compile.js";

const JOINED = "((i, k), a) <- ${A}, ((kk, j), b) <- ${B}, kk == k";

/** Each is a tag, a rule that must fire, and whether its loops must compile as a nest. */
// prettier-ignore
const CASES: Record<string, [string, string, boolean?]> = {
  product: ["matrix(n, m)`[ ((i, j), +/v) | " + JOINED + ", let v = a * b, group by (i, j) ]`", "group-into-cells", true],
  minPlus: ["matrix(n, m)`[ ((i, j), min/v) | " + JOINED + ", let v = a + b, group by (i, j) ]`", "fuse-indices", true],
  rowMax: ["vector(n)`[ (i, max/a) | ((i, _), a) <- ${A}, group by i ]`", "group-into-cells", true],
  add: ["matrix(n, m)`[ ((i, j), a + ${B}[i, j]) | ((i, j), a) <- ${A} ]`", "desugar-indexing", true],
  transpose: ["matrix(n, m)`[ ((j, i), a) | ((i, j), a) <- ${D} ]`", "guard-into-bound", true],
  smooth: ["matrix(n, m)`[ ((p, q), (+/a) / a.length) | ((i, j), a) <- ${A}, p <- (i - 1) to (i + 1), q <- (j - 1) to (j + 1), p >= 0, p < ${n}, q >= 0, q < ${m}, group by (p, q) ]`", "gather-windows", true],
  nested: ["vector(n)`[ (i, +/[ a | ((r, _), a) <- ${A}, r == i ]) | i <- 0 until ${n} ]`", "fuse-indices"],
  having: ["vector(n)`[ (j, min/a - (*/a)) | ((_, j), a) <- ${S}, group by j, a.length > 1 ]`", "group-into-cells"],
  sparse: ["matrix(n, m)`[ ((i, j), +/v) | ((i, k), a) <- ${S}, ((kk, j), b) <- ${S}, kk == k, let v = a * b, group by (i, j) ]`", "fuse-indices"],
  duplicates: ["vector(n)`[ (j / 2 - 1, a > 0) | ((_, j), a) <- ${A} ]`", "inline-sparsifier"],
  fromData: ["list`[ (k, 1 / j, b) | (k, _) <- ${pairs}, ((j, _), b) <- ${B}, j == k ]`", "fuse-indices"],
  join: ["list`[ (x, y) | (k, x) <- ${pairs}, (l, y) <- ${pairs}, (l, 1) == (k + 1, 1) ]`", "hash-join"],
  iterator: ["list`[ (${B}[x, 0], +/[ y | y <- ${keys}, y < x ]) | x <- ${keys} ]`", "fuse-indices"],
  twice: ["list`[ (size, i, a) | ((i, _), a) <- ${A}, group by i, group by size : a.length ]`", "group-into-table"],
  ownMonoid: ["list`[ (j, ${last}/a, ||/big) | ((_, j), a) <- ${A}, let big = a > 2, group by j ]`", "keys-first"],
  untyped: ["list`[ (key, +/${A as unknown}) | (key, _) <- ${D as unknown}, let at = key, at != (0, 1) ]`", "inline-let"],
  custom: ["collect`[ (i, a) | ((i, j), a) <- ${new Diagonal([1, 2, 3])}, ((p, q), _) <- ${A}, p == i, q == j ]`", "unnest"],
  streamed: ["list`[ (at, x) | (at, x) <- [ ((j, i), +/v) | " + JOINED + ", let v = a * b, group by (j, i) ], x != 0 ]`", "keys-first"],
  total: ["scalar`max/${A} + +/${S}`", "inline-sparsifier"],
};

const TEXT = `import { builder, list, matrix, monoid, scalar, vector } from "tilewright";
import type { DenseMatrix, SparseMatrix } from "tilewright";
const last = monoid(-1, (_: number, next: number) => next);
const collect = builder(() => new Map<number, number>(), (map, [key, value]: [number, number]) => void map.set(key, value));
class Diagonal {
  constructor(readonly values: number[]) {}
  sparsify() {
    return list\`[ ((i, i), v) | (i, v) <- \${this.values} ]\`;
  }
}
${Object.entries(CASES)
  .map(
    ([name, [tag]]) => `export function ${name}(A: number[][], B: number[][], D: DenseMatrix, S: SparseMatrix,
  pairs: Map<number, string>, n: number, m: number) {
  const keys = pairs.keys();
  return ${tag};
}`,
  )
  .join("\n")}`;

const grid = (rows, columns, cell) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => cell(i, j)));
const ODD = [0.1, -0, NaN, 3, Infinity, -7.3, 0];
const PAIRS = new Map([0, 1, 2, 2.5, -1, NaN, 99].map((key) => [key, `<${key}>`]));
const INPUTS = [
  [grid(5, 7, (i, j) => Math.sin(i * 7 + j)), grid(7, 4, (i, j) => Math.cos(i - 3 * j)), 5, 4],
  [grid(4, 3, (i, j) => -1 - i - j), grid(5, 6, (i, j) => -0.1 - i * j), 7, 9],
  [grid(6, 6, (i, j) => ODD[(i * j + i) % 7]), grid(4, 6, (i, j) => ODD[(i + 2 * j) % 7]), 3, 2],
  [[[-1, -2, -3], [], [-4], [5, 6, 7, 8]], [[1], [2, 3, 4], []], 5, 5],
  [[], [], 2, 2],
  [grid(3, 3, () => -0), grid(3, 3, () => 1), 0, 3],
] as const;

let built;
beforeAll(async () => {
  built = await build(TEXT);
}, 120_000);
afterAll(() => configure({ force: false }));

test.each(Object.entries(CASES))("%s", (name, [, rule, isNest]) => {
  const report = built.comprehensions.find((one) => one.name === `${name}Comprehension`);
  expect(report.rules.map((fired) => fired.rule)).toContain(rule);
  if (isNest) expect(built.code).toContain(`${name}ComprehensionLoops.run(`);
  for (const [A, B, n, m] of INPUTS) {
    const square = A.map((row) => Array.from({ length: 4 }, (_, j) => row[j] ?? 0));
    const run = (module) => {
      const result = module[name](A, B, DenseMatrix.from(square), SparseMatrix.from(square), PAIRS, n, m);
      return result.toArray?.() ?? result;
    };
    for (const force of [false, true]) {
      configure({ force });
      expect(run(built.generated)).toEqual(run(built.source));
    }
  }
});
