// `npm start`: compiles the textbook shortest-path loop, and races the result against its source on a real graph.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { observeRuns } from "tilewright/runtime/v1";
import * as source from "../kernels/shortest-paths.js";
import { westernCounties } from "./counties.js";

const EXAMPLE = "kernels/shortest-paths.ts";
const OUT_DIR = ".cache/demo";

const text = readFileSync(EXAMPLE, "utf8");
console.log(`${EXAMPLE}:\n\n${text.slice(text.indexOf("export"))}\n$ tilewright build ${EXAMPLE} --out-dir ${OUT_DIR}`);
const build = spawnSync(process.execPath, ["dist/src/cli/main.js", "build", EXAMPLE, "--out-dir", OUT_DIR], {
  stdio: "inherit",
});
if (build.status !== 0) process.exit(1);
const generated = (await import(pathToFileURL(`${OUT_DIR}/shortest-paths.ts`).href)) as typeof source;

const { names, weights } = westernCounties();
const borders = weights.reduce((sum, row) => sum + row.filter(Number.isFinite).length - 1, 0) / 2;
console.log(`\nGraph: ${names.length} counties of the western US and their ${borders} shared borders`);
console.log("(US Census Bureau boundaries, from the us-atlas package)\n");

function time(label: string, { shortestPaths }: typeof source): { distances: Float64Array[]; seconds: number } {
  const distances = weights.map((row) => row.slice());
  let path = "";
  const stopObserving = observeRuns((outcome) => {
    path = outcome.optimised ? `${outcome.backend}, threads: ${outcome.threads}` : `source loop: ${outcome.reason}`;
  });
  const start = performance.now();
  shortestPaths(distances);
  const seconds = (performance.now() - start) / 1000;
  stopObserving();
  console.log(`${label.padEnd(23)}${seconds.toFixed(3).padStart(7)} s  ${path}`.trimEnd());
  return { distances, seconds };
}

const plain = time("source loop", source);
const first = time("generated, first call", generated);
const second = time("generated, second call", generated);
const speedUp = (seconds: number): string => `${(plain.seconds / seconds).toFixed(1)}x`;
console.log(`\nSpeed-up: ${speedUp(first.seconds)} with the start of its threads, then ${speedUp(second.seconds)}.`);

const agree = [first, second].every(({ distances }) =>
  distances.every((row, i) => row.every((cell, j) => Object.is(cell, plain.distances[i][j]))),
);
console.log(
  agree ? `The bits agree in all ${(names.length ** 2).toLocaleString("en")} distances.` : "THE BITS DIFFER.",
);
if (!agree) process.exit(1);

const reachable = plain.distances.map((row) => row.filter(Number.isFinite));
const farthest = reachable.map((row) => Math.max(...row));
const longest = Math.max(...farthest);
const from = farthest.indexOf(longest);
console.log(
  `${Math.max(...reachable.map((row) => row.length))} counties are connected. The longest trip is ${Math.round(longest)} km, ` +
    `from ${names[from]} to ${names[plain.distances[from].indexOf(longest)]}.`,
);
