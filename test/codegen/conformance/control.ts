import { describe, expect, test } from "vitest";
import type { Instruction } from "../../../src/ir/kernel.js";
import { evaluate, type Formula } from "../../../src/runtime/formula.js";
import { AWKWARD, cell, F64, I32, load, loop, Machine, store, value, type Backend } from "./harness.js";

const FORMULAS: Formula[] = [
  ["-", "x", ["-", "y", -3]],
  ["*", ["+", "x", 1], "y", -2],
  ...[1, 3, 4, 7].flatMap((by): Formula[] => [
    ["div", ["*", "x", "y"], by],
    ["mod", ["-", "x", "y"], by],
  ]),
  ["min", "x", ["max", "y", -2, ["+", "x", "y"]], 3],
  ["+", ["<", "x", "y"], ["*", 2, ["<=", "x", "y"]], ["*", 4, ["==", "x", "y"]]],
  ["and", "x", "y", ["<", "x", 4]],
  ["or", "x", ["not", "y"]],
  ["?", "x", ["?", ["==", "x", 1], ["==", "x", 2], 5], "y"],
  ["==", ["<", "x", "y"], 2],
  ["+", ["+"], ["*"], ["and"], ["or"]],
];

const indexValue = (name: string, formula: Formula, type = I32) =>
  value(name, type, { kind: "index", formula, step: 0 });
const update = (name: string, to: string): Instruction => ({ kind: "update", name, value: to });
const add = (name: string, ...operands: string[]) => value(name, F64, { kind: "add", operands });

export function describeControl(backend: Backend) {
  describe("indices and control", () => {
    /** Runs a kernel that writes to `out`, and returns the cells there. */
    async function results(first: number[], body: Instruction[], slots: Record<string, number> = {}) {
      const machine = new Machine(backend);
      const out = machine.array("f64", first);
      await machine.run(body, { out: out.byteOffset, ...slots });
      return [...out];
    }
    const out = (index: Formula) => cell("f64", "out", index);

    test.each(FORMULAS.map((formula) => [formula]))("formula %j", async (formula) => {
      const range = Array.from({ length: 12 }, (_, k) => k - 6);
      const expected = range.flatMap((x) => range.map((y) => evaluate(formula, { x, y }) + 0));
      const body = [indexValue("result", formula, F64), store(out(["+", ["*", 12, "x"], "y", 78]), "result")];
      expect(
        await results(
          expected.map(() => NaN),
          [loop("x", -6, 6, 1, [loop("y", -6, 6, 1, body)])],
        ),
      ).toEqual(expected);
    });

    test.each([
      [-7, 3, 4],
      [-7, -3, 4],
      [2, 2, 1],
      [5, -5, 1],
    ])("a loop from %i to %i by %i", async (from, below, step) => {
      let expected = 0.5;
      for (let i = from; i < below; i += step) expected += i;
      const body = [
        load("sum", F64, out(0)),
        loop("i", "from", ["+", "below", 0], step, [
          indexValue("term", "i", F64),
          add("next", "sum", "term"),
          update("sum", "next"),
        ]),
        store(out(0), "sum"),
      ];
      expect(await results([0.5], body, { from, below })).toEqual([expected]);
    });

    test("the arms of an if may reuse an index's name", async () => {
      const arm = (name: string, formula: Formula): Instruction[] => [
        { kind: "index", name: "k", formula },
        indexValue(name, "k"),
        store(out(["+", "i", 2]), name),
      ];
      const choice: Instruction = {
        kind: "if",
        condition: ["<", "i", 0],
        consequent: arm("p", ["*", 2, "i"]),
        alternative: arm("q", 9),
      };
      expect(await results([0, 0, 0, 0], [loop("i", -2, 2, 1, [choice])])).toEqual([-4, -2, 9, 9]);
    });

    test("a value is what it was when declared, whatever is stored or updated later", async () => {
      const body = [
        load("first", F64, out(0)),
        load("second", F64, out(1)),
        store(out(0), "second"),
        store(out(1), "first"),
        load("sum", F64, out(2)),
        value("before", F64, { kind: "copy", operand: "sum" }),
        load("once", F64, out(2)),
        loop("i", 0, 3, 1, [add("next", "sum", "once"), update("sum", "next"), store(out(2), "sum")]),
        store(out(3), "before"),
      ];
      expect(await results([1, 2, 3, 4], body)).toEqual([2, 1, 12, 3]);
    });

    test("any identifier may be a name, and unread ones do no harm", async () => {
      const names = ["frame", "frame_", "memory", "Math", "f64", "end", "tmp", "NaN", "class", "größe", "$"];
      const sums = names.slice(1).map((name, k) => add(name, names[k], names[k]));
      const unread: Instruction[] = [
        { kind: "index", name: "spare", formula: "idle" },
        indexValue("unread", "spare"),
        update("unread", "unread"),
      ];
      const body = [load("frame", F64, out(0)), ...sums, ...unread, store(out(0), "$")];
      expect(await results([1], [loop("_frame", 0, ["+", "Number", 1], 1, body)], { Number: 0, idle: 0 })).toEqual([
        1024,
      ]);
    });

    test.each([undefined, F64, I32])("checkedIndex, with a mask of %j", async (maskType) => {
      const machine = new Machine(backend);
      const cells = machine.array("f64", [0, 0, 0]);
      const at = (index: number) => cell("f64", cells.byteOffset, index);
      const when = maskType && [
        indexValue("limit", "enabled", maskType),
        indexValue("zero", 0, maskType),
        value("when", { ...maskType, mask: true }, { kind: "lt", operands: ["zero", "limit"] }),
      ];
      const body: Instruction[] = [
        load("subscript", F64, at(0)),
        ...(when ?? []),
        { kind: "checkedIndex", name: "k", value: "subscript", length: "length", when: when && "when" },
        indexValue("result", "k", F64),
        store(at(1), "result"),
      ];
      const cases = [...(when ? [1, -1, 33] : AWKWARD).map((x) => [x, 33]), [0, 0]];
      for (const [subscript, length] of cases) {
        for (const enabled of when ? [0, 1] : [1]) {
          cells[0] = subscript;
          const valid = Number.isInteger(subscript) && subscript >= 0 && subscript < length;
          const fault = await machine.run(body, { length, enabled });
          expect([cells[1], fault], `${subscript}`).toEqual(valid ? [subscript + 0, 0] : [0, enabled]);
        }
      }
    });

    test("a name that is neither declared nor in the frame is refused", () =>
      expect(results([0], [indexValue("x", "missing"), store(out(0), "x")])).rejects.toThrow(/uses missing/));
  });
}
