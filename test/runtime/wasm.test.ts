import wabt from "wabt";
import { expect, test } from "vitest";
import { reserveArena } from "../../src/runtime/arena.js";
import { slot } from "../../src/runtime/plan.js";
import { defineNest } from "../../src/runtime/v1.js";
import { array, band, box, plan, run, square, untilWorkersJoin, upTo } from "./nests.js";

const line = box(upTo("n"));
const frame = ["n", slot.low(0), slot.high(0), slot.origin("x")];
const read = (index: number) => `(i32.trunc_f64_s (f64.load offset=${8 * index} (local.get $frame)))`;
const text = `(module
  (import "env" "memory" (memory 1 65536 shared))
  (import "env" "remainder" (func $remainder (param f64 f64) (result f64)))
  (import "Math" "exp" (func $exp (param f64) (result f64)))
  (func (export "kernel") (param $frame i32) (local $i i32) (local $at i32)
    (local.set $i ${read(1)})
    (loop $next
      (local.set $at (i32.add ${read(3)} (i32.shl (local.get $i) (i32.const 3))))
      (f64.store (local.get $at) (call $exp (call $remainder (f64.load (local.get $at)) (f64.const 3))))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br_if $next (i32.and (i32.lt_s (local.get $i) ${read(0)}) (i32.lt_s (local.get $i) ${read(2)}))))))`;
const bytes = (await wabt()).parseWat("kernel.wat", text, { threads: true }).toBinary({}).buffer;
const kernels = { backend: "wasm", base64: Buffer.from(bytes).toString("base64") } as const;
const nest = plan([array("x", line, { written: line })], [band(line, [0])], { frame });
const loop = defineNest(nest, kernels);

function attempt(n: number) {
  const x = Array.from({ length: n }, (_, i) => i / 7 - 50);
  const expected = x.map((cell) => Math.exp(cell % 3));
  const outcome = run(loop, { n, x });
  expect(x.findIndex((cell, i) => cell !== expected[i])).toBe(-1);
  return outcome;
}

test("workers run wasm kernels, before and after memory grows", () => {
  untilWorkersJoin(() => attempt(5000));
  untilWorkersJoin(() => attempt(200_000));
});

test("repeated calls take no more memory", () => {
  attempt(100_000);
  const size = reserveArena("wasm", 0).buffer.byteLength;
  for (let call = 0; call < 5; call++) attempt(100_000);
  expect(reserveArena("wasm", 0).buffer.byteLength).toBe(size);
});

test("more than wasm can address is refused, with the size", () => {
  const large = defineNest({ ...nest, arrays: [array("x", square, { origin: "local" })] }, kernels);
  expect(run(large, { n: 65536 }).reason).toBe("the arrays need 32 GiB, and wasm memory holds 16 GiB");
});

test("a damaged module falls back", () => {
  expect(run(defineNest(nest, { backend: "wasm", base64: "AAAA" }), { n: 1, x: [1] }).reason).toMatch(/WebAssembly/);
});
