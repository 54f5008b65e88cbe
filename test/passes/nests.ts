export const gep = (update: string, from = "0") => `
  export function f(c: number[][], n: number) {
    for (let k = 0; k < n; k++)
      for (let i = ${from}; i < n; i++)
        for (let j = ${from}; j < n; j++) c[i][j] = ${update};
  }`;

export const shortestPaths = gep("Math.min(c[i][j], c[i][k] + c[k][j])");
export const elimination = gep("c[i][j] - (c[i][k] * c[k][j]) / c[k][k]", "k + 1");
export const chaotic = gep("1 - 1.9 * (0.9 * c[i][j] + 0.05 * c[i][k] * c[k][j] - 0.04 * c[k][k]) ** 2");

export const product = (result = "number[][]") => `
  export function f(c: ${result}, a: number[][], b: number[][], n: number) {
    for (let i = 0; i < n; i++)
      for (let j = 0; j < n; j++) {
        let total = 0;
        for (let k = 0; k < n; k++) total += a[i][k] * b[k][j];
        c[i][j] = total;
      }
  }`;

export const jacobi = `
  export function f(a: number[][], b: number[][], n: number, steps: number) {
    for (let t = 0; t < steps; t++) {
      for (let i = 1; i < n - 1; i++)
        for (let j = 1; j < n - 1; j++) b[i][j] = (a[i - 1][j] + a[i + 1][j] + a[i][j - 1] + a[i][j + 1]) / 4;
      for (let i = 1; i < n - 1; i++) for (let j = 1; j < n - 1; j++) a[i][j] = b[i][j];
    }
  }`;

export const alignment = `
  export function f(h: number[][], score: number[][], n: number) {
    let best = -1, bestRow = -1;
    for (let i = 1; i < n; i++)
      for (let j = 1; j < n; j++) {
        const here = Math.max(0, h[i - 1][j - 1] + score[i][j], h[i - 1][j] - 1, h[i][j - 1] - 1);
        h[i][j] = here;
        if (here > best) { best = here; bestRow = i; }
      }
    return [best, bestRow];
  }`;

export const substitution = `
  export function f(l: number[][], x: number[], n: number) {
    for (let i = 0; i < n; i++) {
      let rest = 0;
      for (let j = 0; j < i; j++) rest += l[i][j] * x[i - 1 - j];
      x[i] = 1 - rest / n;
    }
  }`;
