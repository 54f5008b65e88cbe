import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../scratch.js";
import { tilewright } from "./run.js";

const cellsOf = (path: string) => [...new Float64Array(new Uint8Array(readFileSync(path).subarray(128)).buffer)];

test("writes distances, labels and a summary", () => {
  const folder = scratchFolder({ "g.csv": "from,to,km\nb,a,4\na,c,-1\nb,c,5\n" });
  const { status, stdout } = tilewright(folder, "paths g.csv --out out/d.npy");
  expect(status).toBe(0);
  expect(stdout).toContain("longest 4, from b to a");
  expect(cellsOf(join(folder, "out/d.npy"))).toEqual([0, 4, 3, Infinity, 0, -1, Infinity, Infinity, 0]);
  expect(readFileSync(join(folder, "out/d.labels.txt"), "utf8")).toBe("b\na\nc\n");
});

test("solves an undirected ring on the optimised path", () => {
  const n = 150;
  const folder = scratchFolder({ g: Array.from({ length: n }, (_, i) => `${i} ${(i + 1) % n}\n`).join("") });
  const { stderr } = tilewright(folder, "paths g --out d.npy --undirected", {
    TILEWRIGHT_FORCE: "1",
    TILEWRIGHT_TRACE: "1",
  });
  expect(stderr).toMatch(/^tilewright: shortestPaths: (native|wasm),/m);
  const gaps = Array.from({ length: n * n }, (_, at) => Math.abs(Math.floor(at / n) - (at % n)));
  expect(cellsOf(join(folder, "d.npy"))).toEqual(gaps.map((gap) => Math.min(gap, n - gap)));
});

test.each([
  ["from,to,w\ns,a,1\na,b,2\nb,c,-4\nc,a,1\nc,s,9", "a -> b -> c -> a is a negative cycle of weight -1"],
  ["p sp 2 1\na 2 2 -3", "2 -> 2 is a negative cycle of weight -3"],
])("names a negative cycle and writes nothing (%#)", (g, message) => {
  const folder = scratchFolder({ g });
  expect(tilewright(folder, "paths g --out d.npy")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(message),
  });
  expect(readdirSync(folder)).toEqual(["g"]);
});

test("labels do not overwrite the graph", () => {
  const folder = scratchFolder({ "d.labels.txt": "1 2\n" });
  expect(tilewright(folder, "paths d.labels.txt --out d.npy").stderr).toContain("would overwrite the input");
  expect(readdirSync(folder)).toEqual(["d.labels.txt"]);
});
