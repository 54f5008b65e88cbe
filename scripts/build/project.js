// What the steps of the build share.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

/** @param {string} path */
export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/**
 * @param {import("esbuild").BuildOptions} options
 * @returns {Promise<string>}
 */
export async function bundleText(options) {
  const { outputFiles } = await build({ absWorkingDir: inProject(""), bundle: true, write: false, ...options });
  return outputFiles[0].text;
}

/** @param {string} text */
export const textModule = (text) => `export default ${JSON.stringify(text)};\n`;
