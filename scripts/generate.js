// Compiles examples/ and kernels/ into generated/. With --check it writes nothing, and fails if they have drifted apart.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
// First, since the compiler needs the parser.
import "./generate-parser.js";

// The library's own kernels run natively where they can, and on wasm elsewhere.
const BACKENDS = { examples: "wasm", kernels: "native" };

const sources = [];
for (const [folder, backend] of Object.entries(BACKENDS)) {
  const names = readdirSync(folder).filter((name) => name.endsWith(".ts"));
  sources.push(...names);
  const options = ["--out-dir", "generated", "--backend", backend, "--strict", ...process.argv.slice(2)];
  // From source, since dist/ cannot be built while generated/ is missing or stale.
  const command = ["--import=tsx", "src/cli/main.ts", "build", ...names.map((name) => `${folder}/${name}`), ...options];
  if (spawnSync(process.execPath, command, { stdio: "inherit" }).status !== 0) process.exit(1);
}

for (const name of readdirSync("generated")) {
  if (sources.includes(name.replace(/\.kernels\.ts$/, ".ts"))) continue;
  console.error(`error: generated/${name} comes from no example or kernel\n  help: delete it`);
  process.exitCode = 1;
}
