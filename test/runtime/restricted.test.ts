// Processes that Node or the system keeps from something that the runtime would use.
import { spawnSync } from "node:child_process";
import { realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { scratchFolder } from "../scratch.js";
import { linePlan, nativeKernels } from "./native-nests.js";

const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const kernels = nativeKernels(linePlan(), { kernel: "OVER(i, 0) x(i) *= 2;" });

/** The trace of a program in which `wasm()` and `native()` each run a nest. */
function traceOf(body: string, { first = "", shell = ":", flags = [] as string[], threads = "2" }): string[] {
  const folder = realpathSync(scratchFolder());
  symlinkSync(inProject("node_modules"), join(folder, "node_modules"));
  const contents = `import { defineNest, startThreads } from ${JSON.stringify(inProject("src/runtime/v1.ts"))};
    const [wasm, native] = ["wasm", "native"]
      .map((backend) => defineNest(${JSON.stringify(linePlan())}, { ...${JSON.stringify(kernels)}, backend }))
      .map((nest) => () => nest.run({ n: 500, x: new Float64Array(500) }));
    ${body}`;
  const outfile = join(folder, "main.mjs");
  buildSync({ stdin: { contents, resolveDir: "." }, bundle: true, format: "esm", outfile, banner: { js: first } });
  const settings = { TILEWRIGHT_TRACE: "1", TILEWRIGHT_FORCE: "1", TILEWRIGHT_THREADS: threads, TILEWRIGHT_TUNING: "" };
  const command = [process.execPath, "--no-warnings", ...flags.map((flag) => flag.replace("FOLDER", folder)), outfile];
  const { stderr, status } = spawnSync("sh", ["-c", `${shell}; exec "$@"`, "sh", ...command], {
    env: { ...process.env, ...settings, TILEWRIGHT_CACHE: join(folder, "cache"), XDG_CONFIG_HOME: `${folder}-other` },
    encoding: "utf8",
  });
  expect(status, stderr).toBe(0);
  return stderr.trimEnd().split("\n");
}

test("under the permission model, a run says why it has one thread, and nothing of a tuning file", () => {
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
  expect(traceOf("wasm();", { flags: [flag, "--allow-fs-read=FOLDER"] })).toEqual([
    expect.stringMatching(/wasm, 1 thread, .* \(workers could not start: Access to this API has been restricted/),
  ]);
});

test("without getBuiltinModule, as before Node 20.16, only calls before startThreads() go without C and threads", () => {
  const first = "delete process.getBuiltinModule;";
  expect(traceOf("native(); await startThreads(); native();", { first })).toEqual([
    expect.stringMatching(/wasm, 1 thread, [^(]* \(before Node 20.16, [^;]*; await startThreads\(\) first\)$/),
    expect.stringMatching(/native, 2 threads, [^(]*$/),
  ]);
});

test.runIf(process.platform === "linux")("with too few addresses for wasm memory, native kernels still run", () => {
  const trace = traceOf("native(); wasm();", { shell: "ulimit -v 4000000", threads: "1" });
  expect(trace).toEqual([
    expect.stringContaining("native, 1 thread"),
    expect.stringContaining("source loop (no address space for wasm memory; lift any ulimit -v"),
  ]);
});
