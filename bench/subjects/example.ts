// Whole calls of one example, source or generated.
import { pathToFileURL } from "node:url";
import { configure, observeRuns, type Settings } from "tilewright/runtime/v1";
import { peakBytes, resetPeak, residentBytes } from "../harness/resident.js";
import { answerOf, fail, serve, type Answer } from "../harness/subject.js";
import { WORKLOADS, type Case, type Workload } from "../workloads.js";

export interface ExampleJob {
  readonly module: string;
  readonly name: Case;
  readonly n: number;
  readonly typedRows?: boolean;
  readonly settings?: Settings;
  /** Every call must take the optimised path, on this back end. */
  readonly requiredBackend?: string;
  /** Calls in a round, each on its own copy of the input. */
  readonly calls?: number;
  readonly watchMemory?: boolean;
}

export interface ExampleReport extends Answer {
  /** Of the last round; 0 if the source loop ran. */
  readonly tileSize: number;
  readonly optimised: boolean;
  /** Resident bytes: taken by threads and code, held before the first call, and at their peak by the end of each. */
  readonly memory?: { readonly fixed: number; readonly before: number; readonly peaks: readonly number[] };
}

type Row = (number | boolean)[] | Float64Array;

function allocate({ matrices, element }: Workload, n: number, typedRows = false): Row[][] {
  // Copies of a row of fractions are unboxed in V8. On boxed rows a source loop can be ten times slower.
  const model: (number | boolean)[] = [];
  for (let j = 0; j < n; j++) model.push(element === "boolean" ? false : 0.5);
  return matrices.map(() => Array.from({ length: n }, () => (typedRows ? new Float64Array(n) : model.slice())));
}

function fill({ matrices, element }: Workload, arrays: Row[][], n: number): void {
  matrices.forEach((cell, index) => {
    for (let i = 0; i < n; i++) {
      const row = arrays[index][i];
      if (element === "boolean") for (let j = 0; j < n; j++) row[j] = cell(i, j, n) === 1;
      else for (let j = 0; j < n; j++) row[j] = cell(i, j, n);
    }
  });
}

await serve<ExampleJob, ExampleReport>(async ({ module, name, n, typedRows, calls = 1, ...job }) => {
  const workload = WORKLOADS[name];
  const exported = (await import(pathToFileURL(module).href)) as Record<string, (...args: unknown[]) => unknown>;
  const entry = exported[workload.entry];
  const argumentsOf = (arrays: Row[][], size: number): unknown[] => [
    ...arrays,
    ...(workload.otherArguments?.(size) ?? []),
  ];
  configure(job.settings ?? {});

  /** A small call starts the threads and compiles the kernels, which cost the same at any size. */
  function fixedBytes(): number {
    const size = 64;
    const arrays = allocate(workload, size, typedRows);
    fill(workload, arrays, size);
    const before = residentBytes();
    const former = configure({ force: true });
    entry(...argumentsOf(arrays, size));
    configure(former);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    return residentBytes() - before;
  }

  const inputs = Array.from({ length: calls }, () => allocate(workload, n, typedRows));
  const argumentLists = inputs.map((arrays) => argumentsOf(arrays, n));
  const memory = job.watchMemory ? { fixed: fixedBytes(), before: 0, peaks: [] as number[] } : undefined;
  // On a cold cache, only a forced or a long call compiles the C.
  if (job.requiredBackend === "native" && !memory) fixedBytes();
  let [tileSize, optimised] = [0, false];
  let returned: unknown;
  observeRuns((outcome) => {
    optimised = outcome.optimised;
    if (outcome.optimised) tileSize = outcome.tileSize;
    if (!job.requiredBackend) return;
    // At once, since the source loop could take many minutes.
    if (!outcome.optimised) fail(`the source loop ran (${outcome.reason})`);
    if (outcome.backend !== job.requiredBackend) fail(`it ran on ${outcome.backend}`);
  });

  return {
    prepare() {
      [tileSize, optimised] = [0, false];
      for (const arrays of inputs) fill(workload, arrays, n);
      if (memory?.before !== 0) return;
      memory.before = residentBytes();
      resetPeak();
    },
    run() {
      for (const list of argumentLists) returned = entry(...list);
      if (job.requiredBackend && !optimised) fail("the source loop ran (small input)");
      memory?.peaks.push(peakBytes());
    },
    finish() {
      const rows = workload.answer === undefined ? [[Number(returned)]] : inputs[0][workload.answer];
      return { ...answerOf(rows), tileSize, optimised, memory };
    },
  };
});
