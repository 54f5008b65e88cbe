import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { scratchFolder } from "../scratch.js";
import { PRODUCT, tilewright } from "./run.js";

const FROZEN = readFileSync(new URL("../runtime/tuning-v1.json", import.meta.url), "utf8");

test("adds to a file, which generated code then uses", () => {
  const folder = scratchFolder({ "a.ts": PRODUCT, "t.json": FROZEN });
  const env = { TILEWRIGHT_TUNING: join(folder, "t.json") };
  const { status, stdout } = tilewright(folder, "tune a.ts --size 150 --budget 60", env);
  expect(stdout).toMatch(/^product: wasm, n = 150\n[^]*finalist, default[^]*same bits[^]*Saved 1 nest/);
  expect(status).toBe(0);
  const { entries } = JSON.parse(readFileSync(env.TILEWRIGHT_TUNING, "utf8"));
  expect(entries).toEqual([JSON.parse(FROZEN).entries[0], expect.objectContaining({ nest: "product" })]);

  expect(tilewright(folder, "build a.ts --out-dir out").status).toBe(0);
  const contents = `import { product } from "./out/a.js";
    const [c, a, b] = [0, 1, 2].map(() => new Float64Array(300 * 300));
    product(c, a, b, 300, 1);`;
  const alias = { "tilewright/runtime/v1": fileURLToPath(new URL("../../src/runtime/v1.ts", import.meta.url)) };
  const outfile = join(folder, "bundle.mjs");
  buildSync({ stdin: { contents, resolveDir: folder }, bundle: true, minify: true, format: "esm", alias, outfile });
  const { stderr } = spawnSync(process.execPath, [outfile], {
    env: { ...env, TILEWRIGHT_TRACE: "1" },
    encoding: "utf8",
  });
  expect(stderr).toMatch(/^tilewright: product: wasm, .*, tuned\n$/);
});

test.each(["{", '{"version": 2}'])("leaves alone a file that holds %s", (text) => {
  const folder = scratchFolder({ "a.ts": PRODUCT, "t.json": text });
  const run = tilewright(folder, "tune a.ts --out t.json");
  expect(run).toMatchObject({ status: 1, stderr: expect.stringMatching(/t\.json.*left as it is/) });
  expect(readFileSync(join(folder, "t.json"), "utf8")).toBe(text);
});

test("stops a function that never ends, and saves nothing", () => {
  const folder = scratchFolder({ "a.ts": PRODUCT.replace("void {", "void {\nwhile (n > 0) alpha++;") });
  const run = tilewright(folder, "tune a.ts --budget 1 --out t.json");
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining("product is not tuned: the budget ran out") });
  expect(readdirSync(folder)).toEqual(["a.ts"]);
});
