import { describe, expect, test } from "vitest";
import { readModule } from "../../src/frontend/read-module.js";
import { configure } from "../../src/runtime/v1.js";
import { planSites } from "../../src/plan-sites.js";
import { build, matrix } from "../passes/harness.js";
import { NESTS, PARAMETERS } from "./nests.js";

const moduleOf = (body) => `export function f(${PARAMETERS}) { ${body} }`;
const codesOf = (body) => readModule("subject.ts", moduleOf(body)).diagnostics.map(({ code }) => code);
const inputs = () => [
  6,
  5,
  matrix(6, 6, 1),
  matrix(6, 6, 2),
  [2, 1, 3, 5, 4, 2],
  Float64Array.from(matrix(1, 30, 3)[0]),
  Uint8ClampedArray.from(matrix(1, 120, 4)[0], (x) => x * 255),
  "abcabda",
  "badce",
  ["..#.", ".#..", "...."],
  0.3,
  0,
];

test.each(Object.entries(NESTS))("%s", async (_name, body) => {
  (await build(moduleOf(body))).expectSameBits(inputs());
});

const LONG = "const dp = new Array(20).fill(1);";

test.each([
  ["a counter starts at -0", "for (let i = 0; i < n; i++) for (let d = -zero; d <= zero; d++) a[i][d + zero] = 1 / d;"],
  [
    "a loop counts down past 0",
    `${LONG} v[2] = -2; for (let i = 0; i < n; i++) for (let w = m; w >= v[i]; w--) dp[w] += dp[w - v[i]]; return dp;`,
  ],
  [
    "a loop starts at a fraction",
    `${LONG} for (const x of p) for (let w = x; w <= m; w++) dp[w] += dp[v[0]]; return dp;`,
  ],
  [
    "a grown row is read past its end",
    `const c: number[][] = []; for (let i = 0; i < n; i++) { c[i] = [];
    for (let j = 0; j < m; j++) c[i][j] = j; for (let j = 0; j < n; j++) a[i][j] = c[i][j]; } return c;`,
  ],
  [
    "rows are left partly filled",
    `const c: number[][] = []; for (let i = 0; i < n; i++) { c[i] = new Array(n);
    for (let j = 0; j < m; j++) c[i][j] = a[i][j]; } return c;`,
  ],
])("the result is the source's when %s", async (_name, body) => {
  const { generated, source } = await build(moduleOf(body));
  const [ours, theirs] = [inputs(), inputs()];
  const former = configure({ force: true });
  const result = generated(...ours);
  configure(former);
  expect([result, ours]).toEqual([source(...theirs), theirs]);
});

describe("a growing array stays as written", () => {
  test.each([
    ["with a cell read before it is stored", "c[i] = []; for (let j = 0; j < m; j++) c[i][j] += 1;"],
    ["with a hole", "c[i] = []; for (let j = 1; j < m; j++) c[i][j] = 1;"],
    ["with ragged rows", "c[i] = []; for (let j = 0; j <= i; j++) c[i][j] = 1;"],
    ["with a push that depends on data", "c[i] = []; for (let j = 0; j < m; j++) if (a[i][j] > 0) c[i].push(1);"],
    ["with a row that is not made yet", "c[i] = []; for (let j = 0; j < m; j++) c[i][j] = c[i + 1][j];"],
    ["with a push after holes", "c[i] = new Array(m); for (let j = 0; j < m; j++) c[i].push(a[i][j]);"],
    ["with its length read", "c[i] = []; for (let j = 0; j < m; j++) c[i][j] = c.length;"],
  ])("%s", (_name, body) => {
    expect(codesOf(`const c: number[][] = []; for (let i = 0; i < n; i++) { ${body} } return c;`)).toEqual(["TW109"]);
  });
});

test("a nest of callbacks gets a note, and an allocation none", () => {
  expect(
    codesOf("return a.map((row) => b[0].map((_, j) => row.reduce((sum, x, k) => sum + x * b[k][j], 0)));"),
  ).toEqual(["TW114"]);
  expect(codesOf("a.forEach((row, i) => { for (let j = 0; j < m; j++) row[j] += v[i]; });")).toEqual(["TW114"]);
  expect(codesOf("return Array.from({ length: n + 1 }, () => Array.from({ length: m + 1 }, () => 0));")).toEqual([]);
});

test("a nest that cannot be planned does not take its neighbour with it", () => {
  const deep = [..."cdefghi"].map((counter) => `for (let ${counter} = 0; ${counter} < n; ${counter}++)`).join(" ");
  const body = `for (let i = 0; i < n; i++) for (let j = 0; j < m; j++) a[i][j] *= 2; ${deep} v[i] += a[c][d];`;
  const { planned, diagnostics } = planSites(readModule("subject.ts", moduleOf(body)));
  expect(planned).toHaveLength(1);
  expect(diagnostics.map(({ code }) => code)).toContain("TW202");
});
