// The tarball, unpacked in a project of its own, under the tools that users have. install.ts does real installs.
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { createLogger, build as viteBuild, createServer, preview, type InlineConfig } from "vite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { hasChromium, launchChromium } from "../browser/chromium.js";
import { scale } from "./app/comprehensions.js";
import { onEngine } from "./app/library.js";
import { floydWarshall } from "./app/loops.js";
import { hashOfBits, shortestPaths, weights } from "./app/measure.js";
import { checkDataCommands, checkEntryPoints } from "./first-use.js";
import {
  compileAll,
  inCheckout,
  linkPackage,
  node,
  pack,
  temporaryFolder,
  tool,
  unpack,
  writeFiles,
} from "./project.js";

const folder = temporaryFolder();
const project = join(folder, "project");
const alone = join(folder, "alone");
const STRICT = "--strict --skipLibCheck --target es2022 --lib es2022,webworker";
let tarball: string;
let engineBits: number[];

beforeAll(async () => {
  tarball = pack(folder);
  unpack(tarball, project);
  cpSync(inCheckout("test/package/app"), join(project, "src"), { recursive: true });
  writeFiles(project, { "package.json": '{ "type": "module" }' });
  writeFiles(alone, { "package.json": '{ "type": "module", "main": "standalone.js" }' });
  for (const name of ["loops.ts", "measure.ts", "standalone.ts"]) cpSync(join(project, "src", name), join(alone, name));
  const build = "build src/loops.ts src/comprehensions.ts --strict --out-dir src/wasm";
  node(project, "node_modules/.bin/tilewright", ...build.split(" "));
  compileAll(project, [
    ...["src/loops.ts", "src/comprehensions.ts"].map((input) => ({ input, outDir: "src/native", backend: "native" })),
    ...["js", "wasm", "native"].map((backend) => ({
      input: join(alone, "loops.ts"),
      outDir: join(alone, backend),
      backend,
      standalone: true,
    })),
  ]);
  engineBits = (await onEngine(scale)).bits;
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

const A = weights(96);
const PATHS = hashOfBits(shortestPaths(floydWarshall));
const SQUARE = hashOfBits(A.map((row) => row.map((_, j) => row.reduce((sum, a, k) => sum + a * A[k][j], 0))));

const onThreads = (bits: number, backend: string) => ({ bits, ranOn: [backend], shared: true });

const inCoreWith = (native: "native" | "wasm") => ({
  wasmNest: onThreads(PATHS, "wasm"),
  nativeNest: onThreads(PATHS, native),
  wasmComprehension: onThreads(SQUARE, "wasm"),
  nativeComprehension: onThreads(SQUARE, native),
  matrix: onThreads(SQUARE, native),
});

const FILES = { found: Array(3).fill(hashOfBits(weights(24))), isFileError: true };
const NOT_IN_A_BUNDLE = expect.stringMatching(/writeMatrix does not work from inside a bundle.*--external:tilewright/);

function expectEverything({ stdout }: { stdout: string }, files: unknown = FILES): void {
  expect(JSON.parse(stdout)).toEqual({
    inCore: inCoreWith("native"),
    onEngine: { bits: engineBits, ranTasks: true, plan: expect.stringContaining("tile loops") },
    files,
  });
}

describe("the tarball", () => {
  test("publint has nothing to say", () => {
    expect(tool(folder, "publint", `run ${tarball} --strict`).stdout).toContain("All good!");
  });

  test.each(["spark", "templates"])("holds all of %s/", (name) => {
    const sources = readdirSync(inCheckout(name)).filter((file) => file !== "__pycache__");
    expect(readdirSync(join(project, "node_modules/tilewright", name))).toEqual(sources);
  });

  test("its four entry points load, and have types", () => checkEntryPoints(project));
  test("paths and pca run", () => checkDataCommands(project));
});

describe("in Node, with the source's bits and on threads", () => {
  test("tsc with NodeNext, run inside a worker thread", () => {
    tool(project, "tsc", `${STRICT} --module nodenext --outDir nodenext src/main.ts`);
    expectEverything(node(project, "--eval", 'new (require("node:worker_threads").Worker)("./nodenext/main.js")'));
  });

  test("tsc with Bundler resolution", () => {
    const checks = "--verbatimModuleSyntax --noUnusedLocals --noUnusedParameters --erasableSyntaxOnly";
    tool(project, "tsc", `${STRICT} ${checks} --module esnext --moduleResolution bundler --outDir bundler src/main.ts`);
    expectEverything(node(project, "bundler/main.js"));
  });

  test("tsx", () => expectEverything(tool(project, "tsx", "src/main.ts")));

  test("vitest", () => {
    writeFiles(project, {
      "src/app.test.js": `import { writeFileSync } from "node:fs";
        import { everything } from "./everything.js";
        test("app", async () => writeFileSync("report.json", JSON.stringify(await everything("."))));`,
    });
    tool(project, "vitest", "run --globals --testTimeout 90000 src/app.test.js");
    expectEverything({ stdout: readFileSync(join(project, "report.json"), "utf8") });
  });

  describe("as CommonJS", () => {
    const commonjs = join(project, "commonjs");
    beforeAll(() => {
      cpSync(join(project, "src"), commonjs, { recursive: true, filter: (path) => !path.endsWith(".test.js") });
      writeFiles(commonjs, { "package.json": '{ "type": "commonjs" }' });
      tool(commonjs, "tsc", `${STRICT} --module nodenext --outDir out main.ts`);
    });

    test("tsc", () => expectEverything(node(commonjs, "out/main.js")));

    test("tsc with `module: commonjs`, which ignores `exports`", () => {
      writeFiles(commonjs, { "others.ts": 'export * from "tilewright/compiler"; export * from "tilewright/spark";' });
      expect(tool(commonjs, "tsc", `${STRICT} --module commonjs --noEmit main.ts others.ts`).stdout).toBe("");
    });

    test("without require(esm), as before Node 20.19, tsc's output is refused and tsx works", () => {
      const flag = "--no-experimental-require-module";
      expect(() => node(commonjs, flag, "out/main.js")).toThrow("ERR_REQUIRE_ESM");
      expectEverything(tool(commonjs, "tsx", `${flag} main.ts`));
    });
  });

  test.each([
    ["--format=esm --outfile=esbuild/plain.mjs", NOT_IN_A_BUNDLE],
    ["--format=cjs --outfile=esbuild/plain.cjs", NOT_IN_A_BUNDLE],
    ["--format=esm --minify --keep-names --outfile=esbuild/small.mjs", NOT_IN_A_BUNDLE],
    ["--format=cjs --minify --outfile=esbuild/small.cjs", NOT_IN_A_BUNDLE],
    ["--format=esm --minify --external:tilewright --outfile=esbuild/external.mjs", FILES],
  ])("esbuild %s", (flags, files) => {
    writeFiles(project, { "esbuild/write.js": 'throw new Error("a file beside the bundle was loaded");' });
    expect(tool(project, "esbuild", `src/main.ts --bundle --platform=node --log-level=warning ${flags}`).stderr).toBe(
      "",
    );
    expectEverything(node(project, flags.split("=").at(-1)!), files);
  });
});

describe("Vite", () => {
  function configuration(extra: InlineConfig) {
    const complaints: string[] = [];
    const complain = (message: string): void => void complaints.push(message);
    const customLogger = { ...createLogger("silent"), warn: complain, warnOnce: complain, error: complain };
    return {
      complaints,
      config: { root: project, configFile: false, logLevel: "warn", customLogger, ...extra } satisfies InlineConfig,
    };
  }

  test.each([
    ["left outside", {}, FILES],
    ["bundled", { noExternal: true }, NOT_IN_A_BUNDLE],
  ] as const)("an SSR build, with the package %s", async (_, ssr, files) => {
    const { config, complaints } = configuration({ ssr, build: { ssr: "src/main.ts", outDir: "ssr" } });
    await viteBuild(config);
    expect(complaints).toEqual([]);
    expectEverything(node(project, "ssr/main.js"), files);
  });

  describe.skipIf(!hasChromium)("in a page's worker", () => {
    const headers = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };
    const IN_A_PAGE = { inCore: inCoreWith("wasm"), files: expect.stringContaining("readMatrix needs Node") };
    const server = { host: "127.0.0.1", port: 0, headers };
    beforeAll(() => writeFiles(project, { "index.html": '<script type="module" src="/src/page.ts"></script>' }));

    async function reportAt(address: string): Promise<unknown> {
      const browser = await launchChromium();
      onTestFinished(() => browser.close());
      const page = await browser.newPage();
      const said = page.waitForEvent("console", {
        predicate: (message) => message.type() === "info",
        timeout: 100_000,
      });
      await page.goto(address);
      return JSON.parse((await said).text());
    }

    test("a build", async () => {
      const { config, complaints } = configuration({ preview: server });
      await viteBuild(config);
      const site = await preview(config);
      onTestFinished(() => site.close());
      expect(await reportAt(site.resolvedUrls!.local[0])).toEqual(IN_A_PAGE);
      expect(complaints).toEqual([]);
    });

    test("the dev server, which optimises the package", async () => {
      const { config, complaints } = configuration({ server });
      const site = await (await createServer(config)).listen();
      onTestFinished(() => site.close());
      expect(await reportAt(site.resolvedUrls!.local[0])).toEqual(IN_A_PAGE);
      expect(readdirSync(join(project, "node_modules/.vite/deps"))).toContain("tilewright_runtime_v1.js");
      expect(complaints).toEqual([]);
    });
  });
});

test("--standalone runs on every back end with no Tilewright, and natively once koffi is there", () => {
  tool(alone, "tsc", `${STRICT} --module nodenext standalone.ts`);
  tool(alone, "esbuild", "standalone.ts --bundle --minify --platform=node --outfile=bundle.cjs");
  const reportOf = (file: string): unknown => JSON.parse(node(alone, file).stdout);
  const withoutKoffi = { js: onThreads(PATHS, "js"), wasm: onThreads(PATHS, "wasm"), native: onThreads(PATHS, "wasm") };
  expect(reportOf("standalone.js")).toEqual(withoutKoffi);
  linkPackage(alone, "koffi");
  for (const file of [".", "bundle.cjs"]) {
    expect(reportOf(file), file).toEqual({ ...withoutKoffi, native: onThreads(PATHS, "native") });
  }
});
