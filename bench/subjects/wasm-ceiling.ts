// A hand-written microkernel: 4 rows by 2 f64x2 vectors in registers, over two panels that stay in the L1 cache.
import { assemble } from "../../src/codegen/wasm/assemble.js";
import { serve } from "../harness/subject.js";
import type { Microkernel } from "../workloads.js";

const DEPTH = 256;
const CALLS = 20_000;
const ROWS = [0, 1, 2, 3];
const VECTORS = [0, 1];
/** Each step of a panel holds four numbers. */
const STEP = 32;
const [A, B, PIVOTS, C] = [0, 1, 2, 3].map((panel) => panel * DEPTH * STEP);

const UPDATES: Record<Microkernel, (c: string, a: string, b: string) => string> = {
  product: (c, a, b) => `(f64x2.add ${c} (f64x2.mul ${a} ${b}))`,
  "min-plus": (c, a, b) => `(f64x2.pmin ${c} (f64x2.add ${a} ${b}))`,
  divide: (c, a, b) => `(f64x2.sub ${c} (f64x2.div (f64x2.mul ${a} ${b}) (local.get $pivot)))`,
};

function moduleText(kernel: Microkernel): string {
  const cells = ROWS.flatMap((i) => VECTORS.map((j) => ({ name: `$c${i}${j}`, address: C + STEP * i + 16 * j })));
  const load = (name: string, instruction: string, offset: number): string =>
    `(local.set ${name} (v128.${instruction} offset=${offset} (local.get $k)))`;
  const update = (i: number, j: number): string =>
    `(local.set $c${i}${j} ${UPDATES[kernel](`(local.get $c${i}${j})`, "(local.get $a)", `(local.get $b${j})`)})`;
  const locals = ["$a", "$b0", "$b1", "$pivot", ...cells.map(({ name }) => name)];
  return [
    `(module (memory (export "memory") 1) (func (export "run") (local $k i32)`,
    ...locals.map((name) => `(local ${name} v128)`),
    ...cells.map(({ name, address }) => load(name, "load", address)),
    "(loop $next",
    ...(kernel === "divide" ? [load("$pivot", "load64_splat", PIVOTS)] : []),
    ...VECTORS.map((j) => load(`$b${j}`, "load", B + 16 * j)),
    ...ROWS.flatMap((i) => [load("$a", "load64_splat", A + 8 * i), ...VECTORS.map((j) => update(i, j))]),
    `(br_if $next (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const ${STEP}))) (i32.const ${DEPTH * STEP}))))`,
    ...cells.map(({ name, address }) => `(v128.store (i32.const ${address}) (local.get ${name}))`),
    "))",
  ].join("\n");
}

await serve(async ({ kernel }: { kernel: Microkernel }) => {
  const module = new WebAssembly.Module(new Uint8Array(await assemble(moduleText(kernel))));
  const { run, memory } = new WebAssembly.Instance(module).exports as { run(): void; memory: WebAssembly.Memory };
  const cells = new Float64Array(memory.buffer);
  cells.set(cells.map((_, index) => 1 + 1 / (index + 3)));
  return {
    run() {
      for (let call = 0; call < CALLS; call++) run();
    },
    finish: () => ({ updates: CALLS * DEPTH * ROWS.length * VECTORS.length * 2 }),
  };
});
