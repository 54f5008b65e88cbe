import { Project, ts } from "ts-morph";
import { expect, test } from "vitest";
import { JS_TARGET, printScriptKernels } from "../../src/codegen/js/print.js";
import { ARRAYS, cell, F64, FRAME, load, store, value } from "./conformance/harness.js";
import { describeConformance } from "./conformance/suite.js";

const printed = new Set<string>();

function evaluate(text: string) {
  const { outputText } = ts.transpileModule(`const kernels = ${text};`, {
    compilerOptions: { target: ts.ScriptTarget.ES2022 },
  });
  return new Function(`"use strict"; ${outputText} return kernels;`)();
}

describeConformance({
  target: JS_TARGET,
  async run(module, { buffer }) {
    const text = printScriptKernels(module);
    printed.add(text);
    const kernels = evaluate(text);
    const views = Object.fromEntries(Object.entries(ARRAYS).map(([name, View]) => [name, new View(buffer)]));
    for (const { name } of module.kernels) kernels[name](new Float64Array(buffer, FRAME, module.frame.length), views);
  },
});

const square = printScriptKernels({
  frame: ["unused", "at"],
  kernels: [
    {
      name: "square",
      body: [
        load("x", F64, cell("f64", "at")),
        value("product", F64, { kind: "mul", operands: ["x", "x"] }),
        store({ element: "f64", address: "at", offset: 8 }, "product"),
      ],
    },
  ],
});

test("a value with one reader is printed in its place", () => {
  expect(square).toContain("f64[(at + 8) / 8] = x * x;");
});

test("addresses pass 2^32", () => {
  const f64 = { [2 ** 30]: 3 };
  evaluate(square).square(Float64Array.of(0, 2 ** 33), { f64 });
  expect(f64[2 ** 30 + 1]).toBe(9);
});

test("every kernel above passes the strictest type check", { timeout: 60_000 }, () => {
  const project = new Project({
    compilerOptions: {
      strict: true,
      noUncheckedIndexedAccess: true,
      noUnusedLocals: true,
      noUnusedParameters: true,
      target: ts.ScriptTarget.ES2022,
      lib: ["lib.es2022.d.ts"],
      types: [],
    },
  });
  const file = project.createSourceFile(
    `${import.meta.dirname}/printed.ts`,
    `import type { ScriptKernel } from "../../src/runtime/plan.js";
    export const all: Record<string, ScriptKernel>[] = [${[square, ...printed].join(",\n")}];`,
  );
  expect(project.formatDiagnosticsWithColorAndContext(file.getPreEmitDiagnostics())).toBe("");
});
