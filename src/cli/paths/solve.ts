// Turns weights into distances, in this process or on an engine.
import { shortestPaths } from "../../../generated/shortest-paths.js";
import { shortestPathsKernels, shortestPathsPlan } from "../../../generated/shortest-paths.kernels.js";
import type { SparseRow } from "../../io/graph.js";
import type { Broadcast } from "../../runtime/dataset/broadcast.js";
import type { ClusterOptions, Tile } from "../../runtime/distributed/api.js";
import { runOnTiles } from "../../runtime/distributed/run-on-tiles.js";
import type { Span } from "../../runtime/scope.js";
import { configure, defineNest, observeRuns } from "../../runtime/v1.js";
import { note } from "../report.js";

export interface Distances {
  readonly rows: Iterable<Float64Array> | AsyncIterable<Float64Array>;
  /** The nodes whose distance to themselves is negative, in order. */
  negativeNodes(): Promise<number[]>;
}

export function solveInCore(matrix: Float64Array[], onProgress: (fraction: number) => void): Distances {
  const former = configure({ onProgress });
  const stopObserving = observeRuns((outcome) => {
    if (outcome.optimised || outcome.reason.startsWith("small input")) return;
    note(`the plain loop runs, which is slower and shows no progress: ${outcome.reason}`);
  });
  try {
    shortestPaths(matrix);
  } finally {
    stopObserving();
    configure(former);
  }
  return { rows: matrix, negativeNodes: async () => [...matrix.keys()].filter((node) => matrix[node][node] < 0) };
}

/** The executors make the tiles from the edges, and keep the distances until the engine closes. */
export async function solveOn(cluster: ClusterOptions, rows: readonly SparseRow[]): Promise<Distances> {
  const distance = { make: makeTile, using: { edges: cluster.engine.broadcast(rows) } };
  const loop = defineNest(shortestPathsPlan, shortestPathsKernels);
  const { arrays } = await runOnTiles(loop, cluster, { n: rows.length, distance });
  return {
    rows: arrays.distance.rows() as AsyncIterable<Float64Array>,
    negativeNodes: async () => (await arrays.distance.tiles.flatMap(negativeDiagonal).collect()).sort((a, b) => a - b),
  };
}

function makeTile({ first, last }: Span, { edges }: { edges: Broadcast<readonly SparseRow[]> }): Float64Array {
  const width = last[1] - first[1] + 1;
  const cells = new Float64Array((last[0] - first[0] + 1) * width).fill(Infinity);
  for (let from = first[0]; from <= last[0]; from++) {
    const { targets, weights } = edges.value[from];
    targets.forEach((to, edge) => {
      if (to >= first[1] && to <= last[1]) cells[(from - first[0]) * width + to - first[1]] = weights[edge];
    });
  }
  return cells;
}

function* negativeDiagonal({ first, last, cells }: Tile): Generator<number> {
  const width = last[1] - first[1] + 1;
  for (let node = Math.max(...first); node <= Math.min(...last); node++) {
    if (cells[(node - first[0]) * width + node - first[1]] < 0) yield node;
  }
}
