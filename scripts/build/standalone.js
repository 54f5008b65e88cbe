// What `build --standalone` writes beside its modules: the runtime of loop nests, and the types of its exports.
import { readFileSync } from "node:fs";
import ts from "typescript";
import { bundleText, inProject } from "./project.js";

/** The files of src/runtime that declare the exports' types, or what those refer to. */
const TYPE_FILES = ["plan", "formula", "settings", "outcome", "parameters", "execute", "distributed/tunables"];
const EXPORTED_TYPES = ["Plan", "Kernels", "Settings", "Outcome", "Arguments", "Scalars"];

function bundleTypes() {
  const declarations = new Map();
  for (const name of TYPE_FILES) {
    const text = readFileSync(inProject(`src/runtime/${name}.ts`), "utf8").replaceAll("\r\n", "\n");
    for (const node of ts.createSourceFile(`${name}.ts`, text, ts.ScriptTarget.Latest, true).statements) {
      if (ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)) declarations.set(node.name.text, node);
      // A type may be that of a constant.
      if (ts.isVariableStatement(node))
        declarations.set(`typeof ${node.declarationList.declarations[0].name.getText()}`, node);
    }
  }
  const needed = new Set(EXPORTED_TYPES);
  /** @param {ts.Node} node */
  const visit = (node) => {
    const isName = ts.isIdentifier(node) || ts.isTypeQueryNode(node);
    if (isName && declarations.has(node.getText())) needed.add(node.getText());
    ts.forEachChild(node, visit);
  };
  for (const name of needed) visit(declarations.get(name));
  return [...needed].map((name) => declarations.get(name).getFullText().trim()).join("\n\n");
}

/** @type {import("esbuild").Plugin} */
const withoutClusters = {
  name: "a standalone module has no async forms",
  setup(bundler) {
    bundler.onLoad({ filter: /distributed[/\\]run-on\.ts$/ }, () => ({
      contents: 'export function runOn() { throw new Error("a standalone module cannot run on a cluster"); }',
    }));
  },
};

/** @returns {Promise<string>} */
export async function standaloneRuntimeJson() {
  const script = await bundleText({
    stdin: {
      contents: `export { defineNest } from "./nest.js";
      export { configure } from "./settings.js";
      export { startThreads } from "./pool.js";
      export { observeRuns } from "./outcome.js";`,
      resolveDir: inProject("src/runtime"),
    },
    platform: "neutral",
    target: "es2022",
    format: "iife",
    globalName: "runtime",
    // The file may be compiled as CommonJS, where import.meta is a syntax error.
    define: { "import.meta.url": "home" },
    plugins: [withoutClusters],
  });
  const code = script.replace(/^"use strict";\n/, "").trimEnd();
  return JSON.stringify({ types: bundleTypes(), code });
}
