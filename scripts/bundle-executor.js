// Bundles src/executor.ts into a module that holds it as text, so that users' bundlers have no file to find.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

/** @param {string} path */
const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** @returns {Promise<string>} */
export async function executorTextModule() {
  const { outputFiles } = await build({
    absWorkingDir: inProject(""),
    entryPoints: ["src/executor.ts"],
    bundle: true,
    write: false,
    platform: "node",
    target: "node20",
    format: "iife",
    globalName: "tilewrightExecutor",
    alias: { "tilewright/runtime/v1": "./src/runtime/v1.ts" },
    define: { "import.meta.url": "tilewrightHome" },
    // Only a driver reaches these.
    external: ["#executor-text", "acorn", "eslint-scope"],
  });
  return `export default ${JSON.stringify(outputFiles[0].text)};\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(inProject("dist/executor-text.js"), await executorTextModule());
}
