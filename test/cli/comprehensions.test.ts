import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { scratchFolder } from "../scratch.js";
import { tilewright } from "./run.js";

const IMPORTS = 'import { matrix, scalar, tiled, vector, type DenseMatrix, type TiledArray } from "tilewright";\n';

test("an invalid comprehension, and under --strict an untranslated one, leaves nothing written", () => {
  const folder = scratchFolder({
    "bad.ts": IMPORTS + "export const f = (v: number[]) => vector(2)`[ (i, y) |\n  (i, x) <- ${v} ]`;",
    "vague.ts": IMPORTS + "export const f = (v: number[] | TiledArray<1>) => scalar`+/[ x | (i, x) <- ${v} ]`;",
  });
  const bad = tilewright(folder, "build bad.ts --out-dir out");
  expect(bad).toMatchObject({ status: 1, stderr: expect.stringMatching(/^bad\.ts:2:51 TW301 .*y is not bound/) });
  const vague = tilewright(folder, "build vague.ts --out-dir out --strict");
  expect(vague).toMatchObject({ status: 1, stderr: expect.stringContaining("TW302") });
  expect(readdirSync(folder)).toEqual(["bad.ts", "vague.ts"]);
});

test("verify compares comprehensions with the interpreter, by their cells", () => {
  const source = [
    "export const flip = (A: DenseMatrix, n: number) => matrix(n, n)`[ ((j, i), a) | ((i, j), a) <- ${A} ]`;",
    "export const sums = (A: TiledArray<2>, n: number) => tiled(n)`[ (i, +/a) | ((i, j), a) <- ${A}, group by i ]`;",
    "export const moved = (n: number) => tiled(n)`[ (i, ${import.meta.url.length}) | i <- 0 until ${n} ]`;",
  ];
  const { status, stdout } = tilewright(scratchFolder({ "a.ts": IMPORTS + source.join("\n") }), "verify a.ts");
  expect(stdout).toMatch(/flip: same bits in \d+ runs, [1-9]\d+ of them/);
  expect(stdout).toMatch(/sums: same values .* differ by rounding/);
  expect(stdout).toMatch(/moved: DIFFERS: .* result\[0\] is/);
  expect(status).toBe(1);
});
