import { describe, expect, test } from "vitest";
import type { ArrayPlan } from "../../src/runtime/plan.js";
import { configure, defineNest } from "../../src/runtime/v1.js";
import { array, band, box, define, kernel, matrix, over, plan, PRODUCT, product, productPlan } from "./nests.js";
import { run, square, upTo } from "./nests.js";

const n = 6;
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- these tests break the types on purpose
const fresh = (): Record<string, any> => ({ n, a: matrix(n, 1), b: matrix(n, 2), c: matrix(n, 3) });
const typedRows = (rows: number[][]) => rows.map((row) => Float64Array.from(row));
const line = box(upTo("n"));

describe("nested arrays", () => {
  const guards = [{ holds: ["not", ["==", "n", 5]] as const, otherwise: "n is five" }];
  const loop = define(productPlan({}, { guards }), PRODUCT);
  const overlapping = new Float64Array(2 * n);

  test.each<[string, (values: ReturnType<typeof fresh>) => unknown, string]>([
    ["a fraction", (v) => (v.n = 2.5), "n is not a 32-bit integer"],
    ["-0", (v) => (v.n = -0), "n is not a 32-bit integer"],
    ["2^31", (v) => (v.n = 2 ** 31), "n is not a 32-bit integer"],
    ["a bigint", (v) => (v.n = 6n), "n is not a 32-bit integer"],
    ["the plan's guard", (v) => (v.n = 5), "n is five"],
    ["too few rows", (v) => v.b.pop(), "a subscript of b is out of bounds"],
    ["a short row", (v) => v.a[4].pop(), "a subscript of a is out of bounds"],
    ["no array", (v) => (v.a = null), "a is not an array of the declared shape"],
    ["a missing row", (v) => delete v.a[2], "a is not an array of the declared shape"],
    ["a string cell", (v) => (v.b[5][5] = "1"), "a cell of b is not a number"],
    ["a hole", (v) => delete v.c[1][1], "a cell of c is not a number"],
    ["a string row", (v) => (v.a[0] = "123456"), "a is not the declared kind of array"],
    ["a bigint row", (v) => (v.a[0] = new BigInt64Array(n)), "a is not the declared kind of array"],
    ["a written row that rounds", (v) => (v.c[3] = new Float32Array(n)), "c is not the declared kind of array"],
    ["a frozen row", (v) => Object.freeze(v.c[5]), "c is frozen or sealed"],
    ["a read-only cell", (v) => Object.defineProperty(v.c[4], 2, { writable: false }), "a cell of c is read-only"],
    ["one row twice", (v) => (v.c[1] = v.c[4]), "rows of c are aliased"],
    ["a row that is read and written", (v) => (v.b[0] = v.c[2]), "c and b are aliased"],
    [
      "overlapping views",
      (v) => ([v.a[0], v.c[0]] = [overlapping.subarray(0, n), overlapping.subarray(n - 1)]),
      "a and c are aliased",
    ],
  ])("%s leaves the arguments to the source loop", (_, spoil, reason) => {
    const values = fresh();
    spoil(values);
    const before = structuredClone(values);
    expect(run(loop, values)).toEqual({ scalars: undefined, reason });
    expect(values).toEqual(before);
  });

  test("a detached row is refused", () => {
    const c = typedRows(matrix(n));
    structuredClone(c[2].buffer, { transfer: [c[2].buffer] });
    expect(run(loop, { ...fresh(), c }).reason).toMatch(/out of bounds/);
  });

  test("two handles on one shared buffer are found out, and separate buffers pass", () => {
    const values = fresh();
    const buffer = new SharedArrayBuffer(8 * n);
    values.c[0] = new Float64Array(buffer);
    values.a[0] = new Float64Array(structuredClone(buffer));
    expect(run(loop, values).reason).toMatch(/aliased/);
    expect([...values.c[0]]).toEqual(Array(n).fill(0));
    values.a[0] = new Float64Array(new SharedArrayBuffer(8 * n));
    expect(run(loop, values).reason).toBeUndefined();
  });

  test("what is only read may be repeated, frozen or of any numeric type; written views may adjoin", () => {
    const size = 50;
    const a = matrix(size).map((row, i) => (i % 2 ? Int16Array.from(row) : Object.freeze(row)));
    const whole = Float64Array.from(matrix(size, 2).flat());
    const c = a.map((_, i) => whole.subarray(i * size, (i + 1) * size));
    expect(run(loop, { n: size, a, b: a, c }).reason).toBeUndefined();
    expect([...whole]).toEqual(product(a, a, matrix(size, 2)).flat());
  });

  test("cells outside the used box are neither read nor written", () => {
    const values = fresh();
    for (const row of values.c) row.push("label");
    expect(run(loop, values).reason).toBeUndefined();
    expect(values.c).toEqual(product(values.a, values.b, matrix(n, 3)).map((row) => [...row, "label"]));
  });

  test("a getter that throws does not escape", () => {
    const values = fresh();
    Object.defineProperty(values.a, 3, { get: () => JSON.parse("") });
    expect(run(loop, values).reason).toMatch(/JSON/);
  });
});

describe("one array", () => {
  const loopOver = (x: ArrayPlan, body: string, parameters = ["n"]) =>
    define(plan([x], [band(box(), [])], { parameters }), body);

  test("lengths bind parameters, and all rows must agree", () => {
    const used = box([0, 0], upTo("n"));
    const loop = loopOver(array("x", used, { written: used, lengths: [null, "n"] }), "f64[x(0, n - 1)] = n;");
    const x = matrix(3);
    expect(run(loop, { x }).reason).toBeUndefined();
    expect(x[0][2]).toBe(3);
    expect(run(loop, { x: [] }).reason).toBeUndefined();
    expect(run(loop, { x: [[1, 2], [1]] }).reason).toBe("the rows of x differ in length");
    expect(run(loop, { x: 7 }).reason).toMatch(/not an array/);
  });

  test("rows must exist even when none of their cells is used", () => {
    const loop = loopOver(array("x", { ...square, when: 0 }, { rows: [line] }), "");
    expect(run(loop, { n: 2, x: [[], []] }).reason).toBeUndefined();
    expect(run(loop, { n: 3, x: [[], []] }).reason).toMatch(/out of bounds/);
  });

  test.each([3, 70])("a flat array of width %i may end in a short row, but its rows may not overlap", (size) => {
    const x = array("x", square, { written: box(upTo("n", 1), upTo("n")), flat: ["width"] });
    const body = "for (let i = 1; i < n; i++) for (let j = 0; j < n; j++) f64[x(i, j)] += 1000 * i + j;";
    const loop = loopOver(x, body, ["n", "width"]);
    for (const width of [size, size + 2]) {
      const length = (size - 1) * width + size;
      const expected = Array.from({ length }, (_, at) => {
        const [i, j] = [Math.floor(at / width), at % width];
        return at + (i > 0 && j < size ? 1000 * i + j : 0);
      });
      for (const cells of [expected.map((_, at) => at), Float64Array.from(expected.keys())]) {
        expect(run(loop, { n: size, width, x: cells.slice(1) }).reason).toMatch(/out of bounds/);
        expect(run(loop, { n: size, width, x: cells }).reason).toBeUndefined();
        expect([...cells]).toEqual(expected);
      }
    }
    expect(run(loop, { n: size, width: size - 1, x: Array(size * size).fill(0) }).reason).toBe("the rows of x overlap");
  });

  test("an overwritten array may start as holes, and keeps -0 and NaN", () => {
    const loop = loopOver(
      array("x", line, { written: line, overwritten: true }),
      "f64.set([1, 2, 3, 4, 5, -0, 6, 7, NaN, 2 ** 31, 0], x(0));",
    );
    const x = new Array(11);
    run(loop, { n: 11, x });
    expect(x).toEqual([1, 2, 3, 4, 5, -0, 6, 7, NaN, 2 ** 31, 0]);
  });

  test("a read-only cell of an overwritten array is found before any is written, and holes stay holes", () => {
    const loop = loopOver(array("x", line, { written: line, overwritten: true }), "f64.fill(7, x(0), x(n));");
    const x = Object.defineProperty(new Array(5), 3, { value: undefined, enumerable: true });
    expect(run(loop, { n: 5, x }).reason).toBe("a cell of x is read-only");
    expect(Object.keys(x)).toEqual(["3"]);
  });

  test.each([0, -0, Infinity])("a filled array starts as %d, whatever the last run left", (fill) => {
    const loop = loopOver(array("x", line, { origin: "filled", fill, written: line }), "f64[x(1)] = 1 / f64[x(1)];");
    for (let call = 0; call < 2; call++) {
      const x = Array(3).fill(fill);
      run(loop, { n: 3, x });
      expect(x).toEqual([fill, 1 / fill, fill]);
    }
  });

  test("booleans", () => {
    const loop = loopOver(array("x", line, { element: "bool", written: line }), "u8[x(0)] ^= 1;");
    const x = [false, false, true];
    run(loop, { n: 3, x });
    expect(x).toEqual([true, false, true]);
    expect(run(loop, { n: 2, x: [true, 1] }).reason).toBe("a cell of x is not a boolean");
  });

  test("a local array stays inside its extents and within memory", () => {
    const loop = loopOver(array("x", line, { origin: "local", extents: [["-", 9, "n"]] }), "");
    expect([4, 5, 10].map((size) => run(loop, { n: size }).reason)).toEqual([
      undefined,
      "a subscript of x is out of bounds",
      "x would have an invalid length",
    ]);
    expect(run(loopOver(array("x", square, { origin: "local" }), ""), { n: 2 ** 30 }).reason).toMatch(
      /could not be allocated/,
    );
  });

  test("a scalar is checked only if its first value is used", () => {
    const scalar = (rest: Partial<ArrayPlan>) => loopOver(array("x", box(), rest), "");
    expect(run(scalar({}), { n, x: "1" }).reason).toBe("x is not of the declared type");
    expect(run(scalar({ element: "bool" }), { n, x: 1 }).reason).toBe("x is not of the declared type");
    expect(run(scalar({ written: box(), overwritten: true }), { n }).reason).toBeUndefined();
    expect(run(scalar({ used: { when: 0, ranges: [] } }), { n }).reason).toBeUndefined();
  });

  test("rows start on cache lines, an odd number apart", () => {
    const result = array("result", box([0, 1]), { written: box([0, 1]) });
    const x = array("x", box(upTo("n", 3), upTo("n", 5)), { origin: "local" });
    const values = { n: 1029, result: [0, 0] };
    run(define(plan([result, x], [band(box(), [])]), "f64.set([_at_x, _pitch0_x], result(0));"), values);
    expect([Math.abs(values.result[0] % 64), values.result[1] % 128]).toEqual([0, 64]);
  });
});

test("a fault sends a nest back to the source loop, and does not linger", () => {
  const loop = define(
    plan(
      [array("text", line, { element: "char" }), array("x", line, { element: "i32", written: line })],
      [band(line, [0])],
    ),
    `${over("i", 0)} if ((i32[x(i)] = u16[text(i)]) > 127) frame[2] = 1;`,
  );
  const x = new Int32Array(3);
  expect(run(loop, { n: 3, text: "abé", x }).reason).toMatch(/depends on the data/);
  expect([...x]).toEqual([0, 0, 0]);
  expect(run(loop, { n: 3, text: "abc", x }).reason).toBeUndefined();
  expect([...x]).toEqual([97, 98, 99]);
});

test.each([
  [[0, Number.MAX_VALUE, Infinity], 1],
  [[0, 1, -0], 0],
  [[0, NaN, 1], 0],
  [[-1, 1, 1], 0],
])("for %o, the plain kernel runs %i times", (x, plain) => {
  const result = array("plain", box(), { origin: "local", written: box(), returned: true });
  const nest = plan([array("x", line), result], [band(box(), [])], { plainWhenNonNegative: ["x"] });
  const functions = { kernel: kernel(nest, "f64[plain()] = 0;"), kernel_plain: kernel(nest, "f64[plain()] = 1;") };
  expect(run(defineNest(nest, { backend: "js", functions }), { n: 3, x }).scalars).toEqual({ plain });
});

describe("the cost model", () => {
  const unforced = { force: false, threads: 1 };
  const inputs = (size: number) => ({ n: size, a: matrix(size), b: matrix(size), c: matrix(size) });

  test("keeps the source for a small input, and for one pass over the data", () => {
    expect(run(define(productPlan(), PRODUCT), inputs(8), unforced).reason).toBe("small input");
    const onePass = define(productPlan({}, { costs: [{ count: ["*", "n", "n"], source: 2, kernel: 0.5 }] }), PRODUCT);
    expect(run(onePass, inputs(300), unforced).reason).toBe("copying would cost more than it saves");
  });

  test("pays for a first use once the savings forgone would have covered it", () => {
    const loop = define(productPlan(), PRODUCT);
    const reasons = Array.from({ length: 20 }, () => run(loop, inputs(60), unforced).reason);
    expect([reasons[0], reasons.at(-1)]).toEqual(["small input", undefined]);
  });

  test("smallWork is 0 while forced", () => {
    const loop = define(productPlan(), PRODUCT);
    const former = configure({ force: true });
    expect(loop.smallWork).toBe(0);
    configure(former);
    expect(loop.smallWork).toBeGreaterThan(1000);
  });

  test("a bad setting is named", () => {
    expect(() => configure({ r: 1 })).toThrow("r must be an integer from 2 to 64, not 1");
  });
});
