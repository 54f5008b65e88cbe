import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../scratch.js";
import { HISTOGRAM, PRODUCT, tilewright } from "./run.js";

test("--check passes after a build, and reports drift without mending it", () => {
  const folder = scratchFolder({ "a.ts": PRODUCT });
  expect(tilewright(folder, "build a.ts --out-dir out --strict --emit-wat").status).toBe(0);
  expect(readdirSync(join(folder, "out"))).toEqual([
    "a.kernels.ts",
    expect.stringMatching(/\.(ts|wat)$/),
    expect.stringMatching(/\.(ts|wat)$/),
  ]);
  expect(tilewright(folder, "build a.ts --out-dir out --check").status).toBe(0);
  appendFileSync(join(folder, "out/a.ts"), "// edited\n");
  const drift = tilewright(folder, "build a.ts --out-dir out --check");
  expect(drift).toMatchObject({ status: 1, stderr: expect.stringContaining("out/a.ts is out of date") });
  expect(readFileSync(join(folder, "out/a.ts"), "utf8")).toContain("// edited");
});

test("a nest that stays as written gets a code frame, and fails only --strict", () => {
  const folder = scratchFolder({ "a.ts": HISTOGRAM });
  expect(tilewright(folder, "build a.ts --out-dir out --strict").status).toBe(1);
  expect(existsSync(join(folder, "out"))).toBe(false);
  const { status, stderr } = tilewright(folder, "build a.ts --out-dir out");
  expect(status).toBe(0);
  expect(stderr).toMatch(/^a\.ts:4:\d+ TW\d+ .+\n {2}4 \| +total\[bucket.+\n {4}\| +\^+\n {2}help: /m);
});

test.each([
  ["a type error", { "a.ts": PRODUCT, "b.ts": 'export const n: number = "";' }, "a.ts b.ts --out-dir out", "b.ts:1:14"],
  ["one base name", { "a.ts": PRODUCT, "x/a.ts": PRODUCT }, "a.ts x/a.ts --out-dir out", "would both write"],
  ["output over input", { "a.ts": PRODUCT }, "a.ts --out-dir .", "would overwrite the input"],
])("%s stops the build, and nothing is written", (_name, files, rest, message) => {
  const folder = scratchFolder(files);
  const before = readdirSync(folder);
  expect(tilewright(folder, `build ${rest}`)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(readdirSync(folder)).toEqual(before);
  expect(readFileSync(join(folder, "a.ts"), "utf8")).toBe(PRODUCT);
});

test("a missing libisl gets its install command", () => {
  const run = tilewright(scratchFolder({ "a.ts": PRODUCT }), "build a.ts --out-dir out", {
    TILEWRIGHT_ISL: "absent.so",
  });
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining("install") });
});

test("explain prints to standard output", () => {
  const run = tilewright(scratchFolder({ "a.ts": PRODUCT }), "explain a.ts");
  expect(run).toMatchObject({ status: 0, stdout: expect.stringContaining("product") });
});
