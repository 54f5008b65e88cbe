import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { parse } from "../../src/comprehension/language/parse.js";
import { print } from "../../src/comprehension/language/print.js";
import { ComprehensionError, list, matrix, scalar, SparseMatrix, vector } from "../../src/index.js";
import { generateProgram } from "./fuzz/generate.js";

const A = [[1, 2]];
const run = (tag, text: string) =>
  tag(
    text.split("@"),
    ...text
      .split("@")
      .slice(1)
      .fill(A as never),
  );
const withoutPlaces = (tree) => JSON.stringify(tree, (key, value) => (key === "at" ? undefined : value));

function problemOf(tag, text: string) {
  try {
    run(tag, text);
  } catch (error) {
    if (!(error instanceof ComprehensionError)) throw error;
    const { at, message, help } = error.problem;
    return { marked: text.slice(at.start, at.end), words: `${message}; ${help}` };
  }
  throw new Error("it ran");
}

describe("syntax", () => {
  it("has a parser that is up to date", () => {
    expect(spawnSync(process.execPath, ["scripts/generate-parser.js", "--check"]).status).toBe(0);
  });

  it.each([
    ["1 + 2 * 3 ** 2 ** 0 - 4 - 1", 2],
    ["7 / 2 + -7 % 4", 0.5],
    ["1 | 2 ^ 3 & 1 << 1", 1],
    ["false ? 1 : true ? 2 : 3", 2],
    ["0 || 5 && 6", 6],
    ["1_000 + 0x10 + .5e1 // the rest\n + /* 1 */ 1", 1022],
    ["min(2, Math.floor(Math.PI)) ≤ 2", true],
    ['\'*/`\' + "\\"\\n"', '*/`"\n'],
    ["+/(1 until 2 + 2) * 2", 12],
    ["+/[ (x | 1) | x <- 0 to 1, (x<-1) == false, ]", 2],
    ["+/[ total | let (total, _) = (3, 4) ] + +/[ 1 | ]", 4],
  ])("reads %s", (text, value) => expect(run(scalar, text)).toBe(value));

  it("prints what it reads", () => {
    const random = Array.from({ length: 200 }, (_, seed) => generateProgram(seed).text.split("`")[1]);
    for (const text of [...random, "(-a) ** (b ? c : d) - (e - f) / ((min) / 2)", "[ (a | b) | '\\n\\\\' ]"]) {
      const tree = parse(text.split(/\$\{\w+\}/));
      expect(withoutPlaces(parse(print(tree).split(/\$\{\w+\}/)))).toBe(withoutPlaces(tree));
    }
  });
});

describe("errors", () => {
  it("show their place inside the template", () => {
    const sums = () => vector(1)`[ (i, +/a) |
  ((i, j), a) <- ${A}, group by ii ]`;
    expect(sums).toThrow(
      [
        "ii is not bound",
        "  2 |   ((i, j), a) <- ${…}, group by ii ]",
        "    |                                 ^^",
        "  help: did you mean i? If not, for a variable of your program, write ${ii}",
      ].join("\n"),
    );
  });

  it.each([
    [list, "[ x | x <- ]", "]", "expected an expression"],
    [list, "[ x | x <- @, x = 1 ]", "=", "compare with =="],
    [list, "[ i | (i + 1, a) <- @ ]", "<-", "only names"],
    [list, "[ a | a <- 0 to 1, a<-1 ]", "1", "a < -1"],
    [scalar, "-2 ** 2", "-2 ** 2", "ambiguous"],
    [scalar, "Math.sqr(2)", "Math.sqr(2)", "did you mean Math.sqrt"],
    [scalar, "f(2)", "f(2)", "${f}(x)"],
    [list, "[ a | (i, j, a) <- @ ]", "(i, j, a)", "((_, _), _)"],
    [list, "[ a | ((i, i), a) <- @ ]", "((i, i), a)", "binds i twice"],
    [list, "[ a + 1 | ((i, j), a) <- @, group by i ]", "a", "a is grouped"],
    [vector(1), "[ (i, a) | ((i, j), a) <- @, group by i ]", "a", "a is grouped"],
    [matrix(1, 1), "[ ((i, j), +/a) | ((i, j), a) <- @, group by i ]", "j", "j is grouped"],
    [matrix(1, 1), "[ (i, a) | ((i, j), a) <- @ ]", "i", "((i, j), value)"],
    [list, "[ +/a | ((i, j), a) <- @ ]", "a", "group by"],
    [list, "[ @[0] | ]", "@[0]", "2 subscripts"],
    [scalar, "@[0, 2]", "@[0, 2]", "no such cell"],
    [scalar, "+/(0 to Infinity)", "0 to Infinity", "finite"],
  ])("name the fault in case %#", (tag, text, marked, words) => {
    expect(problemOf(tag, text)).toEqual({ marked, words: expect.stringContaining(words) });
  });

  it("catch a wrong pattern that only the data shows", () => {
    expect(() => list`[ a | (a, b) <- ${new Set([[1, 2, 3]])} ]`).toThrow("has 2 parts, but its value is (1, 2, 3)");
  });

  it.each([
    ["parentheses", "(".repeat(50_000)],
    ["sums", `1${" + 1".repeat(50_000)}`],
    ["qualifiers", `[ 1 | true${", true".repeat(50_000)} ]`],
  ])("refuse endless %s", (_, text) => expect(problemOf(scalar, text).words).toContain("deep"));

  it("refuse bad sizes and entries", () => {
    expect(() => matrix(2, 1.5)).toThrow("m in matrix(n, m) must be a whole number");
    expect(() => SparseMatrix.fromEntries(1, 1, [[0, 1, 5]])).toThrow("no cell (0, 1)");
  });
});
