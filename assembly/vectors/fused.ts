import { Lanes } from "../memory/lanes";
import { alignedStart } from "../memory/parts";
import { Doubles } from "../memory/span";

// The updates of short recurrences, each in one pass over memory. The output may be any of the inputs.

/** z = a x + b y; returns zᵀz. */
export function sumAndSquare(part: i32, parts: i32, n: i32, a: f64, x: Doubles, b: f64, y: Doubles, z: Doubles): f64 {
  const end = alignedStart(n, part + 1, parts);
  const a2 = f64x2.splat(a);
  const b2 = f64x2.splat(b);
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let i = alignedStart(n, part, parts);
  for (; i + 4 <= end; i += 4) {
    const first = f64x2.add(f64x2.mul(a2, x.lanes(i)), f64x2.mul(b2, y.lanes(i)));
    const second = f64x2.add(f64x2.mul(a2, x.lanes(i + 2)), f64x2.mul(b2, y.lanes(i + 2)));
    z.setLanes(i, first);
    z.setLanes(i + 2, second);
    s0 = f64x2.add(s0, f64x2.mul(first, first));
    s1 = f64x2.add(s1, f64x2.mul(second, second));
  }
  let squares = Lanes.sum(f64x2.add(s0, s1));
  for (; i < end; i++) {
    z[i] = a * x[i] + b * y[i];
    squares += z[i] * z[i];
  }
  return squares;
}

/** w = a x + b y + c z */
export function sumThreeVectors(
  part: i32,
  parts: i32,
  n: i32,
  a: f64,
  x: Doubles,
  b: f64,
  y: Doubles,
  c: f64,
  z: Doubles,
  w: Doubles,
): void {
  const end = alignedStart(n, part + 1, parts);
  const a2 = f64x2.splat(a);
  const b2 = f64x2.splat(b);
  const c2 = f64x2.splat(c);
  let i = alignedStart(n, part, parts);
  for (; i + 2 <= end; i += 2) {
    const firstTwo = f64x2.add(f64x2.mul(a2, x.lanes(i)), f64x2.mul(b2, y.lanes(i)));
    w.setLanes(i, f64x2.add(firstTwo, f64x2.mul(c2, z.lanes(i))));
  }
  if (i < end) w[i] = a * x[i] + b * y[i] + c * z[i];
}
