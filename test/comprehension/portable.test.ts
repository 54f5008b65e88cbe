// Tile functions reach executors with their compiled loops.
import { transformSync } from "esbuild";
import { afterAll, expect, test } from "vitest";
import { threads, tiled } from "../../src/index.js";
import { receive, ship } from "../../src/runtime/dataset/shipping.js";
import * as runtime from "../../src/runtime/v1.js";
import { PRODUCT } from "../cli/run.js";
import { load } from "../load.js";
import { build, compileText } from "./compile.js";

const engine = threads({ threads: 2 });
afterAll(() => engine.close());

/** A compiled product that says how its loops ran, after a minifier has renamed all that it can. */
async function minifiedProduct(backend) {
  const { files, code } = await compileText(PRODUCT, { backend });
  const text = `${code}
    import { portable } from "tilewright/runtime/v1";
    export const square = portable((a: Float64Array) => {
      const c = new Float64Array(4);
      return productLoops.run({ c, a, b: a, n: 2, alpha: 1 }) ? [...c] : "declined";
    }, () => [productLoops]);`;
  const minified = transformSync(text, { loader: "ts", minify: true, format: "esm" }).code;
  return load([{ path: "subject.ts", text: minified }, files[1]], "subject", runtime).square;
}

test.each(["wasm", "js"])("%s kernels run on executors, whatever a minifier calls them", async (backend) => {
  const square = await minifiedProduct(backend);
  const former = runtime.configure({ force: true });
  const squares = engine.parallelize([Float64Array.of(1, 2, 3, 4)]).map((a, { square }) => square(a), { square });
  expect(await squares.collect().finally(() => runtime.configure(former))).toEqual([[7, 10, 15, 22]]);
});

test("an executor unpacks a portable function once, for all tasks and jobs", async () => {
  const square = await minifiedProduct("wasm");
  const [first, second] = [1, 2].map(() => {
    const { packed, shared } = ship(square as never);
    return receive(packed, { shared: () => shared[0].bytes }).run;
  });
  expect(first).not.toBe(square);
  expect(second).toBe(first);
});

test("a comprehension's tile function is portable, and a user's function may capture nothing", async () => {
  const { generated, code } = await build(`import { tiled, type TiledArray } from "tilewright";
    export const twice = (A: TiledArray<2>) => tiled(2, 2)\`[ ((i, j), 2 * a) | ((i, j), a) <- \${A} ]\`;
    export const apply = (A: TiledArray<2>, f: (x: number) => number) =>
      tiled(2, 2)\`[ ((i, j), \${f}(a)) | ((i, j), a) <- \${A} ]\`;`);
  const A = tiled(2, 2, { engine, tileSize: 1 }).from([
    [1, 2],
    [3, 4],
  ]);
  const factor = Math.random();
  expect(code).toMatch(/^portable\(twice\w+, \(\) => \[\s*twice\w+Loops/m);
  expect((await generated.twice(A).toArray()).flat()).toEqual([2, 4, 6, 8]);
  expect((await generated.apply(A, (x) => -x).toArray()).flat()).toEqual([-1, -2, -3, -4]);
  await expect(generated.apply(A, (x) => x * factor).toArray()).rejects.toThrow('uses "factor" from outside itself');
});
