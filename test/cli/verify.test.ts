import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { scratchFolder } from "../scratch.js";
import { HISTOGRAM, PRODUCT, tilewright } from "./run.js";

test("counts optimised runs, through helpers and relative imports, and leaves no file", () => {
  const folder = scratchFolder({
    "count.ts": "let calls = 0;\nexport const count = (): number => ++calls;\n",
    "a.ts": `import { count } from "./count.js";
      ${PRODUCT.replace("export ", "")}
      export function square(a: Float64Array, size: number) {
        const c = new Float64Array(size * size);
        product(c, a, a, size, 0.1);
        return { c, calls: count(), luck: Math.random() };
      }`,
  });
  const { status, stdout } = tilewright(folder, "verify a.ts");
  expect(stdout).toMatch(/^a\.ts: square: same bits in \d+ runs, [1-9]\d+ of them on the optimised path\n$/);
  expect(status).toBe(0);
  expect(readdirSync(folder)).toEqual(["a.ts", "count.ts"]);
});

test("verify and tune follow the tsconfig's aliases, and imports that only a bundler resolves", () => {
  const folder = scratchFolder({
    "tsconfig.json": '{ "extends": "./config/base.json" }',
    "config/base.json": '{ "compilerOptions": { "paths": { "@/*": ["../lib/*"] } } }',
    "lib/grid.ts": 'export type Grid = Float64Array;\nexport { count } from "@/count";',
    "lib/count/index.ts": `import data from "../data.json";
      let calls = 0;
      export const count = (): number => (calls += data.step);`,
    "lib/data.json": '{ "step": 2 }',
    "a.ts": `import { count, type Grid } from "@/grid";
      ${PRODUCT.replaceAll("Float64Array", "Grid").replace("void {", "void {\nalpha += count() % 2;")}`,
  });
  expect(tilewright(folder, "verify a.ts")).toMatchObject({ status: 0, stdout: expect.stringContaining("same bits") });
  // The smallest size ends the search as soon as the module has loaded and run.
  expect(tilewright(folder, "tune a.ts --size 1 --out t.json").stderr).toContain("at n = 1 the source loop runs");
});

test("claims no success for a difference, an unreached nest or an endless loop", () => {
  const variant = (name: string, first: string) =>
    PRODUCT.replace("product", name).replace("void {", `void {\n${first}`);
  const source = [
    variant("moved", "if (n > 0) c[0] = import.meta.url.length;"),
    variant("picky", 'if (n !== 1234) throw new RangeError("wrong size");'),
    variant("endless", "while (n === 2) alpha++;"),
  ].join("\n");
  const { status, stdout } = tilewright(scratchFolder({ "a.ts": source }), "verify a.ts --timeout 3");
  expect(stdout).toMatch(/moved: DIFFERS: with n = 4 .* c\[0\] is/);
  expect(stdout).toMatch(/picky: NOT VERIFIED: .*the source throws RangeError: wrong size/);
  expect(stdout).toMatch(/endless: NOT VERIFIED: the source, with n = 2 .* did not end in 3 s/);
  expect(status).toBe(1);
});

test("fails when there is nothing to verify", () => {
  const run = tilewright(scratchFolder({ "a.ts": HISTOGRAM }), "verify a.ts");
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining("nothing was verified") });
});
