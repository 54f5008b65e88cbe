import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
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

test.each([
  [{ "out/a.ts": "// mine" }, "did not generate this file"],
  [{ "tilewright.config.json": '{ "out": 1 }' }, 'there is no setting "out"'],
  [{ "a.ts": 'export { matrix } from "tilewright";' }, "TW304"],
])("%j stops the build", (files, message) => {
  const folder = scratchFolder({ "a.ts": "export {};", ...files });
  const before = readdirSync(folder, { recursive: true });
  const run = tilewright(folder, "build a.ts --out-dir out --standalone");
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(readdirSync(folder, { recursive: true })).toEqual(before);
});

test("--watch survives an error, sees renames and new files, and follows the tsconfig", async () => {
  const folder = scratchFolder({
    "a.ts": "export const = ;",
    "lib/grid.ts": "export type Grid = Float64Array;",
    "tsconfig.json": '{ "compilerOptions": { "allowImportingTsExtensions": true, "paths": { "@/*": ["./lib/*"] } } }',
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
  writeFileSync(join(folder, "b.ts"), "export {};");
  await expect.poll(() => existsSync(join(folder, "out/b.ts")), patience).toBe(true);
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
});
