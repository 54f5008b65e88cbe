// What must work in a project that has only just installed the package, however that was done.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { node, tool, writeFiles } from "./project.js";

const tilewright = (project: string, words: string) =>
  node(project, "node_modules/.bin/tilewright", ...words.split(" "));

export function checkDataCommands(project: string, engineFlags = ""): void {
  writeFiles(project, {
    "roads.csv": "from,to,km\na,b,1.5\nb,c,2\na,c,9\n",
    "table.csv": "x,y\n-3,0\n3,0\n0,1\n0,-1\n",
  });
  tilewright(project, `paths roads.csv --out distances.npy ${engineFlags}`.trim());
  const cells = new Float64Array(new Uint8Array(readFileSync(join(project, "distances.npy")).subarray(-72)).buffer);
  assert.deepEqual([...cells], [0, 1.5, 3.5, Infinity, 0, 2, Infinity, Infinity, 0]);
  const { stdout } = tilewright(project, `pca table.csv --rank 1 --json ${engineFlags}`.trim());
  assert.equal(JSON.parse(stdout).explainedVariance[0].toFixed(9), "6.000000000");
}

/** These start a process or a thread, or read a file of the package, that `build` does not. */
export function checkCompilerCommands(project: string, source: string): void {
  assert.match(
    tilewright(project, `verify ${source}`).stdout,
    /same bits in \d+ runs, [1-9]\d* of them on the optimised/,
  );
  tilewright(project, `explain ${source} --html schedule.html`);
  assert.match(readFileSync(join(project, "schedule.html"), "utf8"), /floydWarshall[^]*<script/);
}

const ENTRY_POINTS = `import { Matrix } from "tilewright";
import { compile } from "tilewright/compiler";
import { configure } from "tilewright/runtime/v1";
import { spark } from "tilewright/spark";

console.log([Matrix, compile, configure, spark].map((value) => typeof value).join());

// Were a type lost, the name would be \`any\`, and the error that is expected would not come.
export const wrong: number[] = [
${["Matrix", "compile", "configure", "spark"].map((name) => `  // @ts-expect-error\n  ${name},\n`).join("")}];
`;

/** With no types of Node's installed, and with the package's own declarations checked too. */
export function checkEntryPoints(project: string): void {
  writeFiles(project, { "entry-points.mts": ENTRY_POINTS });
  tool(project, "tsc", "--strict --skipDefaultLibCheck --target es2022 --module nodenext entry-points.mts");
  assert.equal(node(project, "entry-points.mjs").stdout, "function,function,function,function\n");
}
