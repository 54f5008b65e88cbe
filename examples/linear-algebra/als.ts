// Alternating least squares: A ≈ U Vᵀ, where A holds log(1 + flights) between airports. A route not flown counts as 0.
import { defaultEngine, DistributedMatrix, inverse, Matrix } from "tilewright";
import { flights } from "./data.js";

const [rank, lambda, rounds] = [5, 0.1, 10];
const { airports, routes } = flights();
const shape = { rows: airports.length, columns: airports.length, blockSize: 160 };
const counts = await DistributedMatrix.fromEntries(defaultEngine().parallelize(routes), shape);
const A = counts.map((count) => Math.log1p(count)).cache();

/** The X that minimises |A - X Fᵀ|² + λ|X|². */
async function fit(A: DistributedMatrix, F: DistributedMatrix): Promise<DistributedMatrix> {
  const gram = await F.T.mmul(F).collect();
  const scale = inverse(gram.add(Matrix.eye(rank).mul(lambda)));
  return A.mmul(F).mmul(scale).checkpoint();
}

const start = Matrix.zeros(A.columns, rank).assign((row, column) => Math.cos((row + 1) * (column + 1)));
export let V = DistributedMatrix.parallelize(start);
export let U = V;
for (let round = 0; round < rounds; round++) {
  U = await fit(A, V);
  V = await fit(A.T, U);
}

export const error = (await U.mmul(V.T).sub(A).norm()) / (await A.norm());
console.log(`${airports.length} airports, ${routes.length} routes: relative error ${error.toFixed(4)} at rank ${rank}`);
