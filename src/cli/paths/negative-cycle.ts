import type { SparseRow } from "../../io/graph.js";

export interface Cycle {
  /** In the order of travel, from the lowest. */
  readonly nodes: readonly number[];
  readonly weight: number;
}

/** Bellman-Ford from all nodes at once. A cycle among the edges that last improved each node is a negative one. */
export function findNegativeCycle(rows: readonly SparseRow[]): Cycle | undefined {
  const distance = new Float64Array(rows.length);
  const parent = new Int32Array(rows.length).fill(-1);
  const parentWeight = new Float64Array(rows.length);
  for (let pass = 0; pass <= rows.length; pass++) {
    rows.forEach(({ targets, weights }, from) => {
      targets.forEach((to, edge) => {
        if (distance[from] + weights[edge] >= distance[to]) return;
        distance[to] = distance[from] + weights[edge];
        parent[to] = from;
        parentWeight[to] = weights[edge];
      });
    });
    const nodes = cycleAmong(parent);
    if (!nodes) continue;
    const weight = nodes.reduce((total, node) => total + parentWeight[node], 0);
    // Rounding can make a cycle of weight 0 look like an improvement.
    return weight < 0 ? { nodes, weight } : undefined;
  }
  return undefined;
}

function cycleAmong(parent: Int32Array): number[] | undefined {
  const reachedFrom = new Int32Array(parent.length).fill(-1);
  for (const start of parent.keys()) {
    let node = start;
    for (; node >= 0 && reachedFrom[node] < 0; node = parent[node]) reachedFrom[node] = start;
    if (node < 0 || reachedFrom[node] !== start) continue;
    const nodes = [node];
    for (let before = parent[node]; before !== node; before = parent[before]) nodes.unshift(before);
    const lowest = nodes.indexOf(Math.min(...nodes));
    return [...nodes.slice(lowest), ...nodes.slice(0, lowest)];
  }
  return undefined;
}
