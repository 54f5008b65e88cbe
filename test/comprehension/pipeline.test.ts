// Finding tags, typing their hosts, and what the module around them keeps.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compile } from "../../src/compile.js";
import { explain } from "../../src/explain.js";
import { readTags } from "../../src/frontend/comprehensions/read-tags.js";
import { checkFile } from "../../src/frontend/program.js";
import { DenseMatrix, observeRuns, threads, tiled } from "../../src/index.js";
import { HISTOGRAM, PRODUCT } from "../cli/run.js";
import { scratchFolder } from "../scratch.js";
import { build, compileText } from "./compile.js";

/** Tests write a template as «...», and its values as #{...}. */
const module = (text: string) => text.replace(/[«»]/g, "`").replaceAll("#{", "${");
const IMPORTS = 'import { matrix, scalar, vector } from "tilewright"; void [matrix, scalar, vector];\n';
const A = [
  [1, 2, 3],
  [4, 5, 6],
];

function expectStrict(code: string) {
  const overrides = { noUncheckedIndexedAccess: true, noUnusedLocals: true, noUnusedParameters: true };
  const { errors } = checkFile("subject.ts", code, { withPackage: true, overrides });
  expect(errors.map(({ message }) => message).filter((message) => !message.includes("subject.kernels"))).toEqual([]);
}

describe("finding tags", () => {
  test("follows aliases, namespaces, constants and parameters, wherever the tag stands", async () => {
    const { source, generated, comprehensions, code } = await build(
      module(`import * as tw from "tilewright";
      import { builder, scalar as total, vector, type ArrayTag, type Vector } from "tilewright";
      const three = vector(3)
      const set = builder(() => new Set<number>(), (all, item: number) => void all.add(item))
      export const top = three«[ (i, i * i) | i <- 0 until 3 ]»
      export const arrow = (v: number[]) => tw.scalar«+/[ x | (_, x) <- #{v} ]»
      export class Box<T extends number[]> {
        constructor(private readonly v: T) {}
        most() { return total«max/[ x | (_, x) <- #{this.v} ]» }
      }
      export const given = (tag: ArrayTag<Vector>) => tag«[ (i, 7) | i <- 1 to 1 ]»
      export const nested = (n: number) => total«+/[ x | (_, x) <- #{vector(n)«[ (i, i) | i <- 0 until #{n} ]»} ]»
      export const distinct = (v: number[]) => set«[ x % 2 | (_, x) <- #{v} ]»
      export function shadowed() {
        const total = (strings: TemplateStringsArray) => strings[0]
        return total«not a comprehension»
      }`),
    );
    const results = (m) => [
      m.top.toArray(),
      m.arrow([1, 2]),
      new m.Box([-3, -2]).most(),
      m.nested(4),
      m.distinct([2, 4, 5]),
      m.shadowed(),
    ];
    expect(results(generated)).toEqual([[0, 1, 4], 3, -2, 6, new Set([0, 1]), "not a comprehension"]);
    expect(results(source)).toEqual(results(generated));
    expect(comprehensions).toHaveLength(7);
    expect(Object.keys(generated)).toEqual(Object.keys(source));
    expectStrict(code);
  });

  test("evaluates the tag and each host once, in order", async () => {
    const { generated } = await build(
      module(`${IMPORTS}export function f() {
        const log: string[] = [];
        const seen = <T>(name: string, value: T): T => (log.push(name), value);
        const v = vector(seen("size", 2))«[ (i, x * #{seen("a", 2)}) | (i, x) <- #{log.push("b"), [1, 2]}, i < #{seen("c", 9)} ]»;
        return [log, v.toArray()];
      }`),
    );
    expect(generated.f()).toEqual([
      ["size", "a", "b", "c"],
      [2, 4],
    ]);
  });

  test("reads storages from types, in a folder where the package is not installed", () => {
    const storages = {
      "number[][]": { kind: "nested", rank: 2, cell: "number" },
      "readonly Float32Array[]": { kind: "nested", rank: 2, cell: "number" },
      "boolean[]": { kind: "nested", rank: 1, cell: "boolean" },
      "{ x: number }[]": { kind: "nested", rank: 1, cell: "other" },
      "(number | number[])[]": { kind: "other" },
      "any[]": { kind: "other" },
      "Iterable<number>": { kind: "other" },
      "Map<string, number>": { kind: "items", itemType: "[string, number]" },
      "tw.List<number>": { kind: "items", itemType: "number" },
      "tw.Vector": { kind: "dense", rank: 1 },
      "tw.DenseMatrix": { kind: "dense", rank: 2 },
      "tw.SparseMatrix": { kind: "sparse" },
      "tw.Matrix": { kind: "other" },
      "tw.TiledArray<1>": { kind: "tiled", rank: 1 },
      "tw.Dataset<[number, string]>": { kind: "dataset", recordType: "[number, string]" },
      "tw.Monoid<number>": { kind: "monoid" },
      "(x: number) => number": { kind: "function" },
    };
    const uses = Object.keys(storages).map((type) => `(host: ${type}) => tw.scalar«#{host}»;`);
    const found = readTags(join(scratchFolder(), "a.ts"), module(`import * as tw from "tilewright";${uses.join("")}`));
    expect(found.uses.map(({ hosts }) => hosts[0].storages)).toEqual(Object.values(storages).map((one) => [one]));
  });

  test("leaves a module with others' tags alone", () => {
    expect(
      readTags("a.ts", module(`${IMPORTS}export const a = [vector, String.raw«[ x | x <- y ]»];`)),
    ).toBeUndefined();
  });
});

describe("the module", () => {
  const ROW_SUMS = module(`${IMPORTS}export function rowSums(A: number[][], n: number) {
    return vector(n)«[ (i, +/a) | ((i, j), a) <- #{A},
                       group by i ]»;
  }\n`);

  test("has async forms for the user's nests only, and is the same on every build", async () => {
    const { generated, code, nests, files } = await build(ROW_SUMS + PRODUCT);
    expect(Object.keys(generated).sort()).toEqual(["product", "productAsync", "rowSums"]);
    expect(nests.map(({ name }) => name)).toEqual(["product", "rowSumsComprehension"]);
    expect(generated.rowSums(A, 2).toArray()).toEqual([6, 15]);
    expect(code).not.toContain("No async form");
    expect((await compileText(ROW_SUMS + PRODUCT)).files).toEqual(files);
    expectStrict(code);
  });

  test("keeps the places of the user's own diagnostics", async () => {
    const { messages } = await compileText(ROW_SUMS + HISTOGRAM);
    expect(messages).toEqual([expect.stringMatching(/^subject\.ts:9:7 TW103 /)]);
  });

  test("builds under a tsconfig that checks indices", async () => {
    const folder = scratchFolder({
      "tsconfig.json": '{"compilerOptions":{"strict":true,"noUncheckedIndexedAccess":true}}',
    });
    const text = `${ROW_SUMS}export const first = (v: number[]) => v[0];`;
    const { files, diagnostics } = await compile(join(folder, "subject.ts"), { outDir: folder, text });
    expect(diagnostics).toEqual([]);
    expect(files[0].text).toContain("=> v[0];");
    expectStrict(files[0].text);
  });

  test("keeps the types of results, local and generic ones too", async () => {
    const { generated, code } = await build(
      module(`import { list } from "tilewright";
      export function heavy<T extends { weight: number }>(all: T[]) {
        interface Limit { least: number }
        const limits: Limit[] = [{ least: 1 }];
        const kept: T[] = list<T>«[ x | (_, x) <- #{all}, (_, l) <- #{limits}, x.weight > l.least ]».toArray();
        return kept;
      }`),
    );
    expect(generated.heavy([{ weight: 1 }, { weight: 2 }])).toEqual([{ weight: 2 }]);
    expectStrict(code);
  });

  test("is explained by its rules and its shuffles", async () => {
    const text = module(`import { tiled, type TiledArray } from "tilewright";
      export const sums = (A: TiledArray<2>) => tiled(3)«[ (i, +/a) | ((i, j), a) <- #{A}, group by i ]»;`);
    const { text: printed, comprehensions } = await explain("subject.ts", { text });
    expect(comprehensions).toMatchObject([{ name: "sumsComprehension", target: "tiles" }]);
    expect(printed).toMatch(
      /^sumsComprehension, line 2\n[^]*\n {2}Rules\n[^]*Plan, on tiles, with 1 shuffle\n[^]*\[shuffle\]/,
    );
    for (const { rule } of comprehensions[0].rules) expect(printed).toContain(rule);
  });
});

describe("what types do not settle", () => {
  function reasonsDuring(run: () => void) {
    const reasons = [];
    const stop = observeRuns((outcome) => !outcome.optimised && reasons.push(outcome.reason));
    run();
    stop();
    return reasons;
  }

  test("a user's storage is fused, unless a subclass has its own sparsifier", async () => {
    const { generated, comprehensions, code } = await build(
      module(`import { list, matrix, type List } from "tilewright";
      export class Diagonal {
        constructor(private readonly values: number[]) {}
        sparsify(): List { return list«[ ((i, i), x) | (i, x) <- #{this.values} ]»; }
      }
      export class Corner extends Diagonal {
        override sparsify(): List { return list«[ ((0, 1), 9) | i <- 0 until 1 ]»; }
      }
      export const twice = (D: Diagonal) => matrix(2, 2)«[ ((i, j), 2 * x) | ((i, j), x) <- #{D} ]».toArray().flat();`),
    );
    expect(comprehensions.at(-1).rules[0].detail).toBe("D is read through its sparsifier");
    expect(code).not.toContain(".sparsify()");
    const never = () => expect(generated.twice(new generated.Diagonal([1, 2]))).toEqual([2, 0, 0, 4]);
    expect(reasonsDuring(never).join()).not.toContain("sparsify");
    const other = () => expect(generated.twice(new generated.Corner([1, 2]))).toEqual([0, 18, 0, 0]);
    expect(reasonsDuring(other)).toContain("D has another sparsify than Diagonal's");
    expectStrict(code);
  });

  test("a host of type any may be anything", async () => {
    const { generated } = await build(
      module(`${IMPORTS}export const f = (A: any) => scalar«+/[ a | (_, a) <- #{A} ]»;`),
    );
    const engine = threads({ threads: 1 });
    expect([generated.f([1, 2]), generated.f(DenseMatrix.from(A))]).toEqual([3, 21]);
    expect(await generated.f(tiled(2, 3, { engine }).from(A))).toBe(21);
    await engine.close();
  });

  test.each([
    [
      "export const f = (A: number[] | TiledArray<1>) => scalar«+/[ a | (_, a) <- #{A} ]»;",
      "A may be stored in several ways",
    ],
    [
      "const Math = { abs: () => 0 }; export const f = (A: number[]) => scalar«+/[ Math.abs(a) | (_, a) <- #{A} ]»;",
      "a Math of its own",
    ],
  ])("the interpreter runs %s", async (text, reason) => {
    const imports = 'import { scalar, type TiledArray } from "tilewright";';
    const { generated, diagnostics } = await build(module(imports + text), { allowWarnings: true });
    expect(diagnostics).toMatchObject([
      { code: "TW302", severity: "warning", message: expect.stringContaining(reason) },
    ]);
    expect(generated.f([1, 2])).toBe(3);
  });
});

describe("bad input", () => {
  test.each([
    ["a syntax error", "[ (i, a) | (i, a) <- #{v} ; ]", ";"],
    ["an early end", "[ (i, a) | (i, a) <- #{v}", "`"],
    ["an unbound name", "[ (i, a) | (i, a) <- #{v /* } */ },\r\n\t\\u0061 > 0, \\\r\n '\\u{1F600}\\`' != zed ]", "zed"],
    ["a wrong arity", "[ (i, a) |\n ((i, j), a) <- #{v} ]", "(i, j)"],
    ["a grouped variable", "[ (i, value * 2) | (i, value) <- #{v},\n group by i ]", "value"],
    ["a host that is no source", "[ (i, 1) | i <- #{v.length} ]", "${v.length}"],
  ])("%s is shown at its place", async (_, body, culprit) => {
    const text = module(`${IMPORTS}export const f = (v: number[]) => vector(2)«${body}»;`);
    const { diagnostics, files, messages } = await compileText(text);
    expect(files).toEqual([]);
    expect(diagnostics).toMatchObject([{ code: "TW301", severity: "error" }]);
    expect(text.slice(diagnostics[0].span.start, diagnostics[0].span.end)).toBe(culprit);
    expect(messages[0]).toContain(` ${"^".repeat(culprit.length)}\n`);
  });

  test("text stays text, and any name may be bound", async () => {
    const texts = [
      "*/ throw 1; /*",
      "\\`",
      "\\${globalThis.x}",
      "\u2028throw 1;",
      "\\\\",
      "'",
      "@ts-nocheck",
      "{{body}}",
    ];
    const names = [
      "class",
      "await",
      "Float64Array",
      "tag",
      "cells",
      "rows",
      "interpreted",
      "fComprehension",
      "v",
      "é",
      "$",
      "__proto__",
    ];
    const lets = names.map((name, at) => `let ${name} = ${names[at - 1] ?? "x"} + 1`).join(",\n");
    const strings = texts.map((text) => `"${text === "\\\\" ? text + text : text}"`).join(" +\n");
    const { source, generated, code, comprehensions } = await build(
      module(`${IMPORTS}export const f = (v: any) => matrix(1, 2)«[ ((0, i), ${names.join(" * ")}) | (i, x) <- #{v}, ${lets} ]».toArray();
      export const g = (Map: any) => scalar<string>«${strings} + #{Map}»;
      export const h = (v: number[]) => vector(2)«[ (i, x + ("*/").length) | (i, x) <- #{v} ]».toArray();`),
    );
    expect(comprehensions).toHaveLength(3);
    const results = (m) => [m.f([1, 2]), m.g("!"), m.h([1, 2])];
    expect(results(generated)).toEqual(results(source));
    expect(generated.g("!")).toBe("*/ throw 1; /*`${globalThis.x}\u2028throw 1;\\'@ts-nocheck{{body}}!");
    expect(code).not.toMatch(/^\s*\/\/\s*\W?@ts-/m);
    expectStrict(code);
  });
});
