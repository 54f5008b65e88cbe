// What the tests of distributed products share, on both engines.
import { expect } from "vitest";
import type { Blocks } from "../../src/linalg/distributed/blocks.js";
import { collectBlocks } from "../../src/linalg/distributed/layouts/collect.js";
import { planProduct, type Operand, type Product, type Strategy } from "../../src/linalg/distributed/products/plan.js";
import { DenseMatrix, Matrix } from "../../src/linalg/matrix.js";
import { partitionOf } from "../../src/runtime/dataset/partitioner.js";

/** Small whole numbers, so that every order of a sum gives the same bits. The third to sixth rows are 0. */
export function integers(rows: number, columns: number, seed: number, sparse = false): Matrix {
  const draws = Matrix.random(rows, columns, { seed }).toArray().flat();
  const cells = Float64Array.from(draws, (draw, at) =>
    draw < 0.4 || (at >= 2 * columns && at < 6 * columns) ? 0 : Math.floor(30 * draw) - 20,
  );
  const matrix = new DenseMatrix(rows, columns, cells);
  return sparse ? matrix.toSparse() : matrix;
}

export const plain = (blocks: Blocks): Operand => ({ blocks, transposed: false });
export const turned = (blocks: Blocks): Operand => ({ blocks, transposed: true });

async function valueOf(operand: Operand): Promise<Matrix> {
  const matrix = "blocks" in operand ? await collectBlocks(operand.blocks) : operand.inCore;
  return operand.transposed ? matrix.T : matrix;
}

/** Each key comes once, with a block of the grid's kind, in the partition that the partitioner names. */
export async function expectWellPlaced({ grid, data }: Blocks): Promise<void> {
  const found = await data
    .mapPartitions((blocks, _, at) => Array.from(blocks, ([key, block]) => ({ key, at, sparse: "values" in block })))
    .collect();
  expect(new Set(found.map(({ key }) => key.join())).size).toBe(found.length);
  for (const { key, at, sparse } of found) {
    expect(sparse).toBe(grid.sparse);
    if (data.partitioner && data.partitioner.kind !== "custom") expect(partitionOf(data.partitioner, key)).toBe(at);
  }
}

export async function checkedProduct(left: Operand, right: Operand, strategy?: Strategy): Promise<Product> {
  const product = planProduct(left, right, { strategy });
  const [a, b] = [await valueOf(left), await valueOf(right)];
  const result = await collectBlocks(product.blocks);
  expect(result.shape).toEqual([a.rows, b.columns]);
  expect(result.toArray()).toEqual(a.mmul(b).toArray());
  expect(result.isSparse).toBe(a.isSparse && b.isSparse);
  await expectWellPlaced(product.blocks);
  return product;
}
