import { matrix, type DenseMatrix } from "tilewright";

/** The product of an n by k matrix and a k by m one. */
export function multiply(A: number[][], B: number[][], n: number, m: number): DenseMatrix {
  return matrix(n, m)`[ ((i, j), +/v) | ((i, k), a) <- ${A}, ((kk, j), b) <- ${B}, kk == k,
                                        let v = a * b, group by (i, j) ]`;
}
