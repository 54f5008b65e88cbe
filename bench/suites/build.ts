// How long a user waits for `tilewright build`.
import { join } from "node:path";
import { examplePath } from "../harness/examples.js";
import { cachePath, ROOT } from "../harness/paths.js";
import type { Suite } from "../harness/suite.js";
import { failureOf } from "../harness/tools.js";
import { CASES, CUBIC_CASES, type Case } from "../workloads.js";

function timeBuild(name: Case, backend: string): number {
  const options = ["--out-dir", cachePath("build"), "--backend", backend, "--strict"];
  const start = performance.now();
  const failure = failureOf(process.execPath, [
    join(ROOT, "dist/src/cli/main.js"),
    "build",
    examplePath(name),
    ...options,
  ]);
  if (failure) throw new Error(failure);
  return (performance.now() - start) / 1000;
}

export const build: Suite = ({ backend, quick }) => [
  {
    title: "one file through the command line",
    note: "Node's start is included. About two seconds is the aim, and ten the most for any file.",
    heading: "seconds",
    unit: "",
    trials: CASES.map((name) => ({
      name,
      async measure() {
        const times = Array.from({ length: quick ? 1 : 2 }, () => timeBuild(name, backend));
        return { figures: {}, value: Math.min(...times), limit: CUBIC_CASES.includes(name) ? 2.5 : 10 };
      },
    })),
  },
];
