/** Warshall's algorithm, in place. `reaches[i][j]` starts true for each edge from i to j, and ends true for each path. */
export function transitiveClosure(reaches: boolean[][]): void {
  const n = reaches.length;
  for (let k = 0; k < n; k++) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        reaches[i][j] = reaches[i][j] || (reaches[i][k] && reaches[k][j]);
      }
    }
  }
}
