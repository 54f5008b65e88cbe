import { afterAll, expect, test } from "vitest";
import { collectBlocks } from "../../src/linalg/distributed/layouts/collect.js";
import { parallelizeBlocks, randomBlocks } from "../../src/linalg/distributed/layouts/sources.js";
import { planProduct } from "../../src/linalg/distributed/products/plan.js";
import { thinQR } from "../../src/linalg/distributed/qr/thin-qr.js";
import { threads } from "../../src/runtime/engines/threads/engine.js";
import { integers, plain, turned } from "../linalg/product-cases.js";
import { describeSpark, sharedSpark } from "./engine.js";

const cluster = sharedSpark();
const local = threads({ threads: 1 });
afterAll(() => local.close());

describeSpark("products on Spark", () => {
  test.each(["block", "carma", "broadcast"] as const)("%s equals the in-core product", async (strategy) => {
    const [a, b] = [integers(9, 7, 1, true), integers(7, 5, 2)];
    const options = { engine: await cluster(), blockSize: 4, partitions: 2 };
    const [left, right] = [a, b].map((matrix) => plain(parallelizeBlocks(matrix, options)));
    const { blocks } = planProduct(left, right, { strategy });
    expect((await collectBlocks(blocks)).toArray()).toEqual(a.mmul(b).toArray());
  });

  test("AᵀA and QR have the bits that they have on threads", async () => {
    const results = [];
    for (const engine of [await cluster(), local]) {
      const a = randomBlocks(50, 4, { engine, seed: 1, layout: "rows", blockSize: 8, partitions: 2 });
      const { Q, R } = await thinQR(a);
      const gram = await collectBlocks(planProduct(turned(a), plain(a)).blocks);
      results.push([gram, await collectBlocks(Q), R].map((matrix) => matrix.toArray()));
    }
    expect(results[0]).toEqual(results[1]);
  });
});
