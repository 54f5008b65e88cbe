/**
 * Jacobi relaxation on a square grid: each sweep replaces every inner cell by the mean of itself and its four
 * neighbours. A step sweeps from `a` into `b` and back, so the result is in `a`. Both hold the boundary.
 */
export function jacobi(a: number[][], b: number[][], steps: number): void {
  const n = a.length;
  for (let t = 0; t < steps; t++) {
    for (let i = 1; i < n - 1; i++) {
      for (let j = 1; j < n - 1; j++) {
        b[i][j] = 0.2 * (a[i][j] + a[i][j - 1] + a[i][j + 1] + a[i - 1][j] + a[i + 1][j]);
      }
    }
    for (let i = 1; i < n - 1; i++) {
      for (let j = 1; j < n - 1; j++) {
        a[i][j] = 0.2 * (b[i][j] + b[i][j - 1] + b[i][j + 1] + b[i - 1][j] + b[i + 1][j]);
      }
    }
  }
}
