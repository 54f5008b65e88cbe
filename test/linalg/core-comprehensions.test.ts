import { expect, test } from "vitest";
import { Matrix } from "../../src/index.js";
import { build } from "../comprehension/compile.js";

const TEXT = `import { list, matrix, type DenseMatrix, type SparseMatrix, type Vector } from "tilewright";
export const sum = (D: DenseMatrix, S: SparseMatrix, V: Vector) =>
  matrix(3, 2)\`[ ((i, j), d + s + \${V}[i]) | ((i, j), s) <- \${S}, ((p, q), d) <- \${D}, p == i, q == j ]\`;
export const shifted = (D: DenseMatrix, V: Vector) =>
  list\`[ \${D}[i + 1, 1] + \${D}.rows * \${V}[i] + \${V}.length | i <- -1 to 5 ]\`;`;

test("comprehensions read views, built or not", async () => {
  const built = await build(TEXT);
  expect(built.code).not.toContain("`[");
  const A = Matrix.from([
    [9, 1, 0, 3],
    [9, 4, 5, 0],
  ]);
  const [D, S, V] = [A.T.slice(1), A.toSparse().T.slice(1), A.T.clone().column(1).slice(1)];
  for (const module of [built.source, built.generated]) {
    expect(module.sum(D, S, V).toArray()).toEqual([
      [6, 12],
      [0, 15],
      [6, 0],
    ]);
    expect(module.shifted(D, V).toArray()).toEqual([20, 18]);
  }
});
