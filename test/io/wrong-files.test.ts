// Files that are not what their names say, or that came by a rough road.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { Matrix, saveMatrix } from "../../src/index.js";
import { readMatrix } from "../../src/io/matrix/read.js";
import { writeMatrix } from "../../src/io/matrix/write.js";
import { readGraph } from "../../src/io/read-graph.js";
import { scratchFolder } from "../scratch.js";

function save(name: string, content: string | Buffer): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

const POINTER = `version https://git-lfs.github.com/spec/v1\noid sha256:${"4d".repeat(32)}\nsize 12345\n`;
const binary = (start: string): Buffer => Buffer.from(start + "\0".repeat(9), "latin1");

test.each([
  ["a.csv", "a Git LFS pointer", POINTER],
  ["a.npz", "a Git LFS pointer", POINTER],
  ["a.mtx", "a web page", "\n<!DOCTYPE html>\n<html>Error 404</html>\n"],
  ["a.csv.gz", "gzip data inside gzip", gzipSync(gzipSync("1,2\n"))],
  ["a.parquet", "a Parquet file", binary("PAR1\x15")],
  ["a.h5", "an HDF5 file", binary("\x89HDF\r\n\x1a\n")],
  ["a.mat", "a MATLAB file", binary("MATLAB 5.0 MAT-file")],
])("says that %s is %s", async (name, kind, content) => {
  const path = save(name, content);
  await expect(readMatrix(path)).rejects.toThrow(`${path}: this is ${kind}`);
  await expect(readGraph(path)).rejects.toThrow(`${path}: this is ${kind}`);
});

test("names LIBSVM's format, and quotes a stray line", async () => {
  await expect(readMatrix(save("a", "1 1:0.5 3:2\n-1 2:1.5\n"))).rejects.toThrow("a:1: this looks like LIBSVM's");
  await expect(readMatrix(save("a", "1,2\n3,4\n```\n"))).rejects.toThrow('a:3:2: this row has 1 cell, "```", but');
});

test("leaves a binary file that was copied as text to its own reader", async () => {
  const [saved, array] = ["a.twm", "a.npy"].map((name) => save(name, ""));
  await saveMatrix(Matrix.eye(2), saved);
  writeFileSync(saved, readFileSync(saved, "latin1").replaceAll("\n", "\r\n"), "latin1");
  await expect(readMatrix(saved)).rejects.toThrow("saved matrix");
  await writeMatrix(array, Matrix.eye(2));
  writeFileSync(array, readFileSync(array, "latin1"), "utf8");
  await expect(readMatrix(array)).rejects.toThrow("does not start as an NPY array does");
});

test("passes over Finder's members of an archive", async () => {
  const path = save("a.npz", "");
  await writeMatrix(path, Matrix.eye(2));
  const archive = readFileSync(path);
  const [index, end] = ["PK\x01\x02", "PK\x05\x06"].map((mark) => archive.lastIndexOf(mark, undefined, "latin1"));
  // A second entry in the index, for the same bytes.
  const name = Buffer.from("__MACOSX/._arr_0.npy");
  const entry = Buffer.concat([archive.subarray(index, index + 46), name]).fill(0, 30, 34);
  entry.writeUInt16LE(name.length, 28);
  const trailer = Buffer.from(archive.subarray(end));
  for (const count of [8, 10]) trailer.writeUInt16LE(2, count);
  trailer.writeUInt32LE(end - index + entry.length, 12);
  writeFileSync(path, Buffer.concat([archive.subarray(0, end), entry, trailer]));
  expect((await readMatrix(path)).matrix.toArray()).toEqual(Matrix.eye(2).toArray());
});

test("takes the order of triplets from their header", async () => {
  const path = save("a.csv", "value;column;row\n1,5;2;1\n7;3;2\n-4;1;2\n");
  expect((await readMatrix(path)).notes).toEqual([expect.stringContaining("pass --triplets")]);
  expect((await readMatrix(path, { triplets: true })).matrix.toArray()).toEqual([
    [0, 1.5, 0],
    [-4, 0, 7],
  ]);
});
