import type { Graph } from "../../io/graph.js";
import { streamNpy } from "../../io/npy.js";
import { checkOutput, freeSpaceFor, type Output, writeOutputs } from "../../io/output.js";
import { readGraph, type ReadGraphOptions } from "../../io/read-graph.js";
import type { Tunables } from "../../runtime/distributed/tunables.js";
import { type EngineOptions, withEngine } from "../engine.js";
import { formatDuration, withProgress } from "../progress.js";
import { note, plural } from "../report.js";
import { printable, refuseNegativeCycle, Summary } from "./findings.js";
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

  const solveAndWrite = async (solve: (onProgress: (fraction: number) => void) => Promise<Distances> | Distances): Promise<void> => {
    const start = performance.now();
    const distances = await withProgress("shortest paths", solve);
    const duration = formatDuration(performance.now() - start);
    if (graph.hasNegativeEdge) refuseNegativeCycle(path, graph, edges, await distances.negativeNodes(), options.undirected);

    const n = graph.nodeCount;
    const summary = new Summary();
    await withProgress("writing", (onProgress) => {
      async function* rows(): AsyncGenerator<Float64Array> {
        for await (const row of distances.rows) {
          summary.add(row);
          onProgress(summary.rows / n);
          yield row;
        }
      }
      return writeOutputs([{ path: options.out, content: streamNpy([n, n], rows()) }, ...labels], [path]);
    });
    console.log(`${plural(n, "node")}, ${plural(graph.edgeCount, "edge")}, solved in ${duration}`);
    console.log(summary.describe(graph));
    for (const written of [options.out, ...labels.map((output) => output.path)]) console.log(`wrote ${written}`);
  };

  if (!options.engine) return solveAndWrite((onProgress) => solveInCore(graph.weights, onProgress));
  const { driver, r, nodeR } = options;
  return withEngine(options, (engine) =>
    solveAndWrite((onProgress) => solveOn({ engine, driver, r, nodeR, onProgress }, edges)),
  );
}

function labelsOutput({ labels }: Graph, out: string): Output[] {
  if (!labels) return [];
  const content = labels.map((label) => `${printable(label)}\n`).join("");
  return [{ path: out.replace(/\.npy$/i, ".labels.txt"), content }];
}
