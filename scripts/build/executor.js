// src/executor.ts as a module that holds it as text, so that users' bundlers have no file to find.
import { bundleText, textModule } from "./project.js";

/** @returns {Promise<string>} */
export async function executorTextModule() {
  const script = await bundleText({
    entryPoints: ["src/executor.ts"],
    platform: "node",
    target: "node20",
    format: "iife",
    globalName: "tilewrightExecutor",
    alias: { "tilewright/runtime/v1": "./src/runtime/v1.ts" },
    define: { "import.meta.url": "tilewrightHome" },
    // Only a driver reaches these.
    external: ["#executor-text", "acorn", "eslint-scope"],
  });
  return textModule(script);
}
