// What a user loses by never running `tilewright tune`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { defaultBehindBest } from "../../src/tune/table.js";
import type * as Tune from "../../src/tune/tune.js";
import { compileExports } from "../../src/verify/exports.js";
import { examplePath } from "../harness/examples.js";
import { ROOT } from "../harness/paths.js";
import { trialsOf, type Result, type Suite } from "../harness/suite.js";
import type { Case } from "../workloads.js";

export const tuning: Suite = ({ backend, quick, sizes }) => {
  async function measure(name: Case, size: number): Promise<Result> {
    // The built tuner, whose child process shares the built runtime with generated code.
    const { tuneExports } = (await import(pathToFileURL(join(ROOT, "dist/src/tune/tune.js")).href)) as typeof Tune;
    const path = examplePath(name);
    const { exports } = await compileExports(path, readFileSync(path, "utf8"), backend);
    const [{ nests, failure }] = await tuneExports(exports, { size, budget: quick ? 6 : 60 });
    if (failure !== undefined) throw new Error(failure);
    const [nest] = nests;
    if (nest.key.backend !== backend) throw new Error(`it ran on ${nest.key.backend}`);
    const [best] = nest.rows;
    if (!nest.rows[1]?.finalist) throw new Error("the budget ran out before the final; choose a smaller size");
    const figures = {
      "default ms": 1000 * nest.seconds,
      "best ms": 1000 * nest.seconds * best.ratio,
      best: best.isDefault ? "default" : `r ${best.r}, base ${best.base}, task ${best.task}, threads ${best.threads}`,
      rounds: `${best.rounds}`,
    };
    return { figures, value: defaultBehindBest(nest), limit: 15 };
  }

  return [
    {
      title: "untuned defaults against the best that the tuner finds",
      note: "Medians from the tuner's final, whose calls take turns in one process. Jacobi takes n steps.",
      heading: "default slower by",
      unit: "%",
      trials: [
        ...trialsOf(["floyd-warshall", "matrix-product", "elimination"], sizes([1500], [400]), measure),
        ...trialsOf(["jacobi"], sizes([800], [250]), measure),
      ],
    },
  ];
};
