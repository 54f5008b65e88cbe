import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { build, type BuildOptions, type Plugin } from "esbuild";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compile } from "../../src/compile.js";
import { BLOCKS } from "../docs/pages.js";
import { hasChromium, launchChromium } from "./chromium.js";
import { visit, type Visit } from "./site.js";

const WASM_ONLY = "script-src 'self' 'wasm-unsafe-eval'";
const inWorker = { from: "worker", isolated: true } as const;
const onWasm = { same: true, optimised: true, backend: "wasm" };
const saying = (words: string) => expect.stringContaining(words);

describe.skipIf(!hasChromium)("in Chromium", () => {
  let browser: Browser;
  let folder: string;
  let minified: string;

  async function bundle(options: BuildOptions): Promise<string> {
    const { outputFiles, warnings } = await build({
      entryPoints: ["test/browser/app.ts"],
      bundle: true,
      format: "esm",
      platform: "browser",
      write: false,
      alias: {
        "tilewright/runtime/v1": "./src/runtime/v1.ts",
        tilewright: "./src/index.ts",
        "built-for-js": join(folder, "floyd-warshall.ts"),
      },
      ...options,
    });
    expect(warnings).toEqual([]);
    return outputFiles![0].text;
  }

  const run = (scenario: string, how: Visit, code = minified) => visit(browser, code, how, scenario);

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "tilewright-browser-"));
    const { files } = await compile("examples/floyd-warshall.ts", { outDir: folder, backend: "js" });
    for (const { path, text } of files) writeFileSync(join(folder, basename(path)), text);
    minified = await bundle({ minify: true });
    browser = await launchChromium();
  });

  afterAll(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  test.each([
    [{ from: "page" }, "not cross-origin isolated"],
    [{ from: "page", isolated: true }, "call from a worker"],
    [{ from: "worker" }, "not cross-origin isolated"],
  ] as const)("wasm runs on one thread, and says why: %j", async (how, why) => {
    expect(await run("byDefault", how)).toMatchObject({ ...onWasm, started: 1, threads: 1, alone: saying(why) });
  });

  test("a worker of an isolated page uses every core, with no need of eval", async () => {
    const result = await run("byDefault", { ...inWorker, policy: `${WASM_ONLY}; worker-src 'self' blob:` });
    expect(result).toMatchObject({ ...onWasm, started: result.cores, threads: result.cores });
    expect(result.workerTasks > 0).toBe(result.cores > 1);
    expect(result.alone).toBeUndefined();
  });

  test.each([{}, { minify: true, keepNames: true }])(
    "workers go from nest to nest, bundled with %j",
    async (options) => {
      const { started, runs } = await run("threeThreads", inWorker, await bundle(options));
      expect(started).toBe(3);
      expect(runs).toMatchObject(["floydWarshall", "jacobi"].map((nest) => ({ ...onWasm, nest, threads: 3 })));
      for (const { workerTasks } of runs) expect(workerTasks).toBeGreaterThan(0);
    },
  );

  test("the manual's samples use every core, under the manual's policy", async () => {
    const blocks = BLOCKS.filter(({ page }) => page === "docs/browser.md");
    const samples = blocks.filter(({ language }) => language === "js").map(({ code }) => code);
    const policy = blocks.map(({ code }) => /^Content-Security-Policy: (.*)/.exec(code)?.[1]).find(Boolean);
    expect(policy).toContain("script-src");
    const manual: Plugin = {
      name: "manual",
      setup({ onResolve, onLoad }) {
        onResolve({ filter: /^manual-samples$/ }, ({ path }) => ({ path, namespace: "manual" }));
        onLoad({ filter: /./, namespace: "manual" }, () => ({ contents: samples.join("\n"), resolveDir: "." }));
      },
    };
    const code = await bundle({ entryPoints: ["test/browser/manual.ts"], plugins: [manual] });
    const { same, logged, cores } = await run("", { ...inWorker, policy }, code);
    expect({ same, logged }).toEqual({ same: true, logged: [`floydWarshall: wasm, ${cores} threads`] });
  });

  test("without startThreads, workers join once the caller has yielded", async () => {
    const { first, later } = await run("unprepared", inWorker);
    expect(first).toMatchObject({ ...onWasm, threads: 1, alone: saying("startThreads") });
    expect(later).toMatchObject({ ...onWasm, threads: 2 });
    expect(later.workerTasks).toBeGreaterThan(0);
  });

  test("a policy that forbids wasm leads to the source loop", async () => {
    const result = await run("byDefault", { from: "page", policy: "script-src 'self'" });
    expect(result).toMatchObject({ same: true, optimised: false, reason: saying("'wasm-unsafe-eval'") });
  });

  test("a policy that forbids blob workers leads to one thread", async () => {
    const { started, runs } = await run("threeThreads", { ...inWorker, policy: WASM_ONLY });
    expect(started).toBe(1);
    expect(runs[0]).toMatchObject({ ...onWasm, threads: 1, alone: saying("worker-src blob:") });
  });

  test("js kernels are shared where eval is allowed, and run alone where it is not", async () => {
    const onScript = { same: true, optimised: true, backend: "js" };
    const shared = await run("scripted", inWorker);
    expect(shared).toMatchObject({ ...onScript, threads: 2 });
    expect(shared.workerTasks).toBeGreaterThan(0);
    const strict = await run("scripted", { ...inWorker, policy: "script-src 'self' blob:" });
    expect(strict).toMatchObject({ ...onScript, threads: 1, alone: saying("forbids eval") });
  });

  test("kernels too large for the main thread lead to the source loop there", async () => {
    const result = await run("hugeKernels", { from: "page" });
    expect(result).toMatchObject({ same: true, optimised: false, reason: saying("main thread") });
    expect(await run("hugeKernels", { from: "worker" })).toMatchObject(onWasm);
  });

  test("Matrix and comprehensions work, and native kernels give way to wasm", async () => {
    expect(await run("library", { from: "page", policy: WASM_ONLY })).toMatchObject({
      method: { ...onWasm, notNative: saying("browser") },
      built: onWasm,
      unbuilt: { same: true },
    });
  });
});
