import { matrix, tiled, type TiledArray } from "tilewright";

export function square(A: number[][], n: number) {
  return matrix(n, n)`[ ((i, j), +/v) | ((i, k), a) <- ${A}, ((kk, j), b) <- ${A}, kk == k,
                                        let v = a * b, group by (i, j) ]`;
}

export function scale(A: TiledArray<2>, n: number, factor: number) {
  return tiled(n, n)`[ ((i, j), a * ${factor} + 0.1) | ((i, j), a) <- ${A} ]`;
}
