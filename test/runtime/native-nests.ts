// Hand-written native kernels, with a wasm fallback that only leaves a mark.
import { deflateRawSync } from "node:zlib";
import { assemble } from "../../src/codegen/wasm/assemble.js";
import type { NativeKernels, Plan } from "../../src/runtime/plan.js";
import { array, band, box, plan, upTo } from "./nests.js";

const line = box(upTo("n"));
export const linePlan = (rest: Partial<Plan> = {}): Plan =>
  plan([array("x", line, { written: line })], [band(line, [0])], rest);

/** Stores -1 in the first cell of the first array. */
const MARKER = `(module (import "env" "memory" (memory 1 65536 shared))
  (func (export "kernel") (param $frame i32)
    (f64.store (i32.trunc_f64_s (f64.load offset=80 (local.get $frame))) (f64.const -1))))`;
const base64 = Buffer.from(await assemble(MARKER)).toString("base64");

/** In each body, frame slots go by name, `x(i, j)` is a cell of x, and `OVER(i, axis)` loops over the tile. */
export function nativeKernels({ frame, arrays }: Plan, bodies: Record<string, string>, calls = []): NativeKernels {
  const cell = ({ name, rank }): string =>
    rank === 1
      ? `#define ${name}(i) ((double *)_at_${name})[i]`
      : `#define ${name}(i, j) ((double *)(_at_${name} + (i) * _pitch0_${name}))[j]`;
  const slots = frame.map((name, index) => `long long ${name} = frame[${index}];`).join(" ");
  const text = [
    "#define OVER(i, axis) for (long long i = _low##axis; i < _high##axis && i < n; i++)",
    ...arrays.map(cell),
    ...Object.entries(bodies).flatMap(([name, body]) => [
      `#if !defined(TW_ONLY) || defined(TW_WANT_${name})`,
      `void tw_${name}(double *frame, double (*call)(int, double, double)) { ${slots} ${body} }`,
      "#endif",
    ]),
  ].join("\n");
  const packed = deflateRawSync(text).toString("base64");
  const c = { 64: packed, 32: packed, 16: packed };
  return { backend: "native", base64, c, kernels: Object.keys(bodies), calls, contract: false };
}
