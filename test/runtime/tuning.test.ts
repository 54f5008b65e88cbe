import fs from "node:fs";
import os from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterEach, expect, test, vi } from "vitest";
import type { Kernels, Plan } from "../../src/runtime/plan.js";
import { formatTuning, tuningPath } from "../../src/runtime/tuning-file.js";
import { scratchFolder } from "../scratch.js";
import { matrix, product, PRODUCT, productPlan } from "./nests.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/** A runtime that has read no file yet, on a machine with four CPUs. */
async function freshRuntime(path = join(scratchFolder({}), "tuning.json"), model = "Test CPU") {
  vi.resetModules();
  vi.stubEnv("TILEWRIGHT_TUNING", path);
  vi.stubEnv("TILEWRIGHT_THREADS", "");
  vi.spyOn(os, "cpus").mockReturnValue([{ model } as os.CpuInfo]);
  vi.spyOn(os, "arch").mockReturnValue("x64");
  vi.spyOn(os, "availableParallelism").mockReturnValue(4);
  return { path, ...(await import("../../src/runtime/tuning.js")), ...(await import("./nests.js")) };
}

/** Runs a product that is worth optimising, with this text or these settings in the file, and checks its bits. */
async function productWith(content: string | object) {
  const { path, define, kernel, run, tuningKey } = await freshRuntime();
  const plan = productPlan({}, { costs: [{ count: 1e6, source: 1000, kernel: 100 }] });
  const key = tuningKey(plan, { backend: "js", functions: { kernel: kernel(plan, PRODUCT) } }, "js");
  const entry = { ...key, r: 2, baseScale: 1, taskScale: 1, ...(content as object) };
  fs.writeFileSync(path, typeof content === "string" ? content : formatTuning([entry]));
  const loop = define(plan, PRODUCT);
  const call = (settings = {}, n = 70) => {
    const [a, b, c] = [1, 2, 3].map((seed) => matrix(n, seed));
    const expected = product(a, b, c);
    const outcome = run(loop, { a, b, c, n }, { force: false, threads: undefined, ...settings });
    if (outcome.optimised) expect(c).toEqual(expected);
    return outcome;
  };
  return { path, call };
}

// Users keep such files: never edit it, nor the plan and kernels that it was made for.
test("a version 1 file applies to its own nest, back end and CPU, and to no other", async () => {
  const file = fileURLToPath(new URL("tuning-v1.json", import.meta.url));
  const plan = { name: "frozen", steps: [] } as unknown as Plan;
  const kernels: Kernels = { backend: "wasm", base64: "AGFzbQ==" };
  const { tuningFor } = await freshRuntime(file);
  expect(tuningFor(plan, kernels, "wasm")).toMatchObject({ tiles: { r: 4, baseScale: 0.5, taskScale: 2 }, threads: 2 });
  expect(tuningFor(plan, kernels, "native")).toBeUndefined();
  expect(tuningFor(plan, { ...kernels, base64: "AGFzbA==" }, "wasm")).toBeUndefined();
  expect(tuningFor({ ...plan, scratchBytes: 64 }, { ...kernels }, "wasm")).toBeUndefined();
  expect((await freshRuntime(file, "Other CPU")).tuningFor(plan, kernels, "wasm")).toBeUndefined();
});

test("settings come before the file, and the file before the defaults", async () => {
  const { call } = await productWith({ r: 3, baseScale: 0.5, taskScale: 0.5, threads: 1 });
  expect(call()).toMatchObject({ tuned: true, tileSize: 24, threads: 1 });
  expect(call({ base: 5 })).toMatchObject({ tuned: true, tileSize: 20, threads: 1 });
  expect(call({ threads: 2 })).toMatchObject({ tuned: true, threads: 2 });
  expect(call({ r: 2, threads: 1 })).toMatchObject({ tuned: false, tileSize: 64 });

  const fromEnvironment = await productWith({ taskScale: 0.25, threads: 1 });
  vi.stubEnv("TILEWRIGHT_THREADS", "2");
  expect(fromEnvironment.call()).toMatchObject({ tuned: true, threads: 2 });
});

test.each([
  { r: 8, baseScale: 0.25, taskScale: 4, threads: 1 },
  { r: 7, baseScale: 4, taskScale: 0.25, threads: 1 },
  { r: 2, baseScale: 0.3, taskScale: 0.25, threads: 1024 },
])("the extreme setting %o gives the same bits", async (setting) => {
  const outcome = (await productWith(setting)).call();
  expect(outcome.tuned).toBe(true);
  expect(outcome.threads).toBeLessThanOrEqual(4);
});

test.each([
  ['{"version": 1, "entr', "not valid JSON"],
  ['{"version": 1,\n"entries": [],\n}', "at line 3"],
  ["null", "not a tuning file"],
  ['{"version": 2}', "it has version 2"],
  ['{"version": 1, "entries": [null]}', '"nest" in entry 1'],
  [{ r: 1 }, '"r" in entry 1 must be an integer from 2 to 8'],
  [{ baseScale: 0 }, '"baseScale"'],
  [{ threads: "2" }, '"threads"'],
])("%o is named once and ignored, and only when it is needed", async (content, reason) => {
  const { path, call } = await productWith(content);
  const write = vi.spyOn(fs, "writeSync").mockReturnValue(0);
  expect(call({}, 0.5).optimised).toBeUndefined();
  expect(write).not.toHaveBeenCalled();
  for (let turn = 0; turn < 2; turn++) expect(call({ threads: 1 })).toMatchObject({ tuned: false, tileSize: 64 });
  expect(write.mock.calls).toEqual([[2, expect.stringContaining(`${path} is ignored`)]]);
  expect(write.mock.calls[0][1]).toContain(reason);
});

test("the file is in the user's folder unless the environment names another, or none", () => {
  vi.stubEnv("XDG_CONFIG_HOME", "/config");
  const paths = ["", "mine.json", "off"].map((value) => vi.stubEnv("TILEWRIGHT_TUNING", value) && tuningPath());
  expect(paths).toEqual(["/config/tilewright/tuning.json", "mine.json", undefined]);
});
