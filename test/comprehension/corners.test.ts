// Corners of the language that the random comprehensions do not reach.
import { readFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { build } from "./compile.js";

const CORNERS = [
  "list`[ (i, a) | ((i, j), a) <- ${A}, (i, a) <- ${V} ]`",
  "list`[ a | (i, a) <- ${V}, let a = a + i, let i = a * 2, i > 0 ]`",
  "list`[ (k, a) | (k, a) <- ${A}, k == (1, 0) ]`",
  "list`[ (k, +/a) | (k, a) <- ${A}, group by k ]`",
  "list`[ (i, a, j) | ((i, j), a) <- ${A}, group by i ]`",
  "list`[ (p, k, x) | x <- 0 to 5, group by k : x % 3, group by p : k % 2 ]`",
  "list`[ (k, x.length) | x <- 0 to 5, group by (k, _) : (x % 2, x) ]`",
  "list`[ +/x | x <- 0 to 5, group by _ : 0 ]`",
  "list`[ (k, +/a) | (_, a) <- ${V}, group by k : a > 0 ]`",
  "list`[ (k, i.length) | (i, a) <- ${V}, group by k : Math.sqrt(a) ]`",
  "list`[ (w, n.length) | (n, w) <- ${words}, group by w ]`",
  "list`[ +/[ n * x.length | x <- 0 until 5, group by k : x % 2 ] | n <- 1 to 2 ]`",
  "list`[ [ a | ((ii, _), a) <- ${A}, ii == i ] | i <- 0 to 2 ]`",
  "list`[ (i, x, +/a) | ((i, _), a) <- ${A}, group by i, x <- a, x > min/a ]`",
  "list`[ (x, j) | x <- 0.5 until 3, j <- 0 to 3, j == x + 0.5 ]`",
  "list`[ (a, b) | (_, a) <- ${V}, (_, b) <- ${V}, a / 0 * 0 == b / 0 * 0 ]`",
  "list`[ 1 / j | (i, _) <- ${V}, (j, _) <- ${V}, j == -i ]`",
  "list`[ 1 / j | (_, a) <- ${V}, j <- 0 to 3, j == a * 0 ]`",
  "list`[ ${V}[${V}[i]] | i <- -1 to 5 ]`",
  "list`[ +/[ ${V}[i - 1] | ] | i <- 0 to 2 ]`",
  "list`[ i > 0 ? ${V}[i - 1] : 0 | i <- 0 to 2 ]`",
  "list`[ r == r | x <- 0 to 1, let r = Math.random() ]`",
  "vector(4)`[ (i, r - r) | (i, _) <- ${V}, let r = Math.random() ]`",
  "list`[ (class, new, undefined) | (class, new) <- ${V}, let undefined = 1 ]`",
  "list`[ w + '*/\\`\"' | (_, w) <- ${words} ]`",
  "vector(3)`[ (i, a > 0) | (i, a) <- ${V} ]`",
  "vector(4)`[ (a, i) | (i, a) <- ${V} ]`",
  "vector(4)`[ (i, max/a) | ((i, _), a) <- ${A}, a < 0, group by i ]`",
  "vector(4)`[ (i, &&/b) | ((i, _), a) <- ${A}, let b = a > 0, group by i ]`",
  "vector(4)`[ (i, ||/b) | ((i, _), a) <- ${A}, let b = a == 0, group by i ]`",
  "vector(4)`[ (i, ${digits}/a) | ((i, _), a) <- ${A}, group by i ]`",
  "vector(4)`[ (j, ${digits}/a) | ((_, j), a) <- ${A}, (k, _) <- ${V}, k == j, group by j ]`",
  "matrix(3, 2)`${A}`",
  "matrix(3, 3)`[ (k, a) | (k, a) <- ${A} ]`",
  "scalar`(+/${A}) / max/${V}`",
  "scalar`[ 1 | (_, a) <- ${V}, a > 0 ].length`",
];

const MANUAL = readFileSync("docs/comprehensions.md", "utf8");
let corners;

beforeAll(async () => {
  const functions = CORNERS.map(
    (corner, at) => `export const corner${at} = (A: number[][], V: number[], words: string[]) => ${corner};`,
  );
  corners = await build(`import { list, matrix, monoid, scalar, vector } from "tilewright";
    const digits = monoid(0, (a, b) => 10 * a + b);
    ${functions.join("\n")}`);
});

it.each(CORNERS.map((corner, at) => [corner, at]))("compiles %s", (_, at) => {
  // prettier-ignore
  const run = (module) => module[`corner${at}`]([[1, 2, 3], [-4, 0, -6]], [2, -1, 0, 2, -3], ["b", "a", "b"]);
  expect(run(corners.generated)).toEqual(run(corners.source));
});

it("runs the storage in the manual", async () => {
  const example = /## Your own storage[^]*?```ts\n([^]*?)```/.exec(MANUAL)![1];
  const { generated } = await build(example.replace("class Diagonal", "export $&"));
  const D = new generated.Diagonal(Float64Array.of(2, 3));
  expect([...generated.square(D).values]).toEqual([4, 9]);
});
