// The script of `explain --html`, with the runtime's tile logic, as a module that holds it as text.
import { bundleText, textModule } from "./project.js";

/** @returns {Promise<string>} */
export async function pageTextModule() {
  const entryPoints = ["src/cli/explain-page/player/main.ts"];
  return textModule(await bundleText({ entryPoints, minify: true, target: "es2022" }));
}
