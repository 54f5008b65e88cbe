import { shortestPaths } from "../../../generated/shortest-paths.js";
import { FileError } from "../../io/errors.js";
import type { Graph } from "../../io/graph.js";
import { encodeNpy } from "../../io/npy.js";
import { checkOutput, type Output, writeOutputs } from "../../io/output.js";
import { readGraph, type ReadGraphOptions } from "../../io/read-graph.js";
import { configure, observeRuns } from "../../runtime/v1.js";
import { formatDuration, startProgress } from "../progress.js";
import { plural } from "../report.js";
import { findNegativeCycle, type SparseRow, toSparseRows } from "./negative-cycle.js";

export interface PathsOptions extends ReadGraphOptions {
  readonly out: string;
}

const MOST_NODES_NAMED = 50;

const note = (text: string): void => console.error(`note: ${text}`);
/** One line to a name, and nothing that a terminal would obey. */
const printable = (name: string): string => name.replace(/[\p{Cc}\u2028\u2029]/gu, " ");
const rounded = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(6)));

export async function runPaths(path: string, options: PathsOptions): Promise<void> {
  checkOutput(options.out, [path]);
  const graph = await readGraph(path, { ...options, onNote: note });
  const n = graph.weights.length;
  const outputs: Output[] = [{ path: options.out, content: encodeNpy([n, n], graph.weights) }];
  if (graph.labels) {
    const content = graph.labels.map((label) => `${printable(label)}\n`).join("");
    outputs.push({ path: options.out.replace(/\.npy$/i, ".labels.txt"), content });
    checkOutput(outputs[1].path, [path]);
  }

  const edges = graph.hasNegativeEdge ? toSparseRows(graph.weights) : undefined;
  const milliseconds = solve(graph.weights);
  if (edges) refuseNegativeCycle(path, graph, edges, options);
  await writeOutputs(outputs, [path]);

  console.log(`${plural(n, "node")}, ${plural(graph.edgeCount, "edge")}, solved in ${formatDuration(milliseconds)}`);
  console.log(summarise(graph));
  for (const output of outputs) console.log(`wrote ${output.path}`);
}

/** Turns weights into distances, and returns the milliseconds that it took. */
function solve(matrix: Float64Array[]): number {
  const start = performance.now();
  const progress = startProgress("shortest paths");
  const former = configure({ onProgress: progress.update });
  const stopObserving = observeRuns((outcome) => {
    if (outcome.optimised || outcome.reason.startsWith("small input")) return;
    note(`the plain loop runs, which is slower and shows no progress: ${outcome.reason}`);
  });
  try {
    shortestPaths(matrix);
  } finally {
    stopObserving();
    configure(former);
    progress.stop();
  }
  return performance.now() - start;
}

function refuseNegativeCycle(path: string, graph: Graph, edges: readonly SparseRow[], options: PathsOptions): void {
  const affected = [...graph.weights.keys()].filter((node) => graph.weights[node][node] < 0);
  if (affected.length === 0) return;
  const list = (nodes: readonly number[], separator: string): string => {
    const names = nodes.slice(0, MOST_NODES_NAMED).map((node) => printable(graph.nameOf(node)));
    return [...names, ...(nodes.length > names.length ? [`${nodes.length - names.length} more`] : [])].join(separator);
  };
  const cycle = findNegativeCycle(edges);
  const found = cycle
    ? `${list([...cycle.nodes, cycle.nodes[0]], " -> ")} is a negative cycle of weight ${rounded(cycle.weight)}`
    : `a negative cycle, perhaps from rounding alone, can be reached from and leads back to ${list(affected, ", ")}`;
  const help = options.undirected
    ? "with --undirected, any negative edge is such a cycle; leave the flag out, or correct the weight"
    : "correct the weights on that cycle, or pass --unweighted to count hops";
  throw new FileError({ path }, `${found}, so some distances have no least value`, help);
}

function summarise(graph: Graph): string {
  const n = graph.weights.length;
  let connected = 0;
  let total = 0;
  let longest = { distance: -Infinity, from: 0, to: 0 };
  graph.weights.forEach((row, from) => {
    for (let to = 0; to < n; to++) {
      if (to === from || row[to] === Infinity) continue;
      connected++;
      total += row[to];
      if (row[to] > longest.distance) longest = { distance: row[to], from, to };
    }
  });
  if (connected === 0) return "no node reaches another";
  const [from, to] = [longest.from, longest.to].map((node) => printable(graph.nameOf(node)));
  return [
    `a path joins ${connected.toLocaleString("en")} of ${plural(n * (n - 1), "ordered pair")}`,
    `mean distance ${rounded(total / connected)}; longest ${rounded(longest.distance)}, from ${from} to ${to}`,
  ].join("\n");
}
