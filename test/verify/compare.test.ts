import { expect, test } from "vitest";
import { firstDifference, recordOrigins } from "../../src/verify/compare.js";

function after(call: (rows: number[][]) => unknown) {
  const rows = [[1], [1]];
  const origins = recordOrigins([["rows", rows]]);
  return { origins, values: [["rows", rows] as const, ["result", call(rows)] as const] };
}

type Call = Parameters<typeof after>[0];

test.each<[string, Call, Call]>([
  ["rows[1][0] is 0 in the source, but -0", (rows) => (rows[1][0] = 0), (rows) => (rows[1][0] = -0)],
  ["rows[0] is the object that was rows[0] in the source, but a new object", () => 0, (rows) => void (rows[0] = [1])],
  ["but the object that was rows[1]", () => 0, (rows) => void rows.reverse()],
  ["rows[0].length is 1", () => 0, (rows) => void rows[0].push(2)],
  ["result is the object that was rows", (rows) => rows, (rows) => [...rows]],
  ["result is Float64Array", () => Float64Array.of(1), () => [1]],
  ["result[1] is 2", () => Float64Array.of(1, 2), () => Float64Array.of(1, 2 + 2 ** -51)],
  ["result.message is 'a'", () => new TypeError("a"), () => new TypeError("b")],
])("finds that %s", (message, source, generated) => {
  expect(firstDifference(after(source), after(generated))).toContain(message);
  expect(firstDifference(after(source), after(source))).toBeUndefined();
});

test("NaN equals NaN, and cycles end", () => {
  const cyclic = () => {
    const result: unknown[] = [NaN];
    result.push(result);
    return result;
  };
  expect(firstDifference(after(cyclic), after(cyclic))).toBeUndefined();
});
