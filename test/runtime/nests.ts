// Hand-written plans with TypeScript kernels, each beside the loop that it stands for.
import type { Formula } from "../../src/runtime/formula.js";
import { slot, type ArrayPlan, type Band, type Box, type Plan } from "../../src/runtime/plan.js";
import { configure, defineNest, observeRuns } from "../../src/runtime/v1.js";
import type { CompiledLoop, Kernels, Outcome, Scalars, ScriptKernel, Settings } from "../../src/runtime/v1.js";

export const upTo = (n: Formula, first: Formula = 0): [Formula, Formula] => [first, ["-", n, 1]];
export const box = (...ranges: [Formula, Formula][]): Box => ({ when: 1, ranges });
export const square = box(upTo("n"), upTo("n"));

export function array(name: string, used: Box, rest: Partial<ArrayPlan> = {}): ArrayPlan {
  return { name, element: "f64", rank: used.ranges.length, origin: "argument", used, ...rest };
}

/** A band with one function, one kernel called `kernel`, and the same weights at every level. */
export function band(bounds: Box, weights: number[], rest: Partial<Band> = {}): Band {
  const staging = { weights, calls: [{ callee: 0, offset: 0 }] };
  return {
    kind: "band",
    name: "band",
    axes: weights.map((_, axis) => `x${axis}`),
    bounds,
    faces: [],
    pairs: [],
    staging,
    functions: [{ name: "D", level: [], staging }],
    kernels: { "": "kernel" },
    aspect: weights.map(() => 1),
    base: 16,
    leafRatio: 4,
    pointCost: 1,
    ...rest,
  };
}

export function plan(arrays: ArrayPlan[], steps: Plan["steps"], rest: Partial<Plan> = {}): Plan {
  const frame = [
    ...["n", "t", slot.fault, slot.scratch],
    ...[0, 1, 2].flatMap((axis) => [slot.low(axis), slot.high(axis)]),
    ...arrays.flatMap(({ name }) => [slot.origin(name), slot.pitch(name, 0)]),
  ];
  const costs = [{ count: ["*", "n", "n"] as Formula, source: 2, kernel: 0.5 }];
  return { name: "nest", parameters: ["n"], guards: [], arrays, steps, costs, frame, scratchBytes: 64, ...rest };
}

/** A kernel from its body, in which frame slots go by name and `x(i, j)` is the index of a cell of x in its view. */
export function kernel({ frame, arrays }: Plan, body: string): ScriptKernel {
  const indexers = arrays.map(({ name, rank, element }) => {
    const bytes = { f64: 8, f32: 4, i32: 4, char: 2, bool: 1 }[element as string];
    const offset = ["0", `i * ${bytes}`, `i * ${slot.pitch(name, 0)} + j * ${bytes}`][rank];
    return `const ${name} = (i, j) => (${slot.origin(name)} + ${offset}) / ${bytes};`;
  });
  const slots = frame.map((name, index) => `const ${name} = frame[${index}];`);
  const text = `const { f64, f32, i32, u16, u8 } = memory; ${slots.join("")} ${indexers.join("")} ${body}`;
  return new Function("frame", "memory", text) as ScriptKernel;
}

/** The head of a loop over the part of the tile that lies from `first` up to `end` on an axis. */
export function over(name: string, axis: number, first = "0", end = "n"): string {
  return `for (let ${name} = Math.max(${first}, _low${axis}); ${name} < Math.min(${end}, _high${axis}); ${name}++)`;
}

export function define(nest: Plan, body: string): CompiledLoop {
  return defineNest(nest, { backend: "js", functions: { kernel: kernel(nest, body) } } satisfies Kernels);
}

/** Runs a loop, forced unless the settings say otherwise. */
export function run(
  loop: CompiledLoop,
  values: Record<string, unknown>,
  settings: Settings = {},
): { scalars: Scalars | undefined; reason: string | undefined } & Partial<Extract<Outcome, { optimised: true }>> {
  const former = configure({ force: true, threads: 3, ...settings });
  const outcomes: Outcome[] = [];
  const stop = observeRuns((outcome) => outcomes.push(outcome));
  const scalars = loop.run(values);
  stop();
  configure(former);
  const outcome = outcomes.at(-1)!;
  return outcome.optimised ? { ...outcome, scalars, reason: undefined } : { scalars, reason: outcome.reason };
}

/** Repeats an attempt, without yielding to the event loop, until workers have taken part in it. */
export function untilWorkersJoin(attempt: () => { workerTasks?: number }): void {
  const deadline = Date.now() + 20_000;
  while (!attempt().workerTasks) if (Date.now() > deadline) throw new Error("no worker took a task");
}

export function matrix(n: number, seed = 1): number[][] {
  const cell = (i: number, j: number): number => 1.5 + Math.sin(seed * 1000 + i * 37 + j * j);
  return Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => cell(i, j)));
}

export function productPlan(change: Partial<ArrayPlan> = {}, rest: Partial<Plan> = {}): Plan {
  return plan(
    [array("c", square, { written: square, ...change }), array("a", square, change), array("b", square, change)],
    [band(box(upTo("n"), upTo("n"), upTo("n")), [0, 0, 1], { aspect: [1, 4, 1] })],
    { costs: [{ count: ["*", "n", "n", "n"], source: 4, kernel: 1 }], ...rest },
  );
}

export const PRODUCT = `${over("i", 0)} ${over("j", 1)} ${over("k", 2)} f64[c(i, j)] += f64[a(i, k)] * f64[b(k, j)];`;

export function product(a: ArrayLike<number>[], b: ArrayLike<number>[], start: number[][]): number[][] {
  return start.map((row, i) => row.map((cell, j) => a.reduce((sum, _, k) => sum + a[i][k] * b[k][j], cell)));
}

/** Axes k, i, j, with the functions A, B, C and D. */
export function eliminationBand(): Band {
  const calls = (...offsets: (number | null)[]): Band["staging"] => ({
    weights: [3, 0, 0],
    calls: offsets.flatMap((offset, callee) => (offset === null ? [] : [{ callee, offset }])),
  });
  return band(box(upTo("n"), upTo("n"), upTo("n")), [3, 0, 0], {
    faces: [
      { coefficients: [-1, 1, 0], constant: -1 },
      { coefficients: [-1, 0, 1], constant: -1 },
    ],
    pairs: [
      [0, 1],
      [0, 2],
    ],
    staging: calls(0, 1, 1, 2),
    functions: [
      { name: "A", level: [true, true], staging: calls(0, 1, 1, 2) },
      { name: "B", level: [true, false], staging: calls(null, 0, null, 1) },
      { name: "C", level: [false, true], staging: calls(null, null, 0, 1) },
      { name: "D", level: [false, false], staging: calls(null, null, null, 0) },
    ],
    kernels: { "==": "kernel", "=<": "kernel", "<=": "kernel", "<<": "kernel" },
  });
}
