/** Writes the product of `a` and `b` into `c`. */
export function multiply(a: number[][], b: number[][], c: number[][]): void {
  for (let i = 0; i < c.length; i++) {
    for (let j = 0; j < c[i].length; j++) {
      let sum = 0;
      for (let k = 0; k < b.length; k++) {
        sum += a[i][k] * b[k][j];
      }
      c[i][j] = sum;
    }
  }
}
