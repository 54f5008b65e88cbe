import { expect, test } from "vitest";
import { evaluate, type Formula } from "../../src/runtime/formula.js";
import { Scope } from "../../src/runtime/scope.js";
import { createTiler } from "../../src/runtime/tiles.js";
import { chooseTaskSize } from "../../src/runtime/tiling.js";
import { band, eliminationBand, square } from "./nests.js";

const tiling = { r: 2, base: 4, leaf: 16, aspect: [1, 1, 1] };

test("A expands into the stages of two-way elimination", () => {
  const tiler = createTiler(eliminationBand(), tiling);
  const calls = tiler.children(tiler.kindOf([0, 0, 0])!);
  expect(calls.map(({ stage, kind, offset }) => `${stage} ${kind.callee?.name}${offset.join("")}`)).toEqual([
    "0 A000",
    "1 B001",
    "1 C010",
    "2 D011",
    "3 A111",
  ]);
});

test("a skewed band lists just the tiles that hold a point", () => {
  const faces = [
    { coefficients: [-2, 1], constant: 7 },
    { coefficients: [2, -1], constant: 3 },
  ];
  const tiler = createTiler(band(square, [1, 1], { faces }), tiling);
  const { tiles } = tiler.tasks({ first: [0, -7], last: [49, 101], constants: [7, 3] }, 4);
  const expected = new Set<string>();
  for (let t = 0; t < 50; t++) for (let x = 2 * t - 7; x <= 2 * t + 3; x++) expected.add(`${t >> 2},${x >> 2}`);
  const listed = Array.from({ length: tiles.length / 2 }, (_, task) => tiles.subarray(2 * task, 2 * task + 2).join());
  expect(listed.sort()).toEqual([...expected].sort());
});

test("tasks shrink only while threads would starve", () => {
  const tiler = createTiler(band(square, [0, 0]), tiling);
  const sizeFor = (n: number, threads: number) =>
    chooseTaskSize(tiler, tiling, { first: [0, 0], last: [n - 1, n - 1], constants: [] }, threads).size;
  expect([sizeFor(16, 1), sizeFor(16, 8), sizeFor(400, 8)]).toEqual([16, 4, 16]);
});

test("compiled formulas agree with the interpreter", () => {
  const formulas: Formula[] = [
    ...(["+", "*", "min", "max", "and", "or"] as const).flatMap((operator): Formula[] => [
      [operator],
      [operator, "x"],
      [operator, "x", 2, "y"],
    ]),
    ...(["-", "<", "<=", "=="] as const).map((operator): Formula => [operator, "x", "y"]),
    ["div", "x", 3],
    ["mod", "x", 3],
    ["?", ["not", "x"], "y", 9],
  ];
  const scope = new Scope(["x", "y"]);
  for (const formula of formulas)
    for (const x of [-4, -3, 0, 5])
      for (const y of [-4, 0, 7])
        expect(scope.compile(formula)(Float64Array.of(x, y))).toBe(evaluate(formula, { x, y }) + 0);
});
