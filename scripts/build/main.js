// Lays out dist/ after tsc, which leaves declarations there and modules in dist/.tsc.
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import { executorTextModule } from "./executor.js";
import { libraryFiles } from "./library.js";
import { pageTextModule } from "./page.js";
import { inProject } from "./project.js";
import { standaloneRuntimeJson } from "./standalone.js";

const DIST = inProject("dist");
const COMPILED = join(DIST, ".tsc");

/** tsc never removes the output of a deleted source. @param {string} path */
const hasSource = (path) => existsSync(inProject(path.replace(/\.(js|d\.ts)$/, ".ts")));

const modules = globSync("**/*.js", { cwd: COMPILED }).filter(hasSource);
const files = new Map([
  ...modules.map((path) => [path, readFileSync(join(COMPILED, path), "utf8")]),
  ...(await libraryFiles(COMPILED)),
  ["executor-text.js", await executorTextModule()],
  ["page-text.js", await pageTextModule()],
  ["standalone-runtime.json", await standaloneRuntimeJson()],
]);

for (const path of globSync("**", { cwd: DIST })) {
  if (!files.has(path) && !(path.endsWith(".d.ts") && hasSource(path))) rmSync(join(DIST, path));
}
for (const [path, text] of files) {
  const target = join(DIST, path);
  // A running program may be loading it.
  if (existsSync(target) && readFileSync(target, "utf8") === text) continue;
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, text);
}
chmodSync(join(DIST, "src/cli/main.js"), 0o755);
