import { createWriteStream, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { gzipSync } from "node:zlib";
import { afterAll, describe, expect, it } from "vitest";
import { ZipFile } from "yazl";
import { DistributedMatrix, Matrix, readMatrix, saveMatrix, threads, writeMatrix } from "../../src/index.js";

const folder = mkdtempSync(join(tmpdir(), "matrix-files-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
const cells = async (path, options?) => (await readMatrix(path, options)).matrix.toArray();
const market = (kind, body) => file("a.mtx", `%%MatrixMarket matrix ${kind}\n${body}`);
function npy(descr, shape, data, fortran = "False") {
  const header = `{'descr': ${descr}, 'fortran_order': ${fortran}, 'shape': ${shape}, }\n`;
  return Buffer.concat([
    Buffer.from("\x93NUMPY\x01\x00", "latin1"),
    Buffer.of(header.length, 0),
    Buffer.from(header),
    Buffer.from(data),
  ]);
}
const small = (...values) => npy("'|i1'", `(${values.length},)`, values);
async function npz(members) {
  const zip = new ZipFile();
  for (const name in members) zip.addBuffer(members[name], `${name}.npy`, { compress: false });
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(join(folder, "a.npz")));
  return join(folder, "a.npz");
}
const sparse = (format, members) => npz({ format: npy("'|S3'", "()", format), shape: small(2, 2), ...members });

describe("Matrix Market", () => {
  it("sums duplicates and mirrors triangles", async () => {
    expect(String(await cells(market("coordinate real general", "1 2 3\n1 2 1\n1 1 5\n1 2 .5")))).toBe("5,1.5");
    expect(String(await cells(market("coordinate pattern symmetric", "2 2 1\n2 1\n")))).toBe("0,1,1,0");
    expect(String(await cells(market("array integer skew-symmetric", "2 2\n3\n")))).toBe("0,-3,3,0");
  });

  it.each(["\n", "\r\n", "\r"])("scans numbers as Number does, with lines that end in %j", async (end) => {
    const texts = Array.from({ length: 30000 }, (_, at) =>
      (Math.sin(at) * 10 ** ((at % 61) - 30)).toPrecision(1 + (at % 19)),
    );
    expect((await cells(market("array real general", ["1 30000", ...texts].join(end))))[0]).toEqual(texts.map(Number));
  });

  it.each([
    ["coordinate complex general", "1 1 1\n1 1 1 1\n", /complex/],
    ["coordinate real general", "9 9 999999999\n1 1 1\n", /:2: .*too short/],
    ["coordinate real general", "9999999999 9 0\n", /the limit is/],
    ["coordinate real general", `2 2 41\n${"1 1 1\n".repeat(40)}3 1 1\n`, /:43: row 3 is outside/],
  ])("refuses a bad %s file", (kind, body, message) => expect(cells(market(kind, body))).rejects.toThrow(message));
});

describe("NumPy", () => {
  it.each([
    ["'>i2'", "(1L,)", "fffe", [[-2]]],
    ["'<f2'", "(2,)", "00c10100", [[-2.5], [2 ** -24]]],
    ["'<f16'", "(1,)", "00000000000000c0ff3f000000000000", [[1.5]]],
    ["'<f16'", "(1,)", "0000000000000000000000000080ff3f", [[1.5]]],
    ["[('a', '|b1'), ('', '|V1'), ('b', '|u1')]", "(1,)", "0109ff", [[1, 255]]],
  ])("reads %s", async (descr, shape, hex, expected) => {
    expect(await cells(file("any", gzipSync(npy(descr, shape, Buffer.from(hex, "hex")))))).toEqual(expected);
  });

  it("reads Fortran order", async () => {
    expect(String(await cells(file("a.npy", npy("'|u1'", "(2, 3)", [1, 2, 3, 4, 5, 6], "True"))))).toBe("1,3,5,2,4,6");
  });

  it.each([
    [npy("'|O'", "(1,)", [0]), /pickled/],
    [npy("'<f8'", "(99999, 99999)", [0]), /too short/],
    [gzipSync(npy("'|u1'", "(1,)", Buffer.alloc(1 << 20))), /more data than the header/],
  ])("refuses bad array %#", (bytes, message) => expect(cells(file("a.npy", bytes))).rejects.toThrow(message));

  it("keeps to the memory limit", () =>
    expect(cells(file("a.npy", small(1, 2)), { memoryLimit: 8 })).rejects.toThrow(/the limit is 8 bytes/));

  it.each([
    ["csr", { indptr: small(0, 3, 3), indices: small(1, 0, 1), data: small(1, 2, 3) }, "2,4,0,0"],
    ["csc", { indptr: small(0, 3, 3), indices: small(1, 0, 1), data: small(1, 2, 3) }, "2,0,4,0"],
    ["coo", { row: small(1), col: small(0), data: small(7) }, "0,0,7,0"],
    ["bsr", { indptr: small(0, 1), indices: small(1), data: npy("'|i1'", "(1, 2, 1)", [1, 2]) }, "0,1,0,2"],
    ["dia", { offsets: small(1), data: npy("'|i1'", "(1, 2)", [1, 2]) }, "0,2,0,0"],
  ])("reads SciPy's %s", async (format, members, expected) =>
    expect(String(await cells(await sparse(format, members)))).toBe(expected),
  );

  it("refuses an index out of range, several arrays and a changed byte", async () => {
    await expect(cells(await sparse("coo", { row: small(2), col: small(0), data: small(7) }))).rejects.toThrow(
      /outside/,
    );
    const path = await npz({ a: small(1), b: small(88, 89, 90) });
    await expect(cells(path)).rejects.toThrow(/2 arrays/);
    expect(await cells(path, { array: "a" })).toEqual([[1]]);
    const bytes = readFileSync(path);
    bytes[bytes.indexOf("XYZ")]++;
    await expect(cells(file("b.npz", bytes), { array: "b" })).rejects.toThrow(/checksum/);
  });
});

it("reads graphs as adjacency matrices", async () => {
  expect(String(await cells(file("g", "p sp 2 3\na 1 2 4\na 1 2 1\na 2 2 3\n")))).toBe("0,5,0,3");
  const { matrix, rowNames } = await readMatrix(file("g.edges", "7 9\n"), { undirected: true });
  expect([String(matrix.toArray()), rowNames]).toEqual(["0,1,1,0", ["7", "9"]]);
});

describe("writing", () => {
  const matrices = [Matrix.random(23, 5, { seed: 1 }), Matrix.random(23, 5, { seed: 2, density: 0.05 })];

  it.each(["npy", "npz", "mtx", "csv", "tsv", "mtx.gz", "npz.gz"])("round-trips .%s", async (extension) => {
    for (const matrix of matrices) {
      await writeMatrix(join(folder, `out.${extension}`), matrix);
      expect(await cells(join(folder, `out.${extension}`))).toEqual(matrix.toArray());
    }
  });

  it("writes a distributed matrix in order", async () => {
    const engine = threads();
    try {
      for (const matrix of matrices) {
        for (const name of ["d.npy", "d.npz", "d.mtx"]) {
          await writeMatrix(
            join(folder, name),
            DistributedMatrix.parallelize(matrix, { engine, layout: "rows", blockSize: 2 }),
          );
          expect(await cells(join(folder, name))).toEqual(matrix.toArray());
        }
      }
    } finally {
      await engine.close();
    }
  }, 20_000);

  it("reads saved matrices", async () => {
    for (const matrix of matrices) {
      await saveMatrix(matrix, join(folder, "saved"));
      expect(await cells(join(folder, "saved"), { transpose: true })).toEqual(matrix.T.toArray());
    }
  });

  it("keeps names as text, and leaves nothing behind when it refuses", async () => {
    const path = join(folder, "names.csv");
    await writeMatrix(path, Matrix.from([[-0, 1e21]]), { rowNames: ["=1+1"], columnNames: ['a,"b"', "-2"] });
    expect(readFileSync(path, "utf8")).toBe(`,"a,""b""",-2\n'=1+1,-0,1e+21\n`);
    const before = readdirSync(folder);
    await expect(writeMatrix(join(folder, "x.xlsx"), matrices[0])).rejects.toThrow(/which format/);
    expect(readdirSync(folder)).toEqual(before);
  });
});
