// Compiles examples/ into generated/. With --check it writes nothing, and fails if the two have drifted apart.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";

const examples = readdirSync("examples").filter((name) => name.endsWith(".ts"));
const inputs = examples.map((name) => `examples/${name}`);
// From source, since dist/ cannot be built while generated/ is missing or stale.
const command = ["--import=tsx", "src/cli/main.ts", "build", ...inputs, "--out-dir", "generated", "--strict"];
const { status } = spawnSync(process.execPath, [...command, ...process.argv.slice(2)], { stdio: "inherit" });
if (status !== 0) process.exit(1);

for (const name of readdirSync("generated")) {
  if (examples.includes(name.replace(/\.kernels\.ts$/, ".ts"))) continue;
  console.error(`error: generated/${name} comes from no example\n  help: delete it`);
  process.exitCode = 1;
}
