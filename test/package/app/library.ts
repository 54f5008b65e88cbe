// What needs Node: an engine, functions that travel to it as text, and files.
import { DistributedMatrix, FileError, Matrix, readDistributed, readMatrix, threads } from "tilewright";
import { TiledArray, writeMatrix } from "tilewright";
import type * as Comprehensions from "./comprehensions.js";
import { hashOfBits, weights } from "./measure.js";

export async function onEngine(scale: typeof Comprehensions.scale) {
  const engine = threads({ threads: 1 });
  const A = DistributedMatrix.parallelize(weights(24), { engine });
  const mapped = A.map((value) => {
    // A bundler that keeps names wraps an inner function in a helper of its own.
    const twice = (x: number): number => 2 * x;
    return twice(value) + twice(0.1);
  });
  const product = await mapped.mmul(A).collect();
  const tiles = scale(TiledArray.fromArray<2>([24, 24], weights(24), { engine, tileSize: 12, partitions: 2 }), 24, 3);
  const bits = [product.toArray(), await tiles.toArray()].map(hashOfBits);
  const { tasks } = engine.metrics();
  await engine.close();
  return { bits, ranTasks: tasks > 0, plan: tiles.explain() };
}

/** Each format has a library of its own behind it. */
export async function throughFiles(folder: string) {
  const found = [];
  for (const path of [`${folder}/weights.csv`, `${folder}/weights.npz`]) {
    await writeMatrix(path, Matrix.from(weights(24)));
    const { matrix } = await readMatrix(path);
    found.push(matrix instanceof Matrix && hashOfBits(matrix.toArray()));
  }
  const engine = threads({ threads: 1 });
  const { matrix } = await readDistributed(`${folder}/weights.csv`, { engine });
  found.push(hashOfBits((await matrix.collect()).toArray()));
  await engine.close();
  return { found, isFileError: await readMatrix(`${folder}/absent.csv`).catch((error) => error instanceof FileError) };
}
