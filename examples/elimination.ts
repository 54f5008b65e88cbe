/**
 * Gaussian elimination without pivoting, in place. The upper triangle ends as the triangular system; the cells below
 * the diagonal are not cleared. No pivot may be zero, which holds when the diagonal dominates.
 */
export function eliminate(a: number[][]): void {
  const n = a.length;
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n; i++) {
      for (let j = k + 1; j < n; j++) {
        a[i][j] -= (a[i][k] * a[k][j]) / a[k][k];
      }
    }
  }
}
