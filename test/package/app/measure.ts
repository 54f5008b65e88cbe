// It imports nothing, so that it also serves standalone modules and pages.
type Run = { backend: string } & ({ optimised: true; workerTasks: number } | { optimised: false; reason: string });

export interface Runtime {
  configure(settings: { force: boolean; threads: number }): unknown;
  observeRuns(observer: (run: Run) => void): () => void;
  startThreads(): Promise<number>;
}

const PATIENCE_MILLISECONDS = 30_000;

export const weights = (n: number): number[][] =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => 1 / (1 + ((i * 37 + j * j) % 101))));

export function hashOfBits(rows: number[][]): number {
  const words = new Int32Array(Float64Array.from(rows.flat()).buffer);
  return words.reduce((hash, word) => Math.imul(hash ^ word, 16777619) ^ (hash >>> 15), rows.length);
}

export function shortestPaths(floydWarshall: (d: number[][]) => void): number[][] {
  const d = weights(96);
  floydWarshall(d);
  return d;
}

/** Workers join when they are ready, so this calls until one has taken a task, and reports on that call. */
export async function measure(runtime: Runtime, call: () => number[][] | Promise<number[][]>) {
  runtime.configure({ force: true, threads: 2 });
  await runtime.startThreads();
  for (const deadline = Date.now() + PATIENCE_MILLISECONDS; ;) {
    const runs: Run[] = [];
    const stop = runtime.observeRuns((run) => runs.push(run));
    const bits = hashOfBits(await call());
    stop();
    const ranOn = [...new Set(runs.map((run) => (run.optimised ? run.backend : run.reason)))];
    const shared = runs.some((run) => run.optimised && run.workerTasks > 0);
    if (shared || !runs.some((run) => run.optimised) || Date.now() > deadline) return { bits, ranOn, shared };
    await new Promise((resume) => setTimeout(resume, 2));
  }
}
