import { describe, expect, test } from "vitest";
import type { Instruction, Operation, Primitive, ValueType } from "../../../src/ir/kernel.js";
import {
  asStored,
  AWKWARD,
  cell,
  ELEMENTS,
  F64,
  I32,
  load,
  loop,
  Machine,
  samples,
  store,
  typesOf,
  value,
  type Backend,
} from "./harness.js";

type Reference = (a: number, b: number) => number | boolean;
type Table = Partial<Record<Primitive, Reference>>;

const ANY: Table = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  neg: (a) => -a,
  abs: (a) => Math.abs(a),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  lesser: (a, b) => (b < a ? b : a),
  greater: (a, b) => (a < b ? b : a),
};
const COMPARISONS: Table = { lt: (a, b) => a < b, le: (a, b) => a <= b, eq: (a, b) => a === b, ne: (a, b) => a !== b };
const FLOAT: Table = {
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  sqrt: Math.sqrt,
  floor: Math.floor,
  ceil: Math.ceil,
  trunc: Math.trunc,
};
const BITS: Table = { and: (a, b) => a & b, or: (a, b) => a | b, xor: (a, b) => a ^ b };
const SHIFTS: Table = { shl: (a, b) => a << b, shr: (a, b) => a >> b, ushr: (a, b) => a >>> b };
const CALLS: Record<string, Reference> = {
  exp: Math.exp,
  round: Math.round,
  sign: Math.sign,
  clz32: Math.clz32,
  pow: Math.pow,
  remainder: (a, b) => a % b,
};

function primitivesOf({ lane, lanes }: ValueType): Table {
  if (lane === "f64") return { ...ANY, ...FLOAT, ...(lanes === 1 && { ...BITS, ...SHIFTS, imul: Math.imul }) };
  return { ...ANY, ...BITS, ...(lane !== "i8" && { mul: Math.imul }), ...(lane === "i32" && SHIFTS) };
}

const SIDE = 128;

/** Pairs whose quotient is as close to halfway between two floats as any can be: b (2q + 1) = 2^54 a ± 1. */
function nearTies(count: number) {
  const MODULUS = 1n << 54n;
  const [as, bs]: number[][] = [[], []];
  for (let state = 1n; as.length < count;) {
    state = (state * 6364136223846793005n + 1442695040888963407n) % (1n << 64n);
    const b = (state >> 12n) | (1n << 52n) | 1n;
    let inverse = b;
    for (let round = 0; round < 5; round++) inverse = BigInt.asUintN(54, inverse * (2n - b * inverse));
    const odd = inverse > MODULUS / 2n ? inverse : MODULUS - inverse;
    const scale = 2 ** (Number(state % 1000n) - 552);
    as.push(Number((b * odd + MODULUS / 2n) / MODULUS) * scale);
    bs.push(Number(b) * (as.length % 2 ? 1 : -(2 ** -290)));
  }
  return { as, bs };
}

export function describeOperations(backend: Backend) {
  describe.each(backend.types ?? typesOf(backend.target))("operations on $lanes x $lane", (type) => {
    const { lane, lanes } = type;
    const mask = { ...type, mask: true };
    const single = lane === "f64" ? F64 : I32;
    const inputs = samples(lane, SIDE);
    // Every pair, with b the same in all lanes, as a shift needs.
    const everyA = inputs.flatMap(() => inputs);
    const everyB = inputs.flatMap((b) => inputs.map(() => b));
    const apply = (name: string, kind: Primitive, operands: string[], of = type) => value(name, of, { kind, operands });

    /** `body` computes `result` from a and b. The reference also gets the position of the case. */
    async function check(
      body: Instruction[],
      reference: (a: number, b: number, at: number) => number | boolean,
      as = everyA,
      bs = everyB,
    ) {
      const machine = new Machine(backend);
      const [a, b, out] = [as, bs, as].map((values) => machine.array(lane, values));
      const [aCell, bCell, outCell] = [a, b, out].map((array) => cell(lane, array.byteOffset, "i"));
      await machine.run([
        loop("i", 0, as.length, lanes, [
          load("a", type, aCell),
          load("b", type, bCell),
          ...body,
          store(outCell, "result"),
        ]),
      ]);
      const expected = out.map((_, k) => Number(reference(as[k], bs[k], k)));
      const wrong = out.findIndex((got, k) => !Object.is(got, expected[k]));
      expect(wrong, `${as[wrong]}, ${bs[wrong]} gave ${out[wrong]}, not ${expected[wrong]}`).toBe(-1);
    }
    const checkOne = (operation: Operation, reference: Parameters<typeof check>[1]) =>
      check([value("result", type, operation)], reference);
    const choose = (truth: string) => [
      value("one", type, { kind: "constant", value: 1 }),
      value("zero", type, { kind: "constant", value: 0 }),
      apply("result", "select", [truth, "one", "zero"]),
    ];
    const firstLane = (at: number) => at - (at % lanes);

    test.runIf(lane === "f64")("div by a shared divisor, with quotients next to a tie", async () => {
      const divide: Operation = { kind: "div", operands: ["a", "b"], sharedDivisor: true };
      await checkOne(divide, (a, b) => a / b);
      const hard = nearTies(everyA.length);
      await check([value("result", type, divide)], (a, b) => a / b, hard.as, hard.bs);
    });

    test.each(Object.entries(primitivesOf(type)))("%s", (kind, reference) =>
      check([apply("result", kind as Primitive, ["a", "b"].slice(0, reference.length))], reference),
    );

    test.each(Object.entries(COMPARISONS))("%s", (kind, reference) =>
      check([apply("truth", kind as Primitive, ["a", "b"], mask), ...choose("truth")], reference),
    );

    test("select keeps every bit", () =>
      check([apply("truth", "le", ["a", "b"], mask), apply("result", "select", ["truth", "b", "a"])], (a, b) =>
        a <= b ? b : a,
      ));

    test("masks combine", () =>
      check(
        [
          value("yes", mask, { kind: "constant", value: 1 }),
          value("no", mask, { kind: "constant", value: 0 }),
          apply("below", "lt", ["a", "b"], mask),
          apply("either", "or", ["no", "below"], mask),
          apply("both", "and", ["yes", "either"], mask),
          apply("truth", "not", ["both"], mask),
          ...choose("truth"),
        ],
        (a, b) => !(a < b),
      ));

    test("nested operations keep their grouping", () =>
      check(
        [
          apply("difference", "sub", ["a", "b"]),
          apply("negated", "neg", ["a"]),
          apply("twice", "neg", ["negated"]),
          apply("result", "sub", ["twice", "difference"]),
        ],
        (a, b) => a - (a - b),
      ));

    test("constants", async () => {
      const machine = new Machine(backend);
      const constants = AWKWARD.map((x) => asStored(lane, x));
      const out = machine.array(lane, Array(constants.length * lanes).fill(7));
      await machine.run(
        constants.flatMap((x, k) => [
          value(`c${k}`, type, { kind: "constant", value: x }),
          store(cell(lane, out.byteOffset, k * lanes), `c${k}`),
        ]),
      );
      expect([...out]).toEqual(constants.flatMap((x) => Array(lanes).fill(x)));
    });

    test("index, which is never -0", () =>
      checkOne({ kind: "index", formula: ["*", -3, "i"], step: -3 }, (_a, _b, at) => 0 - 3 * at));

    test("copy", () => checkOne({ kind: "copy", operand: "b" }, (_, b) => b));

    test.each([...new Set([0, lanes - 1])])("lane %i and splat", (l) =>
      check(
        [
          value("picked", single, { kind: "lane", operand: "a", lane: l }),
          value("result", type, { kind: "splat", operand: "picked" }),
        ],
        (_a, _b, at) => everyA[firstLane(at) + l],
      ),
    );

    test("lane and splat of a mask", () =>
      check(
        [
          apply("below", "lt", ["a", "b"], mask),
          value("picked", { ...single, mask: true }, { kind: "lane", operand: "below", lane: lanes - 1 }),
          value("truth", mask, { kind: "splat", operand: "picked" }),
          ...choose("truth"),
        ],
        (_, b, at) => everyA[firstLane(at) + lanes - 1] < b,
      ));

    if (lane === "f64" || lane === "i32") {
      test.each(ELEMENTS)("stored as %s", (element) =>
        checkOne({ kind: "stored", element, operand: "a" }, (a) => asStored(element, a)),
      );
    }

    if (type === F64) {
      test.each(Object.entries(CALLS))("call of %s", (name, reference) =>
        checkOne({ kind: "call", name, operands: ["a", "b"].slice(0, reference.length) }, reference),
      );

      test("calls of one function with different numbers of arguments", () =>
        check(
          [
            value("two", type, { kind: "call", name: "hypot", operands: ["a", "b"] }),
            value("result", type, { kind: "call", name: "hypot", operands: ["a", "two", "b"] }),
          ],
          (a, b) => Math.hypot(a, Math.hypot(a, b), b),
        ));
    }
  });
}
