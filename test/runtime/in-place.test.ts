import { beforeEach, expect, test, vi } from "vitest";
import { defineNest } from "../../src/runtime/v1.js";
import { scratchFolder } from "../scratch.js";
import { nativeKernels } from "./native-nests.js";
import { array, band, box, plan, run, upTo } from "./nests.js";

beforeEach(() => void vi.stubEnv("TILEWRIGHT_CACHE", scratchFolder()));

const n = 80;
const inner = box(upTo("n", 1), upTo("n", 2));
const kernel = "OVER(i, 0) OVER(j, 1) if (i >= 1 && j >= 2 && (y(i, j) += x(i, j)) < 0) frame[2] = 1;";

function loopWith(y = {}, rest = {}) {
  const arrays = [array("x", inner), array("y", inner, { written: inner, ...y })];
  const nest = plan(arrays, [band(inner, [0, 0])], rest);
  return defineNest(nest, nativeKernels(nest, { kernel }));
}

function rowsOf(pitch: number, cell = (at: number) => at, Type = Float64Array) {
  const whole = Type.from({ length: (n + 2) * pitch }, (_, at) => cell(at));
  return Array.from({ length: n }, (_, i) => whole.subarray(3 + i * pitch, 3 + i * pitch + n));
}

/** Checks the sums, and returns the names of the arrays that were not copied. */
function inPlace(loop, x, y, settings = {}) {
  const expected = y.map((row, i) => [...row].map((cell, j) => (i >= 1 && j >= 2 ? cell + x[i][j] : cell)));
  const outcome = run(loop, { n, x, y }, settings);
  expect(y.map((row) => [...row])).toEqual(expected);
  return outcome.inPlace.join();
}

test.each([
  ["evenly spaced rows", () => rowsOf(90), "x"],
  ["rows of their own", () => rowsOf(90).map((row) => row.slice()), ""],
  ["rows out of order", () => rowsOf(90).map((_, i, rows) => rows[i === 40 ? 41 : i]), ""],
  ["rows in reverse", () => rowsOf(90).reverse(), ""],
  ["rows of another type", () => rowsOf(90, undefined, Float32Array), ""],
  ["a power-of-two pitch", () => rowsOf(128), ""],
])("an array that is only read: %s", (_, x, expected) => {
  expect(inPlace(loopWith(), x(), rowsOf(85))).toBe(expected);
});

test("a flat array is read and scanned in place", () => {
  const nest = plan(
    [array("x", inner, { flat: ["n"] }), array("y", inner, { written: inner })],
    [band(inner, [0, 0])],
    { plainWhenNonNegative: ["x"] },
  );
  const loop = defineNest(
    nest,
    nativeKernels(nest, { kernel: "y(1, 2) = x(n - 1, 5);", kernel_plain: "y(1, 2) = 0.5;" }),
  );
  const [x, y] = [new Float64Array(n * n + 64), rowsOf(85)];
  expect([run(loop, { n, x, y }).inPlace, y[1][2]]).toEqual([["x"], 0.5]);
  x[(n - 1) * n + 5] = -3;
  expect([run(loop, { n, x, y }).inPlace, y[1][2]]).toEqual([["x"], -3]);
});

test("a written array is used in place only if nothing can stop the run half way", () => {
  const faultless = { faultless: true };
  const used = (loop, settings) => inPlace(loop, rowsOf(90), rowsOf(85), settings);
  expect(used(loopWith({}, faultless), { threads: 1 })).toBe("x,y");
  expect(used(loopWith({}, faultless), { threads: 2 })).toBe("x");
  expect(used(loopWith({ overwritten: true }, faultless), { threads: 2 })).toBe("x,y");
  expect(used(loopWith(), { threads: 1 })).toBe("x");
  expect(used(loopWith({}, faultless), { threads: 1, onProgress: () => undefined })).toBe("");
});

test("a filled array is used in place, and filled again after a fault", () => {
  const loop = loopWith({ origin: "filled", fill: 7 });
  const sevens = () => rowsOf(85, () => 7);
  expect(inPlace(loop, rowsOf(90), sevens())).toBe("x,y");
  const [x, y] = [rowsOf(90), sevens()];
  x[50][50] = -100;
  expect(run(loop, { n, x, y }).reason).toMatch(/depends on the data/);
  expect(y).toEqual(sevens());
});
