// The committed examples on an engine, against plain loops. Cells are small integers, so that any order of sums is exact.
import { expect, it } from "vitest";
import { descend } from "../../generated/factorization.js";
import { pageRank } from "../../generated/pagerank.js";
import * as arrays from "../../generated/tiled-arrays.js";
import { tiled, type Engine } from "../../src/index.js";

type Rows = number[][];

const count = (length: number) => Array.from({ length }, (_, at) => at);
const table = (rows: number, columns: number, cell: (i: number, j: number) => number): Rows =>
  count(rows).map((i) => count(columns).map((j) => cell(i, j)));
const sum = (terms: number[]) => terms.reduce((a, b) => a + b, 0);
/** All negative, so that a maximum that starts from 0, or sees padding, shows. */
export const negatives = (rows: number, columns: number, seed: number) =>
  table(rows, columns, (i, j) => -1 - ((seed * 31 + i * i * 7 + j * 13 + i * j) % 17));
export const product = (a: Rows, b: Rows, columns: number) =>
  table(a.length, columns, (i, j) => sum(b.map((row, k) => a[i][k] * row[j])));

function expectClose(actual: number[], expected: number[]) {
  expect(actual).toHaveLength(expected.length);
  actual.forEach((cell, at) => expect(cell).toBeCloseTo(expected[at], 12));
}

/** Each shape is the rows of A, its columns, and the columns of B. Tiles are 3 by 3. */
export function testExamples(engineOf: () => Engine | Promise<Engine>, shapes: number[][], rounds: number) {
  const options = async () => ({ engine: await engineOf(), tileSize: 3, partitions: 2 });
  const matrixOf = async (rows: Rows, columns: number) => tiled(rows.length, columns, await options()).from(rows);

  it.each(shapes)("operates on arrays of sizes %i, %i and %i", async (n, k, m) => {
    const [a, other, b] = [negatives(n, k, 1), negatives(n, k, 2), negatives(k, m, 3)];
    const [A, Other, B] = [await matrixOf(a, k), await matrixOf(other, k), await matrixOf(b, m)];
    const around = (i: number, j: number) =>
      a.slice(Math.max(0, i - 1), i + 2).flatMap((row) => row.slice(Math.max(0, j - 1), j + 2));
    const cases = {
      rowSums: [arrays.rowSums(A), a.map(sum)],
      rowMaxima: [arrays.rowMaxima(A), a.map((row) => (k > 0 ? Math.max(...row) : 0))],
      add: [arrays.add(A, Other), table(n, k, (i, j) => a[i][j] + other[i][j])],
      transpose: [arrays.transpose(A), table(k, n, (j, i) => a[i][j])],
      multiply: [arrays.multiply(A, B), product(a, b, m)],
      multiplyByJoin: [arrays.multiplyByJoin(A, B), product(a, b, m)],
      minPlus: [
        arrays.minPlus(A, B),
        table(n, m, (i, j) => (k > 0 ? Math.min(...b.map((row, at) => a[i][at] + row[j])) : 0)),
      ],
      smooth: [arrays.smooth(A), table(n, k, (i, j) => sum(around(i, j)) / around(i, j).length)],
      rotateRows: [arrays.rotateRows(A), [...a.slice(-1), ...a.slice(0, -1)]],
    } as const;
    for (const [name, [result, expected]] of Object.entries(cases))
      expect(await result.toArray(), name).toEqual(expected);
  });

  it("finds a vector sorted, or out of order where two tiles meet", async () => {
    const isSorted = async (cells: number[]) => arrays.isSorted(tiled(cells.length, await options()).from(cells));
    expect(await isSorted([-7, -7, -3, -1])).toBe(true);
    expect(await isSorted([1, 2, 5, 4, 6])).toBe(false);
    expect(await isSorted([])).toBe(true);
  });

  it("takes a step of matrix factorization", async () => {
    const [n, m, rank, rate, penalty] = [7, 5, 4, 0.002, 0.02];
    const [r, p, q] = [negatives(n, m, 1), negatives(n, rank, 2), negatives(m, rank, 3)];
    const error = table(n, m, (i, j) => r[i][j] - sum(p[i].map((cell, k) => cell * q[j][k])));
    const moved = (factor: Rows, slope: Rows) =>
      table(factor.length, rank, (i, k) => factor[i][k] + rate * (2 * slope[i][k] - penalty * factor[i][k]));
    const [R, P, Q] = [await matrixOf(r, m), await matrixOf(p, rank), await matrixOf(q, rank)];
    const [nextP, nextQ] = await descend(R, P, Q, { rate, penalty });
    const transposed = table(m, n, (j, i) => error[i][j]);
    expect(await nextP.toArray()).toEqual(moved(p, product(error, q, rank)));
    expect(await nextQ.toArray()).toEqual(moved(q, product(transposed, p, rank)));
  });

  it("ranks pages, of which one has no links and one has none to it", async () => {
    // prettier-ignore
    const links: [number, number][] = [[0, 1], [0, 2], [1, 2], [2, 0], [3, 2], [3, 4], [3, 0]];
    const degree = (page: number) => links.filter(([source]) => source === page).length;
    let ranks = count(5).map(() => 1 / 5);
    for (let round = 0; round < rounds; round++) {
      const from = (page: number) => links.map(([s, target]) => (target === page ? ranks[s] / degree(s) : 0));
      ranks = count(5).map((page) => 0.15 / 5 + 0.85 * (sum(from(page)) + ranks[4] / 5));
    }
    const result = await pageRank((await engineOf()).parallelize(links, 2), 5, rounds);
    expectClose(await result.toArray(), ranks);
  });
}
