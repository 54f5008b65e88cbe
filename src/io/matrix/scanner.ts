// Plain decimal numbers straight from bytes, rounded exactly as `Number` rounds them.

const [PLUS, MINUS, ZERO, LOWER_E] = [43, 45, 48, 101];
/** Beyond this, the error terms of a product would overflow or underflow. */
const LARGEST_POWER = 270;
/** Splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
/** Far above the relative error of a product of two double-doubles. */
const DOUBT = 2 ** -95;
const EXACT_POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** For each power of ten, the nearest double and then what it leaves out. Filled when first needed. */
const powers = new Float64Array(2 * (2 * LARGEST_POWER + 1));

function fillPower(power: number, at: number): void {
  const shift = power < 0 ? 128 - Math.floor(power * Math.log2(10)) : 0;
  const scaled = power < 0 ? (1n << BigInt(shift)) / 10n ** BigInt(-power) : 10n ** BigInt(power);
  const high = Number(scaled);
  const unscale = (value: number): number =>
    value / Number(1n << BigInt(shift >> 1)) / Number(1n << BigInt(shift - (shift >> 1)));
  powers[at] = unscale(high);
  powers[at + 1] = unscale(Number(scaled - BigInt(high)));
}

/** Dekker's exact `a * b - product`. */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** `(high * 10^lowDigits + low) * 10^power`, or NaN if that lies too near the middle of two doubles to tell. */
function scale(high: number, low: number, lowDigits: number, power: number): number {
  if (lowDigits > 9 || power > LARGEST_POWER || power < -LARGEST_POWER) return NaN;
  const at = 2 * (power + LARGEST_POWER);
  if (powers[at] === 0) fillPower(power, at);
  const shifted = high * EXACT_POWERS[lowDigits];
  const rest = productError(high, EXACT_POWERS[lowDigits], shifted) + low;
  const digits = shifted + rest;
  const product = digits * powers[at];
  const error =
    productError(digits, powers[at], product) + digits * powers[at + 1] + (rest - (digits - shifted)) * powers[at];
  const above = product + (error + product * DOUBT);
  return above === product + (error - product * DOUBT) ? above : NaN;
}

/** Stores the number that starts at `start` in `into[slot]` and returns where it ends, or -1 if there is none. */
export function scanNumber(bytes: Buffer, start: number, mark: number, into: Float64Array, slot: number): number {
  let at = start;
  let byte = bytes[at];
  const negative = byte === MINUS;
  if (negative || byte === PLUS) byte = bytes[++at];
  const first = at;
  let high = 0;
  let low = 0;
  let lowDigits = 0;
  let point = -1;
  for (; ; byte = bytes[++at]) {
    const digit = byte - ZERO;
    if (digit >= 0 && digit <= 9) {
      if (high < 1e14) high = high * 10 + digit;
      else {
        low = low * 10 + digit;
        lowDigits++;
      }
    } else if (byte === mark && point < 0) point = at;
    else break;
  }
  if (at - first === (point < 0 ? 0 : 1)) return -1;
  let power = point < 0 ? 0 : point + 1 - at;
  if ((byte | 32) === LOWER_E) {
    const sign = bytes[++at];
    if (sign === MINUS || sign === PLUS) at++;
    const digitsStart = at;
    let exponent = 0;
    while (bytes[at] >= ZERO && bytes[at] <= ZERO + 9) exponent = exponent * 10 + bytes[at++] - ZERO;
    if (at === digitsStart) return -1;
    power += sign === MINUS ? -exponent : exponent;
  }
  let value: number;
  if (lowDigits === 0 && power >= -22 && power <= 22) {
    value = power < 0 ? high / EXACT_POWERS[-power] : high * EXACT_POWERS[power];
  } else {
    value = scale(high, low, lowDigits, power);
    if (Number.isNaN(value)) value = Number(bytes.toString("latin1", first, at).replace(",", "."));
  }
  into[slot] = negative ? -value : value;
  return at;
}
