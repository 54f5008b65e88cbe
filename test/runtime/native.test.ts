import { execFile } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { cacheFolder } from "../../src/runtime/native/cache.js";
import { defineNest } from "../../src/runtime/v1.js";
import { scratchFolder } from "../scratch.js";
import { linePlan, nativeKernels } from "./native-nests.js";
import { run, untilWorkersJoin } from "./nests.js";

const nest = linePlan();
const doubling = nativeKernels(nest, { kernel: "OVER(i, 0) x(i) *= 2;" });
let folder: string, cache: string;

beforeEach(() => {
  folder = fs.realpathSync(scratchFolder());
  vi.stubEnv("TILEWRIGHT_CACHE", (cache = join(folder, "cache")));
  // A compiler that keeps count, under a path that needs quotes.
  const counting = join(folder, "counting cc");
  fs.writeFileSync(counting, `#!/bin/sh\necho "$1" >> "${folder}/compiles"\nexec cc "$@"\n`, { mode: 0o700 });
  fs.writeFileSync(join(folder, "compiles"), "");
  vi.stubEnv("CC", `"${counting}" -DFIRST`);
});
afterEach(() => vi.unstubAllEnvs());

const compiles = () => fs.readFileSync(join(folder, "compiles"), "utf8").split("\n").slice(0, -1);
const entries = () => fs.readdirSync(cache).map((name) => join(cache, name));

/** Runs a nest as a new process would, and says what ran: "native", or why not. */
function attempt(loop = defineNest(nest, doubling), settings = {}) {
  const x = [1, 2, 3];
  const { backend, notNative } = run(loop, { n: 3, x }, { threads: 1, ...settings });
  expect(x).toEqual(backend === "native" ? [2, 4, 6] : [-1, 2, 3]);
  return notNative ?? backend;
}

/** Bundles a program that runs the nest once, and returns a function that starts it and gives its trace. */
async function program(home: string, format: "esm" | "cjs") {
  const runtime = fileURLToPath(new URL("../../src/runtime/v1.ts", import.meta.url));
  const contents = `import { defineNest } from ${JSON.stringify(runtime)};
    defineNest(${JSON.stringify(nest)}, ${JSON.stringify(doubling)}).run({ n: 3, x: [1, 2, 3] });`;
  const outfile = join(home, format === "esm" ? "main.mjs" : "main.cjs");
  const { warnings } = await build({ stdin: { contents, resolveDir: "." }, bundle: true, format, outfile });
  expect(warnings).toEqual([]);
  const env = { ...process.env, NODE_PATH: "", TILEWRIGHT_TRACE: "1", TILEWRIGHT_FORCE: "1", TILEWRIGHT_THREADS: "1" };
  return async () => (await promisify(execFile)(process.execPath, [outfile], { env })).stderr;
}
const installKoffi = () =>
  fs.symlinkSync(fileURLToPath(new URL("../../node_modules", import.meta.url)), join(folder, "node_modules"));

describe("the cache", () => {
  test("spares a second compile, unless the source, flags or compiler differ", () => {
    expect([attempt(), attempt()]).toEqual(["native", "native"]);
    expect(compiles()).toEqual(["-DFIRST"]);
    attempt(defineNest(nest, { ...doubling, contract: true }));
    attempt(defineNest(nest, nativeKernels(nest, { kernel: "OVER(i, 0) x(i) += x(i);" })));
    fs.appendFileSync(join(folder, "counting cc"), "# upgraded\n");
    attempt();
    expect([compiles().length, entries().length]).toEqual([4, 4]);
  });

  test("is filled by two processes at once, and mended when an entry is damaged", async () => {
    installKoffi();
    const start = await program(folder, "cjs");
    const native = "tilewright: nest: native, 1 thread, 1 task of size 8\n";
    expect(await Promise.all([start(), start()])).toEqual([native, native]);
    const [entry, ...others] = entries();
    expect(others).toEqual([]);
    const sound = fs.readFileSync(entry);
    for (const damaged of [sound.subarray(0, 4096), sound.map((byte, at) => (at === 5000 ? ~byte : byte))]) {
      const before = compiles().length;
      fs.writeFileSync(entry, damaged);
      expect(await start()).toBe(native);
      expect(compiles().length).toBe(before + 1);
    }
  });

  test("is not loaded from if others can write it, or the folder around it", () => {
    attempt();
    fs.chmodSync(cache, 0o770);
    expect(attempt()).toMatch(/others own or can write the cache folder/);
    fs.chmodSync(cache, 0o755);
    fs.chmodSync(folder, 0o777);
    expect(attempt()).toMatch(/which holds the cache folder/);
  });

  test("follows XDG_CACHE_HOME", () => {
    vi.stubEnv("TILEWRIGHT_CACHE", "");
    vi.stubEnv("XDG_CACHE_HOME", folder);
    expect(cacheFolder()).toBe(join(folder, "tilewright"));
  });
});

describe("wasm runs instead", () => {
  test.each([
    ["CC", "no-such-compiler -O1", /^no C compiler: no-such-compiler was not found/],
    ["CC", "false", /failed: exit code 1$/],
    ["CC", "true", /failed: it wrote no library$/],
    ["TILEWRIGHT_CACHE", "/dev/null/cache", /cannot be written: ENOTDIR/],
  ])("with %s=%s", (name, value, reason) => {
    vi.stubEnv(name, value);
    expect(attempt()).toMatch(reason);
  });

  test("when the C does not compile, which is tried once and leaves nothing behind", () => {
    const loop = defineNest(nest, nativeKernels(nest, { kernel: "not C" }));
    for (const reason of [attempt(loop), attempt(loop)]) expect(reason).toMatch(/failed: .*error/);
    expect([compiles().length, entries()]).toEqual([1, []]);
  });

  test("without koffi, and the trace says so", async () => {
    const start = await program(folder, "esm");
    expect(await start()).toMatch(/^tilewright: nest: wasm, 1 thread, .* \(koffi could not be loaded: .*\)\n$/);
  });
});

describe("the cost model", () => {
  const unforced = { force: false };
  const costing = (kernel: number) => linePlan({ costs: [{ count: kernel, source: 10, kernel: 1 }] });

  test("compiles once short calls add up, and then uses the cache at once", () => {
    const loop = defineNest(costing(60e6), doubling);
    const ran = Array.from({ length: 9 }, () => attempt(loop, unforced));
    expect(ran).toEqual([...Array(8).fill("too little work so far to pay for compiling C"), "native"]);
    expect(attempt(defineNest(costing(1e6), doubling), unforced)).toBe("native");
  });

  test("compiles for a large first call", () => {
    expect(attempt(defineNest(costing(100e6), doubling), unforced)).toBe("native");
  });

  test("keeps a nest on wasm if it calls Math for each cell, but not if it does so rarely", () => {
    const calling = (count: number) => {
      const costs = [...costing(1e9).costs, { count, source: 40, kernel: 16 }];
      return defineNest(linePlan({ costs }), { ...doubling, calls: ["exp"] });
    };
    expect(attempt(calling(1e9), unforced)).toBe("wasm calls Math.exp faster than C can");
    expect(attempt(calling(1e3), unforced)).toBe("native");
  });
});

test("only the variant that the data needs is compiled", () => {
  const scanning = linePlan({ plainWhenNonNegative: ["x"] });
  const loop = defineNest(scanning, nativeKernels(scanning, { kernel: "x(0) = 1;", kernel_plain: "x(0) = 2;" }));
  const ran = [5, 6, -5, 7].map((first) => {
    const x = [first];
    run(loop, { n: 1, x });
    return [x[0], compiles().length];
  });
  expect(ran.join(" ")).toBe("2,1 2,1 1,2 2,2");
});

test.each(["", "1"])("callbacks give JavaScript's bits on every thread, with TILEWRIGHT_WIDE=%s", (wide) => {
  vi.stubEnv("TILEWRIGHT_WIDE", wide);
  const kernel = "OVER(i, 0) x(i) = call(1, call(0, x(i), 3), 0) + (_at_x | _scratch) % 64;";
  const loop = defineNest(nest, nativeKernels(nest, { kernel }, ["remainder", "exp"]));
  untilWorkersJoin(() => {
    const x = Array.from({ length: 5000 }, (_, i) => i / 7 - 50);
    const expected = x.map((cell) => Math.exp(cell % 3));
    const outcome = run(loop, { n: x.length, x });
    expect([outcome.backend, x]).toEqual(["native", expected]);
    return outcome;
  });
});
