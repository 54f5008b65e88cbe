import { expect, test } from "vitest";
import { copyOf, digestOf } from "../../src/tune/values.js";

test("a copy has the same digest, until one bit of one cell changes", () => {
  const original = { rows: [[1.5, NaN], [0]], flat: new Float32Array(10_000), pick: () => 1 };
  const [first, second] = [copyOf(original), copyOf(original)];
  expect(digestOf(first)).toBe(digestOf(original));
  first.rows[1][0] = -0;
  second.flat[17] = -0;
  expect(new Set([original, first, second].map(digestOf)).size).toBe(3);
});
