// A user's application. It runs the scenario that its address names, in the page or in a worker, and logs the result.
import { configure, defineNest, observeRuns, startThreads, type Outcome } from "tilewright/runtime/v1";
import { Matrix, matrix } from "tilewright";
import { floydWarshall as scripted } from "built-for-js";
import { floydWarshall as sourcePaths } from "../../examples/floyd-warshall.js";
import { jacobi as sourceJacobi } from "../../examples/jacobi.js";
import { multiply as sourceProduct } from "../../examples/matrix-product.js";
import { floydWarshall } from "../../generated/floyd-warshall.js";
import { floydWarshallKernels, floydWarshallPlan } from "../../generated/floyd-warshall.kernels.js";
import { multiply as comprehended } from "../../generated/in-core-product.js";
import { jacobi } from "../../generated/jacobi.js";

type Grid = number[][];

function grid(n: number, seed: number): Grid {
  const next = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return Array.from({ length: n }, () => Array.from({ length: n }, next));
}

/** Whether `actual` leaves the same bits as `expected` in equal grids, and what the runtime last reported. */
function compare(n: number, actual: (d: Grid) => unknown, expected: (d: Grid) => unknown = sourcePaths) {
  const [ours, theirs] = [grid(n, n), grid(n, n)];
  let outcome: Outcome | undefined;
  const stop = observeRuns((each) => (outcome = each));
  actual(ours);
  stop();
  expected(theirs);
  return { same: theirs.every((row, i) => row.every((cell, j) => Object.is(cell, ours[i][j]))), ...outcome };
}

/** On a busy machine the caller can finish before a worker wakes, so this tries until one has taken part. */
function untilShared(run: () => ReturnType<typeof compare>) {
  for (let tries = 1; ; tries++) {
    const result = run();
    if (!result.same || !result.optimised || result.threads === 1 || result.workerTasks || tries === 100) return result;
  }
}

const paths = () => compare(301, floydWarshall);
const relax = (sweep: typeof jacobi) => (a: Grid) => sweep(a, grid(a.length, 5), 20);
const product = (n: number, multiply: (a: Grid, b: Grid) => Grid) =>
  compare(
    n,
    (c) => c.splice(0, n, ...multiply(grid(n, 1), grid(n, 2))),
    (c) => sourceProduct(grid(n, 1), grid(n, 2), c),
  );

const scenarios: Record<string, () => unknown> = {
  async byDefault() {
    const started = await startThreads();
    return { started, cores: navigator.hardwareConcurrency, ...untilShared(paths) };
  },
  async threeThreads() {
    configure({ threads: 3, force: true });
    const started = await startThreads();
    // The second needs other kernels and more memory than the workers have seen.
    const runs = [paths, () => compare(500, relax(jacobi), relax(sourceJacobi))].map(untilShared);
    return { started, runs };
  },
  async unprepared() {
    configure({ threads: 2 });
    const first = paths();
    let later = first;
    for (let tries = 0; tries < 100 && later.optimised && later.threads === 1; tries++) {
      await new Promise((resolve) => setTimeout(resolve, 50));
      later = untilShared(paths);
    }
    return { first, later };
  },
  async scripted() {
    configure({ threads: 2, force: true });
    await startThreads();
    return untilShared(() => compare(201, scripted));
  },
  library() {
    configure({ force: true });
    const n = 70;
    return {
      method: product(n, (a, b) => Matrix.from(a).mmul(Matrix.from(b)).toArray()),
      built: product(n, (a, b) => comprehended(a, b, n, n).toArray()),
      unbuilt: product(9, (a, b) =>
        matrix(9, 9)`[ ((i, j), +/v) | ((i, k), x) <- ${a}, ((kk, j), y) <- ${b}, kk == k,
                                       let v = x * y, group by (i, j) ]`.toArray(),
      ),
    };
  },
  hugeKernels() {
    // A custom section, with an empty name, of 2^23 bytes.
    const padding = "\x00\x80\x80\x80\x04" + "\x00".repeat(2 ** 23);
    const { base64 } = floydWarshallKernels as { base64: string };
    const loops = defineNest(floydWarshallPlan, { backend: "wasm", base64: btoa(atob(base64) + padding) });
    return compare(301, (d) => loops.run({ n: d.length, d }) ?? sourcePaths(d));
  },
};

async function answer(scenario: string): Promise<string> {
  try {
    return JSON.stringify({ result: await scenarios[scenario]() });
  } catch (error) {
    return JSON.stringify({ error: String(error) });
  }
}

const [[place, scenario] = []] = new URLSearchParams(location.search);
if (place === "page") void answer(scenario!).then(console.info);
else if (place === "worker") {
  const worker = new Worker("/app.js", { type: "module", name: scenario });
  worker.onmessage = ({ data }) => console.info(data);
} else void answer(self.name).then((text) => self.postMessage(text));
