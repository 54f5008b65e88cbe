// The arrows between folders: frontend -> polyhedral -> recursion -> codegen, with ir and runtime beneath them.
const PASSES = ["frontend", "polyhedral", "recursion", "codegen"];
const COMPILER = `^src/((ir|${PASSES.join("|")})/|(compile|compiler|explain|comprehension/(expand|translate))\\.ts$)`;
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
    ...PASSES.slice(0, -1).map((pass, at) =>
      forbid(
        `${pass}-needs-no-later-pass`,
        { path: `^src/${pass}/` },
        { path: `^src/(${PASSES.slice(at + 1).join("|")})/` },
      ),
    ),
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
    forbid("runtime-stands-alone", { path: "^src/runtime/" }, { path: "^(src|generated)/", pathNot: "^src/runtime/" }),
    forbid("io-needs-no-compiler", { path: "^src/io/" }, { path: COMPILER }),
    forbid("nothing-needs-the-cli", { pathNot: "^src/cli/" }, { path: "^src/cli/" }),
    forbid(
      "runtime-entry-loads-no-compiler",
      { path: "^(src/(index|runtime/v1)\\.ts$|generated/)" },
      { path: `${COMPILER}|${COMPILER_PACKAGES}`, reachable: true },
    ),
  ],
  options: {
    doNotFollow: { path: "node_modules|^dist/" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "require", "node", "default"] },
  },
};
