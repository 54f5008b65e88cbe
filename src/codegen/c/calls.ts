// Math functions and `%`. What the language specifies exactly is done in C; the rest is left to the JavaScript engine.
import { toInt32 } from "./convert.js";
import { parameter, type C, type Prelude, type Shape } from "./prelude.js";

const F64: Shape = { lane: "f64", lanes: 1 };

const EXACT = new Map<string, (out: Prelude) => string>([
  ["sign", () => "return a > 0 ? 1 : a < 0 ? -1 : a;"],
  ["round", () => "f64 up = __builtin_ceil(a);\nreturn up - 0.5 > a ? up - 1 : up;"],
  ["clz32", (out) => `u32 bits = ${toInt32(out, F64, "a")};\nreturn bits ? __builtin_clz(bits) : 32;`],
  [
    "remainder",
    // Positive integers are the usual case, and fmod is slow on them.
    () => `if (a >= 1 && a < 0x1p53 && b >= 1 && b < 0x1p53 && (i64)a == a && (i64)b == b) return (i64)a % (i64)b;
return __builtin_fmod(a, b);`,
  ],
]);

export function printCall(out: Prelude, name: string, operands: readonly C[]): C {
  const exact = EXACT.get(name);
  if (exact) return out.uniform(name, F64, operands, () => exact(out));
  if (name === "hypot" && operands.length > 2) return longHypot(out, operands);
  if (!out.calls.includes(name)) out.calls.push(name);
  return `call(${out.calls.indexOf(name)}, ${operands[0]}, ${operands[1] ?? "0"})`;
}

/** `call` carries two arguments, so this follows V8: a compensated sum of squares, scaled by the largest magnitude. */
function longHypot(out: Prelude, operands: readonly C[]): C {
  const count = operands.length;
  return out.uniform(
    `hypot${count}`,
    F64,
    operands,
    () => `f64 terms[] = {${operands.map((_, k) => parameter(k)).join(", ")}}, largest = 0, sum = 0, lost = 0;
int undefined = 0;
for (int at = 0; at < ${count}; at++) {
  undefined |= terms[at] != terms[at];
  if (__builtin_fabs(terms[at]) > largest) largest = __builtin_fabs(terms[at]);
}
if (largest == __builtin_inf()) return largest;
if (undefined) return __builtin_nan("");
if (largest == 0) return 0;
for (int at = 0; at < ${count}; at++) {
  f64 scaled = terms[at] / largest, term = scaled * scaled - lost, next = sum + term;
  lost = (next - sum) - term;
  sum = next;
}
return __builtin_sqrt(sum) * largest;`,
  );
}
