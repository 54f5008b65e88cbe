import { tiled, type TiledArray } from "tilewright";

type Matrix = TiledArray<2>;

export interface Descent {
  readonly rate: number;
  /** The weight of the factors' own size in the error, which keeps them from overfitting. */
  readonly penalty: number;
}

/** One step of gradient descent towards factors P and Q for which P times the transpose of Q is close to R. */
export async function descend(R: Matrix, P: Matrix, Q: Matrix, descent: Descent): Promise<[Matrix, Matrix]> {
  const [n, m] = R.sizes;
  const rank = P.sizes[1];
  const guess = tiled(n, m)`[ ((i, j), +/v) | ((i, k), p) <- ${P}, ((j, kk), q) <- ${Q}, kk == k,
                                              let v = p * q, group by (i, j) ]`;
  const E = tiled(n, m)`[ ((i, j), r - g) | ((i, j), r) <- ${R}, ((ii, jj), g) <- ${guess}, ii == i, jj == j ]`.cache();
  const slopeOfP = tiled(n, rank)`[ ((i, k), +/v) | ((i, j), e) <- ${E}, ((jj, k), q) <- ${Q}, jj == j,
                                                    let v = e * q, group by (i, k) ]`;
  const slopeOfQ = tiled(m, rank)`[ ((j, k), +/v) | ((i, j), e) <- ${E}, ((ii, k), p) <- ${P}, ii == i,
                                                    let v = e * p, group by (j, k) ]`;
  try {
    return [await move(P, slopeOfP, descent).materialize(), await move(Q, slopeOfQ, descent).materialize()];
  } finally {
    E.unpersist();
  }
}

function move(factor: Matrix, slope: Matrix, { rate, penalty }: Descent): Matrix {
  const [n, rank] = factor.sizes;
  return tiled(n, rank)`[ ((i, k), f + ${rate} * (2 * s - ${penalty} * f))
                        | ((i, k), f) <- ${factor}, ((ii, kk), s) <- ${slope}, ii == i, kk == k ]`;
}
