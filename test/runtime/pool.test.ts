import { createHook } from "node:async_hooks";
import { spawnSync } from "node:child_process";
import threads, { type Worker } from "node:worker_threads";
import { expect, onTestFinished, test, vi } from "vitest";
import { acquirePool } from "../../src/runtime/pool.js";
import { defineNest, type Views } from "../../src/runtime/v1.js";
import { array, band, box, define, kernel, matrix, over, plan, PRODUCT, product, productPlan } from "./nests.js";
import { run, untilWorkersJoin, upTo } from "./nests.js";

vi.setConfig({ testTimeout: 60_000 });

const workers: Worker[] = [];
threads.Worker = class extends threads.Worker {
  constructor(...parameters: ConstructorParameters<typeof Worker>) {
    super(...parameters);
    workers.push(this);
  }
};
Object.assign(globalThis, { isCaller: true });

const line = box(upTo("n"));
const flag = array("flag", box(), { element: "i32", origin: "local", fill: 0 });
const nest = plan([array("x", line, { written: line }), flag], [band(line, [0], { pointCost: 1e6 })]);

/** The caller's first task lasts until a worker is in the middle of one, which ends with `mishap`. */
const loopWith = (mishap: string) =>
  define(
    nest,
    `${over("i", 0)} f64[x(i)] = 1;
     if (globalThis.isCaller) Atomics.wait(i32, flag(), 0, 20000);
     else { Atomics.store(i32, flag(), 1); Atomics.notify(i32, flag()); ${mishap} }`,
  );

function expectWorkingPool(): void {
  const loop = define(productPlan(), PRODUCT);
  untilWorkersJoin(() => {
    const [a, c] = [matrix(40), matrix(40, 2)];
    const outcome = run(loop, { n: 40, a, b: a, c });
    expect(c).toEqual(product(a, a, matrix(40, 2)));
    expect(outcome.threads).toBe(3);
    return outcome;
  });
}

test("workers are not taken for dead in a sandbox without structuredClone", () => {
  expectWorkingPool();
  const started = workers.length;
  vi.stubGlobal("structuredClone", undefined);
  onTestFinished(() => void vi.unstubAllGlobals());
  expectWorkingPool();
  expect(workers.length).toBe(started);
});

test.each([
  ["throws", "throw new Error('out of luck');", "out of luck"],
  ["reports a fault", "frame[2] = 1;", "a subscript that depends on the data is out of bounds"],
  ["exits", "process.exit(0);", "a worker died"],
])("a worker that %s in mid-task costs that call only", (_, mishap, reason) => {
  const x = Array(200).fill(0);
  expect(run(loopWith(mishap), { n: 200, x }).reason).toBe(reason);
  expect(x).toEqual(Array(200).fill(0));
  expectWorkingPool();
});

test("so does one that is terminated while it writes", () => {
  const x = Array(200).fill(0);
  const onProgress = () => workers.splice(0).forEach((worker) => void worker.terminate());
  expectWorkingPool();
  expect(run(loopWith("for (;;) f64[x(0)]++;"), { n: 200, x }, { onProgress }).reason).toBe("a worker died");
  expect(x).toEqual(Array(200).fill(0));
  expectWorkingPool();
});

test("workers that die while idle are replaced", async () => {
  expectWorkingPool();
  await Promise.all(workers.splice(0).map((worker) => worker.terminate()));
  untilWorkersJoin(() => run(loopWith(""), { n: 200, x: Array(200).fill(0) }));
});

test("so are workers that die while they start", async () => {
  expectWorkingPool();
  await Promise.all(workers.splice(0).map((worker) => worker.terminate()));
  acquirePool(3);
  await Promise.all(workers.splice(0).map((worker) => worker.terminate()));
  expectWorkingPool();
});

test("calls make no ports, which Node would free only when the caller yields", () => {
  expectWorkingPool();
  const loop = define(productPlan(), PRODUCT);
  const call = () => run(loop, { n: 40, a: matrix(40), b: matrix(40), c: matrix(40) });
  let ports = 0;
  const hook = createHook({ init: (_, type) => void (ports += Number(type === "MESSAGEPORT")) }).enable();
  onTestFinished(() => void hook.disable());
  // A worker that is still starting is probed with a port.
  const twentyCallsMakeNone = () => {
    ports = 0;
    for (let turn = 0; turn < 20; turn++) expect(call().threads).toBe(3);
    return ports === 0;
  };
  expect(Array.from({ length: 200 }).some(twentyCallsMakeNone)).toBe(true);
});

test("the caller works alone on kernels that workers cannot load", () => {
  const bound = kernel(nest, `${over("i", 0)} f64[x(i)] = i;`).bind(undefined);
  const x = Array(5000).fill(0);
  expect(run(defineNest(nest, { backend: "js", functions: { kernel: bound } }), { n: 5000, x }).workerTasks).toBe(0);
  expect(x).toEqual([...x.keys()]);
});

test("a kernel may be written as a method", () => {
  const functions = {
    kernel(frame: Float64Array, { f64 }: Views) {
      f64[frame[10] / 8 + frame[4]] = 1;
    },
  };
  const loop = defineNest(nest, { backend: "js", functions });
  untilWorkersJoin(() => run(loop, { n: 50_000, x: new Float64Array(50_000) }));
});

test("a nest that is called while another runs takes its source loop", () => {
  const loop = define(nest, "");
  const values = { n: 1, x: [0] };
  const inner: unknown[] = [];
  expect(run(loop, values, { onProgress: () => inner.push(run(loop, values).reason) }).reason).toBeUndefined();
  expect(inner).toEqual(["another nest is running"]);
});

test("a process traces each run, uses workers under tsx and inherited flags, and exits by itself", () => {
  const script = `
    import * as nests from ${JSON.stringify(new URL("nests.ts", import.meta.url).href)};
    const loop = nests.define(nests.productPlan(), nests.PRODUCT);
    const values = { n: 40, a: nests.matrix(40), b: nests.matrix(40), c: nests.matrix(40) };
    nests.untilWorkersJoin(() => nests.run(loop, values, { threads: undefined }));
    loop.run({ ...values, n: 2 });`;
  const { status, stderr } = spawnSync(process.execPath, ["--import", "tsx", "--input-type=module", "-e", script], {
    env: { ...process.env, TILEWRIGHT_TRACE: "1", TILEWRIGHT_THREADS: "2", TILEWRIGHT_FORCE: "" },
    encoding: "utf8",
    maxBuffer: Infinity,
    timeout: 40_000,
  });
  expect(stderr.trimEnd().split("\n").slice(-2)).toEqual([
    "tilewright: nest: js, 2 threads, 75 tasks of size 8",
    "tilewright: nest: js not used, source loop (small input)",
  ]);
  expect(status).toBe(0);
});
