import { afterAll, describe, expect, test, vi } from "vitest";
import { DistributedMatrix, Matrix, threads } from "../../src/index.js";
import { checkRandomExpression, expectClose } from "./random-expressions.js";

const engine = threads({ threads: 2 });
afterAll(() => engine.close());

let seeds = 0;
function both(rows: number, columns: number, density?: number) {
  const matrix = Matrix.random(rows, columns, { seed: seeds++, density });
  return [matrix, DistributedMatrix.parallelize(matrix, { engine, blockSize: 8, partitions: 2 })] as const;
}
const lazy = (rows: number, columns: number, density?: number) =>
  DistributedMatrix.random(rows, columns, { engine, seed: seeds++, density });

/** The operations of the optimised plan, without its leaves. */
function optimised(matrix: DistributedMatrix) {
  const lines = matrix.explain().split("optimised plan")[1].split("physical plan")[0];
  return [...lines.matchAll(/%\d+ = (.*%.*?) {2}\[/g)].map(([, operation]) => operation);
}

test.each(Array.from({ length: 40 }, (_, seed) => seed))("random expression %i has one value", (seed) =>
  checkRandomExpression(engine, seed, 3),
);

describe("transposes", () => {
  const [[, A], [, B], [, C]] = [both(20, 6), both(20, 5), both(9, 6)];

  test.each([
    ["cancel", A.T.T, []],
    ["go into AᵀA", A.T.mmul(A), ["%1ᵀ @ %1"]],
    ["go into AᵀB", A.T.mmul(B), ["%1ᵀ @ %2"]],
    ["go into ABᵀ", A.mmul(C.T), ["%1 @ %2ᵀ"]],
    ["pass elementwise operations", A.T.mul(2).mmul(B), ["%1 * 2", "%2ᵀ @ %3"]],
    ["pass slices", A.T.slice(1, 3).T, ["%1[0:20, 1:3]"]],
    ["flip a product", A.T.mmul(B).T, ["%1ᵀ @ %2"]],
    ["leave a symmetric product", A.T.mmul(A).T, ["%1ᵀ @ %1"]],
  ])("%s", (_, matrix, plan) => expect(optimised(matrix)).toEqual(plan));

  test("stay with the optimiser off", () => {
    expect(A.T.mmul(A).explain()).toContain("AᵀA in one pass");
    expect(A.T.mmul(A).explain({ optimise: false })).toMatch(/optimiser is off[^]*= transpose/);
  });
});

describe("fusion", () => {
  test("makes one pass of a graph of operations", async () => {
    const [[a, A], [b, B]] = [both(20, 6), both(20, 6)];
    const sum = A.add(B);
    const result = sum.mul(2).sub(sum.div(B));
    expect(optimised(result)).toEqual(["(t1 * 2) - (t1 / %2) where t1 = %1 + %2"]);
    expect((await result.collect()).toArray()).toEqual(a.add(b).mul(2).sub(a.add(b).div(b)).toArray());
  });

  test("keeps the zeros of a sparse step, whatever they meet", async () => {
    const S = DistributedMatrix.parallelize(Matrix.sparse(1, 3, [[0, 0, 2]]), { engine });
    const result = S.mul([[3, Infinity, NaN]])
      .neg()
      .rdiv([[6, 1, 1]]);
    expect(optimised(result)).toHaveLength(1);
    for (const optimise of [true, false]) {
      expect((await result.collect({ optimise })).toArray()).toEqual([[-1, Infinity, Infinity]]);
    }
  });
});

describe("sharing", () => {
  test("computes equal subexpressions once, and frees them", async () => {
    const [[a, A], m] = [both(20, 6), Matrix.random(6, 3, { seed: 1 })];
    const noisy = (x: number) => x + Math.random();
    const part = () => A.mmul(m).map(noisy);
    const twice = part().rbind(part());
    expect(optimised(twice)).toEqual(["%1 @ %2", "map(%3)", "rbind(%4, %4)"]);
    const release = vi.spyOn(engine.driver, "release");
    const result = await twice.collect();
    expect(release.mock.calls.some(([id]) => id.endsWith("-cache"))).toBe(true);
    release.mockRestore();
    expect(result.slice(0, 20).equals(result.slice(20))).toBe(true);
    expect(result.slice(20).equals(a.mmul(m), 1)).toBe(true);
  });

  test("tells apart what differs only in a scalar, a value of `using` or a later change in core", async () => {
    const A = DistributedMatrix.parallelize([[1]], { engine });
    const scale = (x: number, { by }: { by: number }) => x * by;
    const m = Matrix.from([[4]]);
    const parts = [A.mul(0).rdiv(1), A.mul(-0).rdiv(1), A.map(scale, { by: 2 }), A.map(scale, { by: 3 }), A.mmul(m)];
    m.set(0, 0, 5);
    expect(await A.cbind(...parts, A.mmul(m)).toArray()).toEqual([[1, Infinity, -Infinity, 2, 3, 4, 5]]);
  });

  test("keeps no copy of what AᵀA reads in one pass", () => {
    const A = lazy(5000, 10).mul(2);
    expect(A.T.mmul(A).explain()).not.toContain("kept until");
    expect(A.mmul(A.T).explain()).toContain("kept until");
  });
});

describe("chains", () => {
  const [A, B, x] = [lazy(900, 800), lazy(800, 700), lazy(700, 1)];

  test("are bracketed by cost", async () => {
    expect(optimised(A.mmul(B).mmul(x))).toEqual(["%2 @ %3", "%1 @ %4"]);
    const [[p, P], [q, Q], [r, R]] = [both(30, 20), both(30, 25), both(20, 1)];
    const chain = P.T.mmul(Q).T.mmul(R);
    expect(chain.explain()).toContain("reordered a chain of 3");
    expectClose(await chain.collect(), p.T.mmul(q).T.mmul(r));
  });

  test("count sparsity", () => {
    const chain = (density?: number) =>
      lazy(1000, 1000)
        .mmul(lazy(1000, 1000, density))
        .mmul(lazy(1000, 1000, density));
    expect(chain().explain()).not.toContain("reordered");
    expect(chain(0.0002).explain()).toContain("reordered");
  });

  test("multiply in-core neighbours on the driver", () => {
    expect(A.mmul(Matrix.ones(800, 50)).mmul(Matrix.ones(50, 2)).explain()).toContain("in-core product");
  });

  test("end at a cache, a forced strategy and a shared product", () => {
    const shared = A.mmul(B);
    const chains = [
      A.mmul(B).cache().mmul(x),
      A.mmul(B, { strategy: "block" }).mmul(x),
      A.mmul(B).mmul(x, { strategy: "carma" }),
      shared.mmul(x).cbind(shared),
    ];
    for (const chain of chains) expect(chain.explain()).not.toContain("reordered");
  });
});

describe("expressions from loops", () => {
  test("thousands of shared nodes neither overflow the stack nor multiply", async () => {
    let [x, X] = both(3, 2) as [Matrix, DistributedMatrix];
    for (let round = 0; round < 1500; round++)
      [x, X] = [x.T.add(x.T.mul(1.001)).div(2), X.T.add(X.T.mul(1.001)).div(2)];
    expectClose(await X.collect(), x);
    expect(X.explain().length).toBeLessThan(1e6);
  });

  test("a long chain of products is ordered in pieces", async () => {
    const step = Matrix.from([
      [0.6, 0.8],
      [-0.8, 0.6],
    ]);
    let [x, X] = both(30, 2) as [Matrix, DistributedMatrix];
    for (let round = 0; round < 2000; round++) [x, X] = [x.mmul(step), X.mmul(step)];
    expectClose(await X.collect(), x);
  });
});
