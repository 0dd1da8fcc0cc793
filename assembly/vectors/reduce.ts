import { Lanes } from "../memory/lanes";
import { alignedStart } from "../memory/parts";
import { Doubles } from "../memory/span";

/** xᵀy over [start, end), in four independent sums that hide the latency of an addition. */
export function dotRange(start: i32, end: i32, x: Doubles, y: Doubles): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let i = start;
  for (; i + 8 <= end; i += 8) {
    s0 = f64x2.add(s0, f64x2.mul(x.lanes(i), y.lanes(i)));
    s1 = f64x2.add(s1, f64x2.mul(x.lanes(i + 2), y.lanes(i + 2)));
    s2 = f64x2.add(s2, f64x2.mul(x.lanes(i + 4), y.lanes(i + 4)));
    s3 = f64x2.add(s3, f64x2.mul(x.lanes(i + 6), y.lanes(i + 6)));
  }
  let sum = Lanes.sum(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (; i < end; i++) sum += x[i] * y[i];
  return sum;
}

export function dotVectors(part: i32, parts: i32, n: i32, x: Doubles, y: Doubles): f64 {
  return dotRange(alignedStart(n, part, parts), alignedStart(n, part + 1, parts), x, y);
}

/** ‖x‖₂ of an x without NaN, where the plain sum of squares would overflow or vanish. */
export function scaledNorm(n: i32, x: Doubles): f64 {
  const largest = max(0, max(largestEntry(n, 1, x), largestEntry(n, -1, x)));
  if (largest == 0 || !isFinite(largest)) return largest;
  let sum = 0.0;
  for (let i = 0; i < n; i++) sum += (x[i] / largest) * (x[i] / largest);
  return largest * sqrt(sum);
}

export function sumEntries(part: i32, parts: i32, n: i32, x: Doubles): f64 {
  let sum = 0.0;
  for (let i = alignedStart(n, part, parts), end = alignedStart(n, part + 1, parts); i < end; i++) sum += x[i];
  return sum;
}

/** The largest of sign · xᵢ. */
export function largestEntry(n: i32, sign: f64, x: Doubles): f64 {
  const signs = f64x2.splat(sign);
  let first = f64x2.splat(-Infinity);
  let second = first;
  let i = 0;
  for (; i + 4 <= n; i += 4) {
    first = f64x2.pmax(first, f64x2.mul(signs, x.lanes(i)));
    second = f64x2.pmax(second, f64x2.mul(signs, x.lanes(i + 2)));
  }
  for (; i < n; i++) first = f64x2.pmax(first, f64x2.splat(sign * x[i]));
  first = f64x2.pmax(first, second);
  return max(f64x2.extract_lane(first, 0), f64x2.extract_lane(first, 1));
}

/** The first i with xᵢ = value, or −1. */
export function findEntry(n: i32, value: f64, x: Doubles): i32 {
  const wanted = f64x2.splat(value);
  let i = 0;
  while (i + 4 <= n && !v128.any_true(v128.or(f64x2.eq(x.lanes(i), wanted), f64x2.eq(x.lanes(i + 2), wanted)))) i += 4;
  for (; i < n; i++) if (x[i] == value) return i;
  return -1;
}

/** The first i where xᵢ is NaN or infinite, or −1. */
export function findNonFinite(n: i32, x: Doubles): i32 {
  for (let i = 0; i < n; i++) if (!isFinite(x[i])) return i;
  return -1;
}
