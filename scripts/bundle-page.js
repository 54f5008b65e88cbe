// Bundles the script of `explain --html`, with the runtime's tile logic, into a module that holds it as text.
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const { outputFiles } = await build({
  absWorkingDir: fileURLToPath(new URL("..", import.meta.url)),
  entryPoints: ["src/cli/explain-page/player/main.ts"],
  bundle: true,
  write: false,
  minify: true,
  target: "es2022",
});
writeFileSync(
  new URL("../dist/page-text.js", import.meta.url),
  `export default ${JSON.stringify(outputFiles[0].text)};\n`,
);
