// From the bottom up: a layer imports only itself and those before it. Each is a pattern for the start of a path.
const LAYERS = Object.entries({
  runtime: "src/runtime/",
  system: "src/system/",
  generated: "generated/",
  linalg: "src/linalg/",
  io: "src/io/",
  ir: "src/ir/",
  frontend: "src/frontend/",
  polyhedral: "src/polyhedral/",
  recursion: "src/recursion/",
  planning: "src/plan-",
  codegen: "src/codegen/",
  comprehension: "src/comprehension/",
  entries: "src/[a-z]+\\.ts$",
  verify: "src/verify/",
  tune: "src/tune/",
  cli: "src/cli/",
});
const anyOf = (layers) => `^(${layers.map(([, path]) => path).join("|")})`;

const PASSES = "ir|frontend|polyhedral|recursion|codegen";
const COMPILER = `^src/((${PASSES})/|(compile|compiler|explain|comprehension/(expand|translate))\\.ts$)`;
const COMPILER_PACKAGES = "node_modules/(ts-morph|@ts-morph|typescript|handlebars|prettier|wabt|koffi)/";

const forbid = (name, from, to) => ({ name, severity: "error", from, to });

/** @type {import("dependency-cruiser").IConfiguration} */
export default {
  forbidden: [
    // The frontend reads by recursive descent: statements hold expressions, and inlined calls hold statements.
    forbid(
      "no-cycle",
      { pathNot: "^src/frontend/" },
      { circular: true, viaOnly: { dependencyTypesNot: ["type-only"] } },
    ),
    forbid("no-unresolved-import", {}, { couldNotResolve: true }),
    forbid("no-dev-dependency", {}, { dependencyTypes: ["npm-dev", "npm-no-pkg"], pathNot: "node_modules/@types/" }),
    ...LAYERS.slice(0, -1).map(([name, path], at) =>
      forbid(`${name}-needs-no-higher-layer`, { path: `^${path}` }, { path: anyOf(LAYERS.slice(at + 1)) }),
    ),
    forbid("every-folder-has-a-layer", {}, { path: "^src/", pathNot: anyOf(LAYERS) }),
    forbid("generated-code-needs-only-the-package", { path: "^generated/" }, { path: "^src/" }),
    forbid("passes-need-no-library", { path: `^src/(${PASSES})/` }, { path: "^(generated|src/(linalg|io))/" }),
    forbid(
      "passes-take-only-ir-from-the-frontend",
      { path: "^src/(polyhedral|recursion)/" },
      { path: "^src/frontend/" },
    ),
    forbid(
      "ir-needs-only-the-plan-and-formula-formats",
      { path: "^src/ir/" },
      { path: "^src/", pathNot: "^src/(ir/|runtime/(plan|formula)\\.ts$)" },
    ),
    forbid(
      "only-the-frontend-knows-the-ast",
      { pathNot: "^src/frontend/" },
      { path: "node_modules/(ts-morph|@ts-morph|typescript)/" },
    ),
    forbid(
      "runtime-entry-loads-no-compiler",
      { path: "^(src/(index|runtime/v1)\\.ts$|generated/)" },
      // ir/storage.ts is one type, which the interpreter of comprehensions shares with the frontend.
      { path: `${COMPILER}|${COMPILER_PACKAGES}`, pathNot: "^src/ir/storage\\.ts$", reachable: true },
    ),
  ],
  options: {
    doNotFollow: { path: "node_modules|^dist/" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "require", "node", "default"] },
  },
};
