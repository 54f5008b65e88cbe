// Generated kernels on Spark: against iterative kernels under the same driver, and against PySpark with NumPy tiles.
import { readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Backend } from "../../src/compile.js";
import {
  compareTraffic,
  installedSpark,
  predict,
  timeOnEngine,
  TRAFFIC_NOTE,
  type ClusterTiming,
} from "../harness/cluster.js";
import { timeSource } from "../harness/examples.js";
import { checkAgreement, ONCE } from "../harness/measure.js";
import { trialsOf, type Result, type Suite, type Trial } from "../harness/suite.js";
import { pythonWith } from "../harness/tools.js";
import { threadVariables, timePython } from "../peers/catalogue.js";
import type { Case } from "../workloads.js";

const CASES: readonly Case[] = ["floyd-warshall", "elimination"];
/** Enough to start every executor and to warm the JVM. */
const WARM_UP_SIZE = 400;
/** The peer reorders its arithmetic, and elimination cancels. */
const PEER_TOLERANCE = 1e-6;

async function pySparkCommand(): Promise<{ file: string; script: string; env: NodeJS.ProcessEnv }> {
  const [{ path: home }, file] = [await installedSpark(), pythonWith("numpy")];
  const lib = join(home, "python", "lib");
  const archives = readdirSync(lib).flatMap((name) => (name.endsWith(".zip") ? [join(lib, name)] : []));
  // Spark runs a task on each core, so BLAS gets one thread in each.
  const env = { ...threadVariables(1), SPARK_HOME: home, PYSPARK_PYTHON: file, PYTHONPATH: archives.join(delimiter) };
  return { file, script: "blocked_spark.py", env };
}

export const cluster: Suite = ({ backend, threads, sizes }) => {
  const chosen = sizes([4000], [600]);
  const common = { master: `local[${threads}]`, warmUpSize: WARM_UP_SIZE, ...ONCE };
  const generated = (name: Case, n: number): Promise<ClusterTiming> =>
    timeOnEngine(backend, name, n, { ...common, requiredBackend: backend, tunables: {} });

  type Other = (
    name: Case,
    n: number,
    ours: ClusterTiming,
  ) => Promise<{ seconds: number; answer: string; side: string }>;
  const against = (variant: string, other: Other, floor?: number): Trial[] =>
    trialsOf(CASES, chosen, async (name, n): Promise<Result> => {
      const ours = await generated(name, n);
      const { seconds, answer, side } = await other(name, n, ours);
      const figures = { "other side": side, answer, "its s": seconds, "generated s": ours.seconds };
      return { figures, value: seconds / ours.seconds, floor };
    }).map((trial) => ({ ...trial, variant }));

  const source: Other = async (name, n, ours) => {
    const loop = await timeSource(name, n, { typedRows: true, ...ONCE });
    return { seconds: loop.seconds, answer: checkAgreement(ours, loop), side: "one thread, no Spark" };
  };
  const iterative =
    (kind: Backend): Other =>
    async (name, n, ours) => {
      const { r, driver } = ours;
      const tunables = { r, driver, kernels: "iterative" } as const;
      const run = await timeOnEngine(kind, name, n, { ...common, requiredBackend: kind, tunables });
      return { seconds: run.seconds, answer: checkAgreement(ours, run), side: `${kind}, ${driver}, r = ${r}` };
    };
  const pySpark: Other = async (name, n, ours) => {
    const peer = await timePython(await pySparkCommand(), { ...common, name, n }, ONCE);
    return { seconds: peer.seconds, answer: checkAgreement(ours, peer, PEER_TOLERANCE), side: peer.detail! };
  };

  return [
    {
      title: `generated kernels on Spark, at ${common.master}`,
      note:
        `Every side is timed once, from arrays on the driver to arrays on the driver; on Spark, after a call at n = ${WARM_UP_SIZE}.\n` +
        "An iterative kernel is one base case over a node's tile. Plain tile loops are the js back end's, without vectors.",
      heading: "speed-up",
      unit: "x",
      trials: [
        ...against("source loop", source),
        ...against("plain tile loops", iterative("js"), 5),
        ...against("iterative, vectorised", iterative(backend)),
        ...against("PySpark with NumPy tiles", pySpark, 1),
      ].sort((a, b) => a.name.localeCompare(b.name)),
    },
    {
      title: "the bytes that those runs moved",
      note: TRAFFIC_NOTE,
      heading: "of predicted",
      unit: "%",
      trials: trialsOf(CASES, chosen, async (name, n) => {
        const run = await generated(name, n);
        return compareTraffic(run, await predict(backend, name, n, { nodes: run.nodes }));
      }),
    },
  ];
};
