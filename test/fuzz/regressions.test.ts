// Faults that the fuzzer found, each in its smallest form.
import { expect, test } from "vitest";
import { planNest } from "../../src/plan-nest.js";
import { BudgetError, liveIslObjects, withIsl } from "../../src/polyhedral/isl/session.js";
import { LimitError } from "../../src/polyhedral/limits.js";
import { evaluate } from "../../src/runtime/formula.js";
import { plan } from "../passes/harness.js";

test("the budget's time limit interrupts a single call into isl, and the next session is unharmed", () => {
  // Parsing multiplies this out into 2^40 pieces, so only an interruption can end the call.
  const names = Array.from({ length: 40 }, (_, at) => `x${at}`);
  const endless = `{ [${names}] : ${names.map((name) => `(${name} < 0 or ${name} > 5)`).join(" and ")} }`;
  const read = (text, milliseconds) =>
    withIsl({ operations: 2 ** 32 - 1, milliseconds }, (isl) => isl.set_is_empty(isl.set_read_from_str(text)));
  expect(() => read(endless, 100)).toThrow(BudgetError);
  expect(liveIslObjects()).toBe(0);
  expect(read("{ [x] : 0 < x < 1 }", 60_000)).toBe(true);
});

test("a nest for which isl's scheduler finds nothing is planned in the source's order", () => {
  // for (i < n) for (j < 2) c[i][j] = c[n - i][0]
  const loop = (counter, last, body) => ({ kind: "loop", counter, first: 0, last, step: 1, body: [body] });
  const cell = (...subscripts) => ({ array: "c", subscripts });
  const copy = { kind: "assign", target: cell("i", "j"), value: { kind: "load", access: cell(["-", "n", "i"], 0) } };
  const { plan } = planNest({
    name: "mirror",
    span: { start: 0, end: 0 },
    parameters: ["n"],
    guards: [],
    arrays: [{ name: "c", element: "f64", rank: 2, origin: "argument" }],
    body: [loop("i", ["-", "n", 1], loop("j", 1, copy))],
  });
  expect(plan.steps).toMatchObject([{ kind: "repeat" }]);
});

test("a number that 32-bit counters cannot reach is refused, and a large multiplier narrows the sizes allowed", () => {
  const under = (condition) => `
    export function f(a: number[][], n: number, m: number) {
      for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) if (${condition}) a[i][j] += 1;
    }`;
  expect(() => plan(under("j !== 2147483647"))).toThrow(LimitError);
  const { guards } = plan(under("j < 100000 * m")).plan;
  const passes = (m) => guards.every(({ holds }) => evaluate(holds, { n: 9, m }));
  expect([passes(9), passes(30_000)]).toEqual([true, false]);
});
