import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import * as library from "../../src/index.js";
import { scratchFolder } from "../scratch.js";

const { defaultEngine, DistributedMatrix, Matrix, Vector } = library;
const AsyncFunction = (async () => {}).constructor;
afterAll(() => defaultEngine().close());

it("every name in the table of the papers' operations runs", async () => {
  const page = readFileSync(new URL("../../docs/paper-names.md", import.meta.url), "utf8");
  const cells = page.split("\n").map((line) => line.split("|")[2] ?? "");
  // A single word names an option, or links to a page.
  const snippets = cells.flatMap((cell) => [...cell.matchAll(/`([^`]+)`/g)].map(([, code]) => code));
  const calls = snippets.filter((code) => !/^\w+$/.test(code));
  expect(calls.length).toBeGreaterThan(100);
  const path = join(scratchFolder(), "a.twm");
  for (const code of calls) {
    const M = Matrix.from([
      [2, 1],
      [1, 3],
    ]);
    const [A, B] = [DistributedMatrix.parallelize(M), DistributedMatrix.parallelize(M)];
    const names = {
      ...library,
      ...{ M, N: M.clone(), A, B, v: Vector.ones(2), w: Vector.ones(2), path, rowKeys: ["a", "b"] },
      ...{ i: 0, j: 1, m: 2, n: 2, x: 3, seed: 1, rows: 2, columns: 2, partitions: 1, f: (block) => block },
      ...{ dataset: A.toRows(), entries: A.toEntries(), blocks: A.toBlocks() },
    };
    const body = code.replace(/^const (\{.*?\}) = (.*)$/, "const $1 = $2; return Object.values($1)");
    const run = AsyncFunction(...Object.keys(names), body === code ? `return [${code}]` : body);
    const results = await run(...Object.values(names));
    if (!code.includes("save")) expect(results, code).not.toContain(undefined);
  }
});
