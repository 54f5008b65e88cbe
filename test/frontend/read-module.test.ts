import fs from "node:fs";
import { ts } from "ts-morph";
import { describe, expect, it } from "vitest";
import { emitModule } from "../../src/codegen/module.js";
import { readModule } from "../../src/frontend/read-module.js";
import { CATALOGUE } from "../../src/ir/catalogue.js";
import { IDIOMS, PARAMETERS } from "./idioms.js";
import { interpreted } from "./interpreter.js";

const read = (body) => readModule("/project/src/f.ts", `export function f(${PARAMETERS}) {\n${body}\n}\n`);

function load(text, require) {
  const exports = {};
  const { outputText } = ts.transpileModule(text, { compilerOptions: { module: "commonjs", target: "es2022" } });
  new Function("exports", "require", outputText)(exports, require);
  return exports.f;
}

function call(f, n, m) {
  let seed = 1;
  const vector = (length) => Array.from({ length }, () => (seed = (seed * 48271) % 2147483647) / 2 ** 30 - 1);
  const matrix = () => Array.from({ length: n }, () => vector(m));
  const flat = () => Float64Array.from(vector(n * m));
  const options = { size: n, gain: 0.5, on: true };
  const args = [n, m, matrix(), matrix(), matrix(), vector(m), flat(), flat(), "abracadabra".slice(0, n), options];
  try {
    return { args, result: f(...args) };
  } catch (error) {
    return { args, thrown: error.name };
  }
}

describe("an extracted nest does what its source does", () => {
  it.each(Object.entries(IDIOMS))("%s", async (name, body) => {
    const source = read(body);
    expect(source.diagnostics.map(({ code }) => code)).toEqual(name.includes("not affine") ? ["TW107"] : []);
    expect(source.sites).toHaveLength(1);
    const compiled = source.sites.map((site) => ({ site, plan: {}, kernels: "{}", outline: "", work: 0 }));
    const [{ text }] = await emitModule(source, compiled, { outDir: "/project/out" });
    const log = [];
    const generated = load(text, () => ({ defineNest: () => interpreted(source.sites[0].nest, log) }));
    for (const [n, m] of [
      [0, 0],
      [1, 3],
      [4, 2],
      [5, 6],
      [6, 9],
    ]) {
      log.length = 0;
      expect(call(generated, n, m)).toEqual(call(load(source.text), n, m));
    }
    expect(new Set(log)).toEqual(new Set(["ran"]));
  });
});

describe("the shape of arrays", () => {
  const shapes = (idiom) => Object.fromEntries(read(IDIOMS[idiom]).sites[0].nest.arrays.map((one) => [one.name, one]));

  it("recovers the dimensions of flat arrays", () => {
    expect(shapes("three flat dimensions").cube).toMatchObject({ rank: 3, flat: ["n", "m"], element: "f32" });
    expect(shapes("a constant stride").g).toMatchObject({ flat: [16], origin: "filled", fill: 2 });
  });

  it("keeps a table that does not escape in kernel memory", () => {
    expect(shapes("a table that does not escape").d).toMatchObject({ origin: "local", element: "bool", fill: 0 });
  });

  it("does not trust a table that was touched, or whose rows are one array", () => {
    const nest = "for (let i = 0; i < n; i++) for (let j = 0; j < m; j++) d[i][j] += 1; return d;";
    for (const start of [
      "const d = a.map(() => new Float64Array(m)); d[0].fill(1);",
      "const d = Array(n).fill(Array(m).fill(0));",
    ]) {
      expect(read(start + nest).sites[0].nest.arrays[0].origin).toBe("argument");
    }
  });
});

describe("diagnostics", () => {
  const nest = (statement) => `for (let i = 0; i < n; i++) for (let j = 0; j < m; j++) { ${statement} }`;
  const doubling = Array.from(
    { length: 9 },
    (_, k) => `const h${k + 1} = (x: number) => ${Array(6).fill(`h${k}(x)`).join("+")};`,
  );

  it.each([
    ["TW100", "let x = ;", ";"],
    ["TW101", "a[0] = missing;", "missing"],
    ["TW102", "for (let i = 0; i < n; i++) for (let j = 0; j < v[i]; j++) a[i][j] = 0;", "j < v[i]"],
    ["TW103", nest("v[a[i][j]]++;"), "v[a[i][j]]"],
    ["TW104", nest("v[i * j] = 1;"), "v[i * j]"],
    ["TW105", nest("if (a[i][j] < 0) return;"), "return;"],
    ["TW106", nest("a[i][j] = Math.random();"), "Math.random()"],
    ["TW106", `const g = (x: number): number => (x < 1 ? x : g(x - 1)); ${nest("a[i][j] = g(j);")}`, "g(x - 1)"],
    ["TW106", `let k = 0; const g = () => k++; ${nest("a[i][j] = g();")}`, "k++"],
    ["TW107", nest("if (a[i][j] < 0) j++;"), "j"],
    ["TW108", nest("s += a[i][j];"), "s += a[i][j]"],
    ["TW109", "for (let i = 0; i < n; i++) { c[i] = []; for (let j = 0; j < m; j++) c[i][j] = 0; }", "c[i] = []"],
    ["TW110", nest("switch (j) { case 0: a[i][j] = 0; }"), "switch"],
    ["TW111", `let row = v; ${nest("a[i][j] = row[j]; row = b[i];")}`, "row"],
    ["TW112", `const h0 = (x: number) => x; ${doubling.join("")} ${nest("a[i][j] = h9(a[i][j]);")}`, "for"],
    ["TW113", `return ${"(".repeat(20000)}1${")".repeat(20000)};`, ""],
  ])("%s points at its cause", (code, body, cause) => {
    const { text, sites, diagnostics } = read(body);
    expect(sites).toEqual([]);
    expect(diagnostics.map((one) => one.code)).toEqual([code]);
    expect(text.slice(diagnostics[0].span.start, diagnostics[0].span.start + cause.length)).toBe(cause);
  });

  it("passes over single loops, loops without arrays, packages and host globals", () => {
    const text = `import { log } from "a-package"; import fs from "node:fs";
      export function f(v: number[]) {
        for (let i = 0; i < v.length; i++) v[i] = 0;
        for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) console.log(log(i), fs, process.pid, document.title);
      }`;
    expect(readModule("/project/f.ts", text)).toMatchObject({ sites: [], diagnostics: [] });
  });

  it("has an entry in the manual for each code, and no others", () => {
    const page = fs.readFileSync(new URL("../../docs/loops.md", import.meta.url), "utf8");
    expect([...page.matchAll(/^\| (TW\d+) /gm)].map((match) => match[1])).toEqual(Object.keys(CATALOGUE));
  });
});
