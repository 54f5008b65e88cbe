import { expect } from "vitest";
import { compile } from "../../src/compile.js";
import { readModule } from "../../src/frontend/read-module.js";
import { printSteps } from "../../src/ir/print-plan.js";
import { printTileCode } from "../../src/ir/tile-code.js";
import { planNest } from "../../src/plan-nest.js";
import * as runtime from "../../src/runtime/v1.js";
import { load } from "../load.js";

export const nestOf = (text: string) => readModule("subject.ts", text).sites[0].nest;

export function plan(text: string) {
  const planned = planNest(nestOf(text));
  return {
    ...planned,
    outline: printSteps(planned.plan.steps).map((line) => line.trim()),
    loops: planned.baseCases.flatMap(({ code }) => printTileCode(code)).join("\n"),
    temporaries: planned.plan.arrays.filter(({ name, rank }) => name.startsWith("_") && rank > 0),
  };
}

/** Compiles a module whose export is `f`. */
export async function build(text: string, options = {}) {
  const output = await compile("subject.ts", { outDir: "out", emitWat: true, text, ...options });
  expect(output.diagnostics.filter(({ severity }) => severity !== "note")).toEqual([]);
  const source = load([{ path: "subject.ts", text }], "subject", runtime).f;
  const generated = load(output.files, "subject", runtime).f;

  /** The result and the arguments after a call that must have taken the optimised path. */
  function run(args, settings = {}) {
    const outcomes = [];
    const former = runtime.configure({ force: true, ...settings });
    const stop = runtime.observeRuns((outcome) => outcomes.push(outcome.optimised || outcome.reason));
    const result = generated(...args);
    stop();
    runtime.configure(former);
    expect(new Set(outcomes)).toEqual(new Set([true]));
    return [result, args];
  }

  function expectSameBits(args, settings = {}) {
    const copy = structuredClone(args);
    expect(run(args, settings)).toEqual([source(...copy), copy]);
  }
  return { source, generated, run, expectSameBits, wat: output.files.find(({ path }) => path.endsWith(".wat"))?.text };
}

export function matrix(rows: number, columns: number, seed = 1, cell = (x) => x) {
  const next = () => (seed = (Math.imul(seed, 22695477) + 1) >>> 0) / 2 ** 32;
  return Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => cell(next(), i, j)));
}
