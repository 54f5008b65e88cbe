import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { describeDrift } from "../../src/cli/build/drift.js";
import { scratchFolder } from "../scratch.js";
import { PRODUCT, tilewright } from "./run.js";

test("--standalone output passes strict tsc, and runs on threads with no package", () => {
  const folder = scratchFolder({
    "a.ts": PRODUCT,
    "main.ts": `import { product } from "./out/a.js";
      const [c, a] = [0, 2].map((x) => new Float64Array(300 * 300).fill(x));
      product(c, a, a, 300, 1);
      console.log(c.every((x) => x === 1200));`,
  });
  expect(tilewright(folder, "build a.ts --out-dir out --standalone").status).toBe(0);
  const env = { TILEWRIGHT_FORCE: "1", TILEWRIGHT_TRACE: "1", TILEWRIGHT_THREADS: "2" };
  const node = (...rest: string[]) => spawnSync(process.execPath, rest, { cwd: folder, env, encoding: "utf8" });
  const flags = "--strict --skipLibCheck --target es2022 --module nodenext main.ts".split(" ");
  expect(node(resolve("node_modules/typescript/bin/tsc"), ...flags).stdout).toBe("");
  expect(node("main.js")).toMatchObject({ stdout: "true\n", stderr: expect.stringContaining("wasm, 2 threads") });
});

test("a config's glob skips the output, and --check ignores CRLF but shows edits", () => {
  const folder = scratchFolder({
    "a.ts": "export const a = 1;\r\n",
    "tilewright.config.json": '{ "files": ["**/*.ts"], "outDir": "out" }',
  });
  const output = join(folder, "out/a.ts");
  expect(tilewright(folder, "build").status).toBe(0);
  writeFileSync(output, readFileSync(output, "utf8").replaceAll("\n", "\r\n").replace("= 1", "= 2"));
  const { status, stderr } = tilewright(folder, "build --check");
  expect(status).toBe(1);
  expect(stderr.match(/^[-+][^-+].*/gm)).toEqual(["-export const a = 2;", "+export const a = 1;"]);
});

test("flags win over the config, and a lone exclusion narrows its files", () => {
  const folder = scratchFolder({
    ...Object.fromEntries(["a", "a.test", "b", "old/a"].map((name) => [`src/${name}.ts`, "export {};"])),
    "tilewright.config.json": `{ "files": ["src/**/*.ts", "!**/*.test.ts"], "outDir": "out", "standalone": true }`,
  });
  const { status } = tilewright(join(folder, "src"), "build !old !b.ts --out-dir ../here --no-standalone");
  expect(status).toBe(0);
  expect(readdirSync(join(folder, "here"))).toEqual(["a.kernels.ts", "a.ts"]);
  expect(existsSync(join(folder, "out"))).toBe(false);
});

test.each(["utf16le", "latin1"] as const)("a config may be in %s", (encoding) => {
  const folder = scratchFolder({ "größe.ts": "export {};" });
  const text = `${encoding === "utf16le" ? "\uFEFF" : ""}{ "files": ["größe.ts"], "outDir": "out" }`;
  writeFileSync(join(folder, "tilewright.config.json"), text, encoding);
  expect(tilewright(folder, "build").status).toBe(0);
  expect(readdirSync(join(folder, "out"))).toContain("größe.ts");
});

test("a drift too large for a diff shows where it starts", () => {
  const lines = (name: string) => Array.from({ length: 1500 }, (_, at) => `${name}${at}\n`).join("");
  const path = join(scratchFolder({ "a.ts": `same\n${lines("old")}` }), "a.ts");
  const shown = describeDrift({ path, text: `same\n${lines("new")}` });
  expect(shown).toMatch(/more than 2,000 lines differ[^]*@@ -2,5 \+2,5 @@\n-old0\n[^]*\+new4$/);
});

test.each([
  [{ "out/a.ts": "// mine" }, "did not generate this file"],
  [{ "tilewright.config.json": '{ "out": 1 }' }, 'there is no setting "out"'],
  [{ "tilewright.config.json": '{ "backend": "gpu" }' }, '"backend" cannot be "gpu"'],
  [{ "a.ts": 'export { matrix } from "tilewright";' }, "TW304"],
])("%j stops the build", (files, message) => {
  const folder = scratchFolder({ "a.ts": "export {};", ...files });
  const before = readdirSync(folder, { recursive: true });
  const run = tilewright(folder, "build a.ts --out-dir out --standalone");
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(readdirSync(folder, { recursive: true })).toEqual(before);
});

test("--watch survives an error, sees renamed, new and deleted files, and follows the tsconfig", async () => {
  const folder = scratchFolder({
    "a.ts": "export const = ;",
    "lib/grid.ts": "export type Grid = Float64Array;",
    "tsconfig.json": '{ "extends": "./base.json" }',
    "base.json": '{ "compilerOptions": { "allowImportingTsExtensions": true, "paths": { "@/*": ["./lib/*"] } } }',
  });
  const command = [resolve("dist/src/cli/main.js"), "build", "*.ts", "--out-dir", "out", "--watch"];
  const child = spawn(process.execPath, command, { cwd: folder });
  onTestFinished(() => void child.kill());
  let log = "";
  child.stderr.on("data", (chunk) => (log += chunk));
  const patience = { timeout: 60_000 };
  await expect.poll(() => log, patience).toMatch(/TW100[^]*watching/);
  writeFileSync(
    join(folder, "a.tmp"),
    `import type { Grid } from "@/grid";\n${PRODUCT.replaceAll("Float64Array", "Grid")}`,
  );
  renameSync(join(folder, "a.tmp"), join(folder, "a.ts"));
  await expect.poll(() => existsSync(join(folder, "out/a.ts")), patience).toBe(true);
  expect(readFileSync(join(folder, "out/a.ts"), "utf8")).toContain('from "./a.kernels.ts"');

  /** Makes a change while the watcher is idle, and waits until the build that follows has said `expected`. */
  async function after(change: () => void, expected: string) {
    await expect.poll(() => log, patience).toMatch(/watching.*\n$/);
    log = "";
    change();
    await expect.poll(() => log, patience).toMatch(new RegExp(`${expected}[^]*watching`));
  }
  const write = (name: string, text: string) => () => writeFileSync(join(folder, name), text);
  await after(write("b.ts", 'export { late } from "./lib/late.js";'), "TW101");
  await after(write("lib/late.ts", "export const late = 1;"), "");
  expect(existsSync(join(folder, "out/b.ts"))).toBe(true);
  await after(() => rmSync(join(folder, "b.ts")), "b.ts is gone.*delete out.b.kernels.ts and out.b.ts");
  await after(write("base.json", '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } }'), "");
  await after(() => rmSync(join(folder, "out/a.ts")), "");
  expect(readFileSync(join(folder, "out/a.ts"), "utf8")).toContain('from "./a.kernels.js"');
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
});
