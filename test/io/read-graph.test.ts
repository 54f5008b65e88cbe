import { join } from "node:path";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { readGraph, type ReadGraphOptions } from "../../src/io/read-graph.js";
import { scratchFolder } from "../scratch.js";

const _ = Infinity;

async function read(content: string | Uint8Array, options: ReadGraphOptions = {}) {
  const notes: string[] = [];
  const path = join(scratchFolder({ g: content }), "g");
  const graph = await readGraph(path, { ...options, onNote: (note) => notes.push(note) });
  return { labels: graph.labels, weights: graph.weights.map((row) => [...row]), notes: notes.join("\n") };
}

const market = (banner: string, body: string) => `%%MatrixMarket matrix ${banner}\n% a comment\n${body}`;

describe("an edge list as people save it", () => {
  const clean = "from,to,km\nZürich,São Paulo,9600.5\nSão Paulo,Lima,2.25\n";
  const german = clean.replaceAll(",", ";").replaceAll(".", ",");
  // prettier-ignore
  const expected = { labels: ["Zürich", "São Paulo", "Lima"], weights: [[0, 9600.5, _], [_, 0, 2.25], [_, _, 0]] };

  test.each<[string, string | Uint8Array]>([
    ["plain", clean],
    ["gzip", gzipSync(clean)],
    ["a byte-order mark", `\ufeff${clean}`],
    ["UTF-16 with a mark, gzipped", gzipSync(iconv.encode(clean, "utf-16be", { addBOM: true }))],
    ["UTF-16 without a mark", iconv.encode(clean, "utf-16le")],
    ["Windows-1252", iconv.encode(clean, "windows-1252")],
    ["decomposed accents", clean.replace("São", "São".normalize("NFD"))],
    ["a no-break space", clean.replace("São Paulo", "São\u00a0Paulo")],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["CR", clean.replaceAll("\n", "\r")],
    ["no final newline", clean.trim()],
    ["tabs", clean.replaceAll(",", "\t")],
    ["semicolons and decimal commas", german],
    ["thousands separators", german.replace("9600", "9.600")],
    ["Excel's sep line", `sep=;\n${german}`],
    ["quotes and spaces", clean.replace(/[^,\n]+/g, ' "$&" ')],
    ["blank rows", clean.replaceAll("\n", "\n\n,,\n")],
    ["a title", `Routes in 2020,,\n\n${clean}`],
    ["two files joined", `${clean}\ufeff${clean}`],
    ["no header", clean.slice(clean.indexOf("\n") + 1)],
    ["columns in another order", "km,to,from\n9600.5,São Paulo,Zürich\n2.25,Lima,São Paulo"],
    ["row numbers", ",a,b,c\n0,Zürich,São Paulo,9600.5\n1,São Paulo,Lima,2.25"],
    ["R's write.table", '"from" "to" "km"\n"1" "Zürich" "São Paulo" 9600.5\n"2" "São Paulo" "Lima" 2.25'],
    ["numbered columns", clean.replace("from,to,km", "0,1,2")],
    ["a column of remarks", 'a,b,why,c\nZürich,São Paulo,"far,\nreally",9600.5\nSão Paulo,Lima,,2.25'],
  ])("%s", async (_name, content) => {
    expect(await read(content)).toMatchObject(expected);
  });

  test("characters and CRLF that straddle chunks", async () => {
    const rows = `from,to\r\n${"é€,ü\r\n".repeat(300_000)}oops\r\n`;
    await expect(read(rows)).rejects.toThrow("g:300002:2: a node is missing");
    expect((await read(rows.replace("oops", ""))).labels).toEqual(["é€", "ü"]);
  });

  test("assumptions are noted", async () => {
    expect((await read(iconv.encode(clean, "windows-1252"))).notes).toContain("read as Windows-1252");
    expect((await read(clean)).notes).toContain('weights come from column "km"');
    expect((await read(`${clean}lima,Zürich,1`)).notes).toContain('"Lima" and "lima" look alike');
    expect((await read("# Undirected graph\n1 2")).notes).toContain("--undirected");
  });

  test("integer nodes ascend, and the lightest parallel edge counts", async () => {
    // prettier-ignore
    expect(await read("# SNAP\n10 9 5\n10\t9 3\n10.0 9 4\n2 2 7\n")).toMatchObject({
      labels: ["2", "9", "10"],
      weights: [[0, _, _], [_, 0, _], [_, 3, 0]],
    });
  });

  test("integers too large for a float stay apart", async () => {
    expect((await read("9007199254740993 9007199254740992")).labels).toEqual(["9007199254740992", "9007199254740993"]);
  });
});

test.each<[string, string, ReadGraphOptions, object]>([
  ["a;b;1.234\nb;a;2", "--decimal", { decimal: "," }, { weights: [[0, 1234], [2, 0]] }],
  ['a,b,"1,234"\nb,a,2', "--decimal", { decimal: "." }, { weights: [[0, 1234], [2, 0]] }],
  ["x,y\na,b", "--header", { header: true }, { labels: ["a", "b"] }],
  ["x,y\na,b", "--no-header", { header: false }, { labels: ["x", "y", "a", "b"] }],
  ["from,to,km,min\na,b,3,4", "--weight", { weight: "min" }, { weights: [[0, 4], [_, 0]] }],
  ["1 2 3 4", "--unweighted", { unweighted: true, undirected: true }, { weights: [[0, 1], [1, 0]] }],
  ["from,to\na,b\n#c,a", "--no-comments", { comments: false }, { labels: ["a", "b", "#c"] }],
  ["1:2\n2:3", "--delimiter", { delimiter: ":" }, { labels: ["1", "2", "3"] }],
])("the ambiguous %j is settled by %s", async (content, flag, options, expected) => {
  await expect(read(content)).rejects.toMatchObject({ help: expect.stringContaining(flag) });
  expect(await read(content, options)).toMatchObject(expected);
}); // prettier-ignore

test.each([
  [market("coordinate real general", "2 2 3\n1 2 .5\n1 2 7\n2 1 0"), [[0, 0.5], [0, 0]]],
  [market("coordinate pattern symmetric", "3 3 1\n2 1"), [[0, 1, _], [1, 0, _], [_, _, 0]]],
  [market("coordinate integer skew-symmetric", "2 2 1\n2 1 4"), [[0, -4], [4, 0]]],
  [market("array real general", "2 2\n9\n1D1\n0\n9"), [[0, _], [10, 0]]],
  [market("array real symmetric", "3 3\n0\n1\n2\n0\n3\n0"), [[0, 1, 2], [1, 0, 3], [2, 3, 0]]],
  [market("array real skew-symmetric", "3 3\n1\n2\n3"), [[0, -1, -2], [1, 0, -3], [2, 3, 0]]],
  ["c roads\np sp 3 3\na 3 1 8\na 3 1 6\na 2 2 -1\n", [[0, _, _], [_, -1, _], [6, _, 0]]],
])("numbered nodes keep their order in %j", async (content, weights) => {
  expect(await read(content)).toEqual({ weights, labels: undefined, notes: "" });
}); // prettier-ignore

test.each<[string | Uint8Array, string]>([
  ["\n", "g: this file is empty"],
  ["from,to\n", "g: this file holds no edges"],
  ["from,to,w\na,b,1\nb,c,NA", 'g:3:3: the weight "NA" is not a number'],
  ["from,to,w\na,b,5 km", 'g:2:3: the weight "5 km" is not a number'],
  ["1 2 3\n2 3 4\n3 4", "g:3:3: the weight is missing"],
  ["1 2\n2 3\n3 4 5", "g:3: this row has 3 fields"],
  ["1;2;1,5\n2;3;2.5", 'g:2:3: "2.5" does not use the decimal mark'],
  ["from,to,w\na,b,1,5\nb,c,2,5", "g:1: the header names 3 columns, but the rows have 4"],
  ["1 2 -inf", "g:1:3: an edge weighs minus infinity"],
  ['from,to\n"a,b\nc,d', "g:2: a quote opens here"],
  [market("coordinate complex general", "1 1 0"), "g:1: complex matrices are not supported"],
  [market("coordinate real general", "2 3 0"), "g:3: this matrix is 2 by 3"],
  [market("coordinate real general", "2 2 1\n0 1 5"), "g:4: row 0 is outside 1 to 2"],
  [market("coordinate real general", "2 2 2\n1 1 5"), "g:4: the file ends after 1 of the 2 entries"],
  [market("coordinate pattern general", "2 2 1\n1 1\n1 2"), "g:5: line 3 promises 1 entries"],
  [
    market("coordinate real general", "9000000 9000000 1"),
    "g:3: this graph has 9,000,000 nodes, so its distances need 1.2 PiB",
  ],
  ["p max 2 1\na 1 2 3", "g:1: expected a shortest-path problem line"],
  ["p sp 2 1\na 1 3 3", "g:2: node 3 is outside 1 to 2"],
  ["p sp 2 2\na 1 2 3", "g:2: the file ends after 1 of the 2 arcs"],
  [gzipSync("1 2\n".repeat(99)).subarray(0, 20), "g: the gzip data is damaged or cut short"],
  [Buffer.from("PK\x03\x04rest"), "g: this is a ZIP archive"],
])("a malformed file is refused with its place (%#)", async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test("an edge list that is too large is refused before its end", async () => {
  const chain = Array.from({ length: 500_000 }, (_, node) => `${node} ${node + 1}\n`).join("");
  await expect(read(`${chain}malformed`)).rejects.toThrow("has at least 500,001 nodes");
  await expect(read("1 2\n3 4", { memoryLimit: 255 })).rejects.toThrow("need 256 bytes");
});
