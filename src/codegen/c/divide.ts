// The divider is several times slower than the multipliers. Where many quotients have one divisor, they can be had from
// its reciprocal with the same bits: by Markstein's theorem, if y is 1 / b correctly rounded and q is within one unit in
// the last place of a / b, then q + (a - b q) y, with both steps fused, is a / b correctly rounded. The first correction
// below brings q that close. The theorem assumes that nothing overflows or underflows, so other lanes really divide.
import { nameOf, withLane, type C, type Prelude, type Shape } from "./prelude.js";
import { preferring } from "./x86.js";

export function divideByShared(out: Prelude, shape: Shape, a: C, b: C): C {
  if (shape.lanes !== 8) return `(${a} / ${b})`;
  return out.uniform("divide", shape, [a, b], () => {
    const bits = out.type(withLane(shape, "i64"));
    const correct = [
      `r = a;`,
      `__asm__("vfnmadd231pd %1, %2, %0" : "+v"(r) : "v"(b), "v"(q));`,
      `__asm__("vfmadd231pd %1, %2, %0" : "+v"(q) : "v"(r), "v"(y));`,
    ];
    const code = [
      `${nameOf(shape)} y = 1.0 / b, q = a * y, r;`,
      // Adding 512 to an exponent sets bit 62 just when the number is from 2^-511 to below 2^513.
      `${bits} exponent = ((${bits})b >> 52) & 2047, usable = (exponent >= 768) & (exponent < 1280) & (1LL << 62);`,
      `unsigned char outside;`,
      `__asm__("vptestnmq %1, %2, %0" : "=k"(outside) : "v"((${bits})a + (512LL << 52)), "v"(usable));`,
      `if (__builtin_expect(outside != 0, 0)) return a / b;`,
      ...correct,
      ...correct,
      `return q;`,
    ];
    return preferring({ code: code.join("\n"), registers: [shape] }, "return a / b;");
  });
}
