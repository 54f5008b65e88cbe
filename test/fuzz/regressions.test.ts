// Faults that the fuzzer found, each in its smallest form.
import { expect, test } from "vitest";
import { BudgetError, liveIslObjects, withIsl } from "../../src/polyhedral/isl/session.js";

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
