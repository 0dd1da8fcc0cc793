import { allocate } from "../memory/heap";
import { Doubles } from "../memory/span";

// digits · 10^exponent as the nearest double. The product is formed in twice the working precision (Dekker, 1971),
// with a bound on its error. Where both ends of that interval round alike, that double is the right one.

/** Within this range neither half of a product overflows or loses bits to underflow. */
const MAX_EXPONENT = 270;
/** 10²² is the last power of ten that is a double. */
const MAX_EXACT_EXPONENT = 22;
/** Each of the 270 steps that build a power adds less than 2⁻¹⁰³ to its relative error. */
const PRODUCT_ERROR = 1e-27;
/** What the digits after the nineteenth can add. */
const TRUNCATION_ERROR = 1.1e-18;

/** The leading 26 bits of x. */
function upperHalf(x: f64): f64 {
  const spread = x * 134217729.0;
  return spread - (spread - x);
}

/** a·b − fl(a·b), exactly. */
function productError(a: f64, b: f64): f64 {
  const a1 = upperHalf(a);
  const b1 = upperHalf(b);
  return a1 * b1 - a * b + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
}

function setPower(powers: Doubles, exponent: i32, head: f64, tail: f64): void {
  const sum = head + tail;
  powers[2 * exponent] = sum;
  powers[2 * exponent + 1] = tail - (sum - head);
}

/** A table with 10^q = table[2q] + table[2q + 1], for negative q too. */
export function powersOfTen(): Doubles {
  const powers = allocate<f64>(4 * MAX_EXPONENT + 2).from(2 * MAX_EXPONENT);
  setPower(powers, 0, 1, 0);
  for (let q = 0; q < MAX_EXPONENT; q++) {
    const large = powers[2 * q];
    setPower(powers, q + 1, large * 10, productError(large, 10) + powers[2 * q + 1] * 10);
    const small = powers[-2 * q];
    const tenth = small / 10;
    setPower(powers, -q - 1, tenth, (small - tenth * 10 - productError(tenth, 10) + powers[1 - 2 * q]) / 10);
  }
  return powers;
}

/** For digits < 10¹⁹. Gives NaN where it cannot be sure: at a near tie, or at either end of the range of doubles. */
export function nearestDouble(digits: u64, exponent: i32, truncated: bool, powers: Doubles): f64 {
  if (digits == 0) return 0;
  if (digits >> 53 == 0 && abs(exponent) <= MAX_EXACT_EXPONENT) {
    return exponent < 0 ? <f64>(<i64>digits) / powers[-2 * exponent] : <f64>(<i64>digits) * powers[2 * exponent];
  }
  if (abs(exponent) > MAX_EXPONENT) return NaN;

  const high = <f64>digits;
  const low = <f64>(<i64>(digits - <u64>high));
  const power = powers[2 * exponent];
  const head = high * power;
  const tail = productError(high, power) + (high * powers[2 * exponent + 1] + low * power);
  const margin = head * (truncated ? TRUNCATION_ERROR : PRODUCT_ERROR);
  const nearest = head + (tail + margin);
  return nearest == head + (tail - margin) ? nearest : NaN;
}
