/**
 * All-pairs shortest paths by Floyd-Warshall, in place. `distance[i][j]` starts as the weight of the edge from i to j,
 * Infinity where there is none, and 0 on the diagonal. A negative cycle leaves a negative number on the diagonal.
 */
export function shortestPaths(distance: Float64Array[]): void {
  const n = distance.length;
  for (let k = 0; k < n; k++) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const through = distance[i][k] + distance[k][j];
        if (through < distance[i][j]) distance[i][j] = through;
      }
    }
  }
}
