// What isl reports, and what 32-bit counters can hold.
import threads from "node:worker_threads";
import { syncBuiltinESMExports } from "node:module";
import { expect, onTestFinished, test, vi } from "vitest";
import { DIM } from "../../src/polyhedral/isl/functions.js";
import { BudgetError, IslError, liveIslObjects, withIsl } from "../../src/polyhedral/isl/session.js";
import { LimitError } from "../../src/polyhedral/limits.js";
import { evaluate } from "../../src/runtime/formula.js";
import { build, matrix, plan } from "./harness.js";

const budget = { operations: 100_000, milliseconds: 60_000 };

test("a call that isl finds invalid is told apart from an exhausted budget, and the session goes on", () => {
  withIsl(budget, (isl) => {
    const set = isl.set_read_from_str("{ [x] : 0 < x < 9 }");
    expect(() => isl.set_set_dim_name(set, DIM.set, 5, "y")).toThrow(IslError);
    expect(isl.set_is_empty(set)).toBe(false);
  });
  const starved = { ...budget, operations: 3 };
  expect(() => withIsl(starved, (isl) => isl.set_read_from_str("{ [x] : 0 < x < 9 }"))).toThrow(BudgetError);
  expect(liveIslObjects()).toBe(0);
});

test("isl works where threads are forbidden", async () => {
  const forbidden = vi.spyOn(threads, "Worker").mockImplementation(function () {
    throw new Error("Access to this API has been restricted");
  });
  onTestFinished(() => {
    forbidden.mockRestore();
    syncBuiltinESMExports();
  });
  syncBuiltinESMExports();
  vi.resetModules();
  const fresh = await import("../../src/polyhedral/isl/session.js");
  expect(fresh.withIsl(budget, (isl) => isl.set_is_empty(isl.set_read_from_str("{ [x] : 0 < x < 1 }")))).toBe(true);
  expect(forbidden).toHaveBeenCalledOnce();
});

const nest = (columns: string, body: string) => `
  export function f(a: number[][], b: number[][], n: number) {
    for (let i = 0; i < n; i++) for (let j = 0; j < ${columns}; j++) ${body};
  }`;

test.each([
  ["n", "a[i][j] = b[i][(j + 2147483647) % 7]"],
  ["100000", "a[i][j] = b[i][(j * 100003) % 7]"],
  ["100000", "if (j * 100003 < 3 * i) a[i][j] = 1"],
])("with j below %s, %s would wrap, and is refused", (columns, body) => {
  expect(() => plan(nest(columns, body))).toThrow(LimitError);
});

test("a subscript that wraps only for large sizes is guarded against those", async () => {
  const text = nest("n", "a[i][j] = b[i][(j + 2147483000) % 7]");
  const { guards } = plan(text).plan;
  const passes = (n: number) => guards.every(({ holds }) => evaluate(holds, { n }));
  expect([passes(40), passes(700)]).toEqual([true, false]);
  (await build(text)).expectSameBits([matrix(40, 40), matrix(40, 40, 2), 40]);
});
