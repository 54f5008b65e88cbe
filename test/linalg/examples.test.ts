import { afterAll, expect, it, vi } from "vitest";
import { defaultEngine, Matrix } from "../../src/index.js";
import numpy from "./examples-numpy.json" with { type: "json" };

const log = vi.spyOn(console, "log").mockImplementation(() => {});
afterAll(() => defaultEngine().close());

const relativeError = (actual: number[][], expected: number[][]) =>
  Matrix.from(actual).sub(expected).norm() / Matrix.from(expected).norm();

it("ridge regression agrees with NumPy", async () => {
  const { weights, intercept } = await import("../../examples/linear-algebra/ridge.js");
  expect(relativeError([weights.toArray()], [numpy.ridge.weights])).toBeLessThan(1e-11);
  expect(intercept / numpy.ridge.intercept).toBeCloseTo(1, 11);
  expect(log).toHaveBeenCalledWith(`Intercept: ${numpy.ridge.intercept.toFixed(0)} g`);
});

it("alternating least squares agrees with NumPy", async () => {
  const { U, V, error } = await import("../../examples/linear-algebra/als.js");
  const sample = async (factor) => (await factor.toArray()).filter((_, row) => row % 50 === 0);
  expect(relativeError(await sample(U), numpy.als.everyFiftiethOfU)).toBeLessThan(1e-10);
  expect(relativeError(await sample(V), numpy.als.everyFiftiethOfV)).toBeLessThan(1e-10);
  expect(error).toBeCloseTo(numpy.als.error, 12);
});
