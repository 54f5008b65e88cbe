import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { barChart } from "../../src/cli/html/charts.js";
import { readMatrix } from "../../src/io/matrix/read.js";
import { scratchFolder } from "../scratch.js";
import { tilewright } from "./run.js";

// The columns are orthogonal and have mean 0, so their norms, 6, 4 and 2, are the singular values.
const ROWS = "ann,2,3,1\nbob,2,-3,-1\ncy,-2,3,-1\ndi,-2,-3,1\n";
const TABLE = `name,height,weight,age\n${ROWS}`;

const near = (values: number[]) => values.map((value) => expect.closeTo(value, 9));
const text = (folder: string, name: string) => readFileSync(join(folder, name), "utf8");
const read = (folder: string, name: string) => readMatrix(join(folder, name));

function json(folder: string, commandLine: string) {
  const { status, stdout, stderr } = tilewright(folder, `${commandLine} --json`);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test.each(["", "--memory-limit 16M"])("svd %s saves named factors whose product is the input", async (flags) => {
  const folder = scratchFolder({ "t.csv": TABLE });
  const { singularValues } = json(folder, `svd t.csv --rank 3 --out f --report f/r.html ${flags}`);
  expect(singularValues).toEqual(near([6, 4, 2]));
  const [U, S, V, A] = await Promise.all(["f/U.csv", "f/S.csv", "f/V.csv", "t.csv"].map((name) => read(folder, name)));
  expect([U.rowNames, V.rowNames]).toEqual([A.rowNames, ["height", "weight", "age"]]);
  expect(U.matrix.mul(S.matrix.T).mmul(V.matrix.T).sub(A.matrix).norm()).toBeLessThan(1e-9);
  expect(text(folder, "f/r.html").match(/<circle/g)).toHaveLength(4);
});

test("pca gives variances, and names the column that leads each component", () => {
  const folder = scratchFolder({ "t.csv": TABLE });
  expect(json(folder, "pca t.csv --rank 2")).toMatchObject({
    explainedVariance: near([12, 16 / 3]),
    explainedVarianceRatio: near([36 / 56, 16 / 56]),
  });
  expect(json(folder, "pca t.csv --rank 2 --scale").explainedVariance).toEqual(near([1, 1]));
  expect(tilewright(folder, "pca t.csv --rank 2 --out f --out-format npy").stdout).toMatch(
    /PC1 +12 +64.29% +64.29% +weight/,
  );
  expect(text(folder, "f/rows.labels.txt")).toBe("ann\nbob\ncy\ndi\n");
});

test("cx and cur choose the columns with leverage", async () => {
  const folder = scratchFolder({ "t.csv": TABLE });
  const found = json(folder, "cx t.csv --rank 2 --columns 2 --method top");
  expect(found.columns.sort()).toEqual([0, 1]);
  expect(found).toMatchObject({
    leverageScores: near([1, 1, 0]),
    relativeError: expect.closeTo(Math.sqrt(4 / 56), 9),
  });
  expect(json(folder, "cur t.csv --rank 3 --columns 3 --rows 4 --method top --out f").rows).toHaveLength(4);
  const [C, U, R, A] = await Promise.all(["f/C.csv", "f/U.csv", "f/R.csv", "t.csv"].map((name) => read(folder, name)));
  expect(C.matrix.mmul(U.matrix).mmul(R.matrix).sub(A.matrix).norm()).toBeLessThan(1e-9);
});

test.each(["", "--engine threads"])("convert and multiply %s", async (flags) => {
  const folder = scratchFolder({ "t.csv": TABLE });
  expect(tilewright(folder, `convert t.csv a.npy --transpose --drop-columns age ${flags}`).status).toBe(0);
  expect(tilewright(folder, `multiply a.npy t.csv --out c.csv ${flags}`).stdout).toBe("wrote c.csv: 2 by 3\n");
  const { matrix, columnNames } = await read(folder, "c.csv");
  expect(matrix.toArray().flat()).toEqual([16, 0, 0, 0, 36, 0]);
  expect(columnNames).toEqual(["height", "weight", "age"]);
});

test("names stay text on the page, in CSV and on the terminal", () => {
  const folder = scratchFolder({ "t.csv": `name,<script>x</script>,=1+A1,a\u001b[2Jb\n${ROWS}` });
  const { stdout } = tilewright(folder, "cx t.csv --rank 3 --columns 3 --method top --out f --report r.html");
  expect(stdout).toContain("a [2Jb");
  expect(text(folder, "r.html")).toContain("&#60;script&#62;x");
  expect(text(folder, "r.html")).not.toMatch(/<script|https?:|NaN/);
  expect(text(folder, "f/C.csv")).not.toMatch(/(^|,)"?=/m);
});

test("a chart of a million values stays small, and keeps a lone peak", () => {
  const values = new Float64Array(1e6).fill(1);
  values[654_321] = 7;
  const svg = barChart({ values, titles: ["x", "y"], first: 0, nameOf: (at) => `c${at}` }).text;
  expect(svg.length).toBeLessThan(60_000);
  expect(svg).toContain("c654321: 7");
});

test.each([
  ["svd t.csv --rank 4 --out f", 1, "give --rank 3 or less"],
  ["cx t.csv --rank 1 --columns 9 --out f", 1, "give --columns 3 or less"],
  ["pca gap.csv --rank 1 --out f --report r.html", 1, "gap.csv:3:2"],
  ["pca none.csv --rank 1", 1, "none.csv: cannot read this file"],
  ["multiply t.csv t.csv --out c.npy", 1, "needs 3 rows"],
  ["convert t.csv t.csv", 1, "overwrite the input"],
  ["svd t.csv --rank 1.5", 2, "whole number from 1"],
  ["svd t.csv", 2, "--rank"],
  ["svd t.csv --rank 1 --master local", 2, "needs --engine spark"],
])("%s exits with %i and writes nothing", (commandLine, status, message) => {
  const folder = scratchFolder({ "t.csv": TABLE, "gap.csv": "a,b\n1,2\n3,\n5,6\n" });
  expect(tilewright(folder, commandLine)).toEqual({ status, stdout: "", stderr: expect.stringContaining(message) });
  expect(readdirSync(folder).sort()).toEqual(["gap.csv", "t.csv"]);
});
