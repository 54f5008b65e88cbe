import { scalar, tiled, type TiledArray } from "tilewright";

type Vector = TiledArray<1>;
type Matrix = TiledArray<2>;

export function rowSums(A: Matrix): Vector {
  return tiled(A.sizes[0])`[ (i, +/a) | ((i, j), a) <- ${A}, group by i ]`;
}

export function rowMaxima(A: Matrix): Vector {
  return tiled(A.sizes[0])`[ (i, max/a) | ((i, j), a) <- ${A}, group by i ]`;
}

export function add(A: Matrix, B: Matrix): Matrix {
  const [n, m] = A.sizes;
  return tiled(n, m)`[ ((i, j), a + b) | ((i, j), a) <- ${A}, ((ii, jj), b) <- ${B}, ii == i, jj == j ]`;
}

export function transpose(A: Matrix): Matrix {
  const [n, m] = A.sizes;
  return tiled(m, n)`[ ((j, i), a) | ((i, j), a) <- ${A} ]`;
}

export function multiply(A: Matrix, B: Matrix): Matrix {
  const [n, m] = [A.sizes[0], B.sizes[1]];
  return tiled(n, m)`[ ((i, j), +/v) | ((i, k), a) <- ${A}, ((kk, j), b) <- ${B}, kk == k,
                                       let v = a * b, group by (i, j) ]`;
}

/** The same product, as a join of tiles and then a reduction by key. */
export function multiplyByJoin(A: Matrix, B: Matrix): Matrix {
  const [n, m] = [A.sizes[0], B.sizes[1]];
  return tiled(n, m, { plan: "join" })`[ ((i, j), +/v) | ((i, k), a) <- ${A}, ((kk, j), b) <- ${B}, kk == k,
                                                         let v = a * b, group by (i, j) ]`;
}

/** The lightest way from i to j that takes an edge of A and then an edge of B. */
export function minPlus(A: Matrix, B: Matrix): Matrix {
  const [n, m] = [A.sizes[0], B.sizes[1]];
  return tiled(n, m)`[ ((i, j), min/v) | ((i, k), a) <- ${A}, ((kk, j), b) <- ${B}, kk == k,
                                         let v = a + b, group by (i, j) ]`;
}

/** Each cell becomes the mean of itself and its neighbours. */
export function smooth(A: Matrix): Matrix {
  const [n, m] = A.sizes;
  return tiled(n, m)`[ ((ii, jj), (+/a) / a.length) | ((i, j), a) <- ${A},
                                                      ii <- (i - 1) to (i + 1), jj <- (j - 1) to (j + 1),
                                                      ii >= 0, ii < ${n}, jj >= 0, jj < ${m}, group by (ii, jj) ]`;
}

/** Moves each row down, and the last to the top. */
export function rotateRows(A: Matrix): Matrix {
  const [n, m] = A.sizes;
  return tiled(n, m)`[ (((i + 1) % ${n}, j), a) | ((i, j), a) <- ${A} ]`;
}

export async function isSorted(V: Vector): Promise<boolean> {
  return scalar<boolean>`&&/[ v <= w | (i, v) <- ${V}, (j, w) <- ${V}, j == i + 1 ]`;
}
