// Scaling by powers of two, which is exact, so that squares neither overflow nor underflow.
import type { Slab } from "./slab.js";

/** A length below this is multiplied by `MAGNIFIER` before its square is trusted. */
export const TINY = 2 ** -340;
export const MAGNIFIER = 2 ** 600;

const SAFE_EXPONENT = 150;
const LARGEST_EXPONENT = 1022;

/** An exponent near that of `size`, for which 2 to the power of it and of its negative are both normal numbers. */
export function exponentOf(size: number): number {
  if (size === 0) return 0;
  return Math.max(-LARGEST_EXPONENT, Math.min(LARGEST_EXPONENT, Math.round(Math.log2(Math.abs(size)))));
}

/** Brings very large or small cells near 1, and returns the factor that undoes it. */
export function normalise(slab: Slab, largest: number): number {
  const exponent = exponentOf(largest);
  if (Math.abs(exponent) <= SAFE_EXPONENT) return 1;
  slab.scale(2 ** -exponent);
  return 2 ** exponent;
}

/** The product of `factors`, which overflows or underflows only if the result does. */
export function productOf(factors: Float64Array): number {
  let [fraction, exponent] = [1, 0];
  for (const factor of factors) {
    const ofFactor = exponentOf(factor);
    fraction *= factor * 2 ** -ofFactor;
    const ofFraction = exponentOf(fraction);
    fraction *= 2 ** -ofFraction;
    exponent += ofFactor + ofFraction;
  }
  if (fraction === 0) return 0;
  const half = Math.trunc(exponent / 2);
  return fraction * 2 ** half * 2 ** (exponent - half);
}
