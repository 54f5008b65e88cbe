// Seeded random expressions, built in core and distributed side by side.
import { expect } from "vitest";
import { DistributedMatrix, Matrix, Vector, type Engine } from "../../src/index.js";

export function expectClose(actual: Matrix, expected: Matrix, note = "") {
  expect([actual.shape, actual.isSparse], note).toEqual([expected.shape, expected.isSparse]);
  const error = actual.toDense().sub(expected.toDense()).norm();
  expect(error, note).toBeLessThanOrEqual(1e-11 * (1 + expected.norm()));
}

type Both = readonly [Matrix, DistributedMatrix];
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the two classes share method names but no type
type Either = any;
const SIZES = [1, 4, 7, 11];

function randomExpression(engine: Engine, seed: number, depth: number): Both {
  let state = Math.imul(seed + 1, 0x9e3779b1) >>> 0;
  const below = (count: number) =>
    Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * count);
  const pick = <T>(choices: readonly T[]) => choices[below(choices.length)];
  const layouts = ["tiles", "rows", "coordinates"] as const;
  const inCore = (rows: number, columns: number) =>
    Matrix.random(rows, columns, {
      seed: below(1e6),
      distribution: "normal",
      density: pick([undefined, undefined, 0.3]),
    });
  const made: Both[] = [];

  function leaf(rows: number, columns: number): Both {
    const [matrix, layout] = [inCore(rows, columns), pick(layouts)];
    const options = { engine, layout, blockSize: [pick([3, 5]), pick([3, 4])] as const, partitions: pick([1, 2, 4]) };
    // Zeros have no blocks at all.
    if (below(12) === 0)
      return [Matrix.zeros(rows, columns), DistributedMatrix.zeros(rows, columns, { ...options, layout: "tiles" })];
    return [layout === "coordinates" ? matrix.toSparse() : matrix, DistributedMatrix.parallelize(matrix, options)];
  }

  function build(rows: number, columns: number, depth: number): Both {
    const earlier = made.filter(([matrix]) => matrix.rows === rows && matrix.columns === columns);
    if (earlier.length > 0 && below(4) === 0) return pick(earlier);
    if (depth === 0) return leaf(rows, columns);
    const part = (height = rows, width = columns) => build(height, width, depth - 1);
    const apply = (run: (...operands: Either[]) => Either, ...operands: Both[]) =>
      [0, 1].map((side) => run(...operands.map((both) => both[side]))) as unknown as Both;
    const [inner, operator, top, left] = [pick(SIZES), pick(["add", "sub", "rsub", "mul"]), below(5), below(5)];
    const withInCore = (run: (a: Either, m: Matrix) => Either, m: Matrix, a: Both) => apply((x) => run(x, m), a);
    const result = pick([
      () => apply((a) => a.T, part(columns, rows)),
      () => apply((a) => a.T.mul(-1.5), part(columns, rows)),
      () => apply((a, b) => a.mmul(b), part(rows, inner), part(inner, columns)),
      () => apply((a, b) => a.T.mmul(b), part(inner, rows), part(inner, columns)),
      () => apply((a, b) => a.mmul(b.T).T, part(columns, inner), part(rows, inner)),
      () => apply((a, b) => a.T.mmul(a).mmul(b), part(inner, rows), part()),
      () => withInCore((a, m) => a.mmul(m), inCore(inner, columns), part(rows, inner)),
      () => withInCore((a, m) => m.mmul(a), inCore(rows, inner), part(inner, columns)),
      () => withInCore((a, m) => a[operator](m), inCore(rows, columns), part()),
      () => apply((a, b) => a[operator](b), part(), part()),
      () => apply((a, b) => a.T[operator](b.T), part(columns, rows), part(columns, rows)),
      () => apply((a, b) => a.div(b.toDense().mul(b.toDense()).add(1)), part(), part()),
      () => apply((a) => a.map((x: number) => Math.tanh(x)).add(a), part()),
      () => apply((a) => a.mul(Vector.random(columns, { seed })), part()),
      () => apply((a) => a.toSparse(), part()),
      () => apply((a) => a.slice(top, top + rows, left, left + columns), part(rows + top + 1, columns + left)),
      () => apply((a, b) => a.rbind(b), part(rows >> 1), part(rows - (rows >> 1))),
      () => apply((a, b) => a.cbind(b), part(rows, columns >> 1), part(rows, columns - (columns >> 1))),
      (): Both => {
        const [matrix, distributed] = part();
        return [matrix.mul(2), distributed.mapBlock((block) => block.mulInPlace(2))];
      },
    ])();
    made.push(result);
    return result;
  }
  return build(pick([4, 11]), pick([1, 7]), depth);
}

export async function checkRandomExpression(engine: Engine, seed: number, depth: number) {
  const [expected, distributed] = randomExpression(engine, seed, depth);
  for (const optimise of [true, false]) {
    expectClose(
      await distributed.collect({ optimise }),
      expected,
      `seed ${seed}\n${distributed.explain({ optimise })}`,
    );
  }
}
