import type { Graph } from "../../io/graph.js";
import { streamNpy } from "../../io/npy.js";
import { checkOutput, freeSpaceFor, type Output, writeOutputs } from "../../system/output.js";
import { readGraph, type ReadGraphOptions } from "../../io/read-graph.js";
import type { Tunables } from "../../runtime/distributed/tunables.js";
import { type EngineOptions, withEngine } from "../engine.js";
import { formatDuration, withProgress } from "../progress.js";
import { note, plural, printable } from "../report.js";
import { refuseNegativeCycle, Summary } from "./findings.js";
import { type Distances, solveInCore, solveOn } from "./solve.js";

export interface PathsOptions extends ReadGraphOptions, EngineOptions, Pick<Tunables, "driver" | "r" | "nodeR"> {
  readonly out: string;
}

export async function runPaths(path: string, options: PathsOptions): Promise<void> {
  checkOutput(options.out, [path]);
  const diskLimit = options.engine && freeSpaceFor(options.out);
  const graph = await readGraph(path, { ...options, diskLimit, onNote: note });
  const labels = labelsOutput(graph, options.out);
  for (const output of labels) checkOutput(output.path, [path]);
  const edges = options.engine || graph.hasNegativeEdge ? graph.sparseRows() : [];
  const n = graph.nodeCount;
  const summary = new Summary();

  /** Returns the milliseconds that solving took. */
  async function solveAndWrite(solve: () => Promise<Distances>): Promise<number> {
    const start = performance.now();
    const distances = await solve();
    const milliseconds = performance.now() - start;
    if (graph.hasNegativeEdge)
      refuseNegativeCycle(path, graph, edges, await distances.negativeNodes(), options.undirected);
    await writeOutputs(
      [{ path: options.out, content: streamNpy([n, n], summary.watch(distances.rows)) }, ...labels],
      [path],
    );
    return milliseconds;
  }

  const { driver, r, nodeR } = options;
  const milliseconds = options.engine
    ? await withEngine(options, (engine) => solveAndWrite(() => solveOn({ engine, driver, r, nodeR }, edges)))
    : await solveAndWrite(() => withProgress("shortest paths", (update) => solveInCore(graph.weights, update)));

  console.log(`${plural(n, "node")}, ${plural(graph.edgeCount, "edge")}, solved in ${formatDuration(milliseconds)}`);
  console.log(summary.describe(graph));
  for (const written of [options.out, ...labels.map((output) => output.path)]) console.log(`wrote ${written}`);
}

function labelsOutput({ labels }: Graph, out: string): Output[] {
  if (!labels) return [];
  const content = labels.map((label) => `${printable(label)}\n`).join("");
  return [{ path: out.replace(/\.npy$/i, ".labels.txt"), content }];
}
