import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, describe, expect, test } from "vitest";
import { threads } from "../../src/index.js";
import { readDistributed } from "../../src/io/matrix/distributed.js";
import { readMatrix } from "../../src/io/matrix/read.js";
import { scanNumber } from "../../src/io/matrix/scanner.js";
import { writeMatrix } from "../../src/io/matrix/write.js";

const folder = mkdtempSync(join(tmpdir(), "tables-"));
afterAll(() => rmSync(folder, { recursive: true }));
let files = 0;
function save(content: string | Buffer): string {
  const path = join(folder, `${files++}.txt`);
  writeFileSync(path, content);
  return path;
}
let state = 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;

test("scanned numbers are rounded as Number rounds them", () => {
  const texts = ["9007199254740993", "9007199254740993.0000001", "1e23", "-0", "5e-324", "1e999", "0e-99", ".5", "5."];
  for (let count = 0; count < 40_000; count++) {
    const value = (random() - 0.5) * 10 ** Math.floor(count % 2 ? random() * 600 - 300 : random() * 20);
    texts.push(String(value), value.toExponential(18), value.toPrecision(1 + (count % 30)));
  }
  const into = new Float64Array(1);
  const isRight = (text: string) =>
    scanNumber(Buffer.from(`${text}\n`), 0, 46, into, 0) === text.length && Object.is(into[0], Number(text));
  expect(texts.filter((text) => !isRight(text))).toEqual([]);
});

const CLEAN = ",a,b\nx,1.5,2\nJosé,-3,4000.25\n";
const SAVED = {
  clean: CLEAN,
  units: CLEAN.replace("\n", "\n,(m),(kg)\n"),
  "mark and CRLF": `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
  CR: CLEAN.replaceAll("\n", "\r"),
  "UTF-16": Buffer.from(`\ufeff${CLEAN}`, "utf16le"),
  "Latin-1": Buffer.from(CLEAN, "latin1"),
  gzip: gzipSync(CLEAN),
  "decimal commas": "name;a;b\nx;1,5;2\nJosé;-3;4.000,25",
  "title, quotes and blank rows": 'Results,,\n\n"","a","b"\n"x",1.5,2\n,,\n"José","-3",4000.25\n',
  "R's header": "a b\nx  1.5 2\nJosé -3\t4000.25\n",
};
const REFUSED = [
  ["#DIV/0!,2\n3,4\n5,6\n", 1, 1, "--missing"],
  ["a,b\n1,2\n3,\n5,6\n", 3, 2, "--missing"],
  ["1,2\n3,4\n5,6,7\n", 3, 3, "--delimiter"],
  ["1,2\n3\n5,6\n", 2, 2, "--delimiter"],
  ["a,kind\n1,x\n2,y\n", 2, 2, "--drop-columns kind"],
  ["a;b\n1.234;2\n", 2, 1, "--decimal"],
  ["land,2001,2002\nx,1.5,2\ny,3,4\n", 1, 1, "--header"],
] as const;

describe("tables", () => {
  test.each(Object.entries(SAVED))("%s", async (_, content) => {
    const { matrix, rowNames, columnNames } = await readMatrix(save(content));
    expect(matrix.toArray().flat()).toEqual([1.5, 2, -3, 4000.25]);
    expect([rowNames, columnNames].join("|")).toBe("x,José|a,b");
  });

  test.each(REFUSED)("refuses %j", async (content, line, column, flag) => {
    await expect(readMatrix(save(content))).rejects.toMatchObject({
      place: { line, column },
      help: expect.stringContaining(flag),
    });
  });

  test.each([
    ["a,b\n1,\n3,NA\n5,6\n", { missing: 0 }, "1,0|3,0|5,6"],
    ["a,kind\n1,x\n2,y\n", { dropColumns: ["kind"] }, "1|2"],
    ["land,2001,2002\nx,1.5,2\n", { header: true }, "1.5,2"],
    ["2,2,red,white\n1,2,0\n3,4,1\n", {}, "1,2,0|3,4,1"],
    ["row,col,value\n1,1,5\n2,2,1\n2,2,2\n", {}, "5,0|0,3"],
    ["ann,tea,5\nbob,jam,3\n", { triplets: true }, "5,0|0,3"],
  ])("reads %j with %j", async (content, options, rows) => {
    expect((await readMatrix(save(content), options)).matrix.toArray().join("|")).toBe(rows);
  });
});

describe("readDistributed", () => {
  const engine = threads({ memoryLimit: 2 ** 22 });
  afterAll(() => engine.close());
  const lines = (count: number, line: (at: number) => string) =>
    Array.from({ length: count }, (_, at) => `${line(at)}\n`).join("");
  const table = `Title\n,a,b\n${lines(20_000, (at) => `r${at},${random()},${at}`)}`;
  const index = () => 1 + Math.floor(random() * 50);
  const market = `%%MatrixMarket matrix coordinate real symmetric\n50 50 9000\n${lines(9000, () => `${index()} ${index()} ${random()}`)}`;

  async function compare(path: string, inParts: boolean, options = {}) {
    const [whole, spread] = [await readMatrix(path, options), await readDistributed(path, { engine, ...options })];
    expect(JSON.stringify(await spread.matrix.toArray())).toBe(JSON.stringify(whole.matrix.toArray()));
    expect([spread.rowNames, spread.columnNames].join()).toBe([whole.rowNames, whole.columnNames].join());
    expect(spread.notes.some((note) => note.includes("one stream"))).toBe(!inParts);
  }

  test("a table in parts", () => compare(save(table), true));
  test("a transposed table", () => compare(save(table), true, { transpose: true }));
  test("entries in parts", () => compare(save(market), true));
  test("cells by column", () => compare(save("%%MatrixMarket matrix array real general\n3 2\n1\n2\n3\n4\n5\n6"), true));
  test("compressed entries", () => compare(save(gzipSync(market)), false));
  test("a table with an odd row", () => compare(save(`${table}last,NA,1\n`), false, { missing: 0 }));
  test("NPY in parts", async () => {
    await writeMatrix(join(folder, "a.npy"), (await readMatrix(save(table))).matrix);
    await compare(join(folder, "a.npy"), true);
  });
  test("errors name the line of the whole file", async () => {
    await expect(readDistributed(save(`${table}last,x,1\n`), { engine })).rejects.toMatchObject({
      place: { line: 20_003, column: 2 },
    });
  });
});
