// How long a program waits for an entry point to load.
import { execFileSync } from "node:child_process";
import { ROOT } from "../harness/paths.js";
import type { Suite } from "../harness/suite.js";

const ENTRY_POINTS = ["tilewright", "tilewright/runtime/v1", "tilewright/spark"];
const PEER = "ml-matrix";

function medianImportTime(specifier: string, runs: number): number {
  const script = `const start = performance.now();
    await import(${JSON.stringify(specifier)});
    console.log(performance.now() - start);`;
  const once = (): number =>
    Number(execFileSync(process.execPath, ["--input-type=module", "-e", script], { cwd: ROOT, encoding: "utf8" }));
  return Array.from({ length: runs }, once).sort((a, b) => a - b)[runs >> 1];
}

export const imports: Suite = ({ quick }) => [
  {
    title: "importing an entry point",
    note: "The median of fresh processes, without Node's own start.",
    heading: "ms",
    unit: "",
    trials: ENTRY_POINTS.map((name) => ({
      name,
      async measure() {
        const [ours, peer] = [name, PEER].map((specifier) => medianImportTime(specifier, quick ? 3 : 15));
        return { figures: { [`over ${PEER}'s time`]: (ours / peer).toFixed(2) }, value: ours, limit: 100 };
      },
    })),
  },
];
