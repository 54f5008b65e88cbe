// examples/elimination.ts and examples/jacobi.ts in C. Built without -fopenmp, they are the plain loops.

void eliminate(int n, double a[restrict n][n]) {
  for (int k = 0; k < n; k++) {
#pragma omp parallel for
    for (int i = k + 1; i < n; i++)
      for (int j = k + 1; j < n; j++) a[i][j] -= a[i][k] * a[k][j] / a[k][k];
  }
}

static void sweep(int n, double from[restrict n][n], double to[restrict n][n]) {
#pragma omp parallel for
  for (int i = 1; i < n - 1; i++)
    for (int j = 1; j < n - 1; j++)
      to[i][j] = 0.2 * (from[i][j] + from[i][j - 1] + from[i][j + 1] + from[i - 1][j] + from[i + 1][j]);
}

void jacobi(int n, double a[restrict n][n], double b[restrict n][n], int steps) {
  for (int t = 0; t < steps; t++) {
    sweep(n, a, b);
    sweep(n, b, a);
  }
}
