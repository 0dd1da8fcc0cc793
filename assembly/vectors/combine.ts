import { alignedStart } from "../memory/parts";
import { Doubles, Ints } from "../memory/span";

// Entrywise kernels: the output may be any of the inputs.

export function fillVector(part: i32, parts: i32, n: i32, value: f64, z: Doubles): void {
  const start = alignedStart(n, part, parts);
  const count = alignedStart(n, part + 1, parts) - start;
  if (value == 0) z.from(start).clear(count);
  else z.from(start).fill(count, value);
}

export function copyVector(part: i32, parts: i32, n: i32, x: Doubles, z: Doubles): void {
  const start = alignedStart(n, part, parts);
  z.from(start).copyFrom(x.from(start), alignedStart(n, part + 1, parts) - start);
}

/** z = a x */
export function scaleVector(part: i32, parts: i32, n: i32, a: f64, x: Doubles, z: Doubles): void {
  const end = alignedStart(n, part + 1, parts);
  const a2 = f64x2.splat(a);
  let i = alignedStart(n, part, parts);
  for (; i + 4 <= end; i += 4) {
    z.setLanes(i, f64x2.mul(a2, x.lanes(i)));
    z.setLanes(i + 2, f64x2.mul(a2, x.lanes(i + 2)));
  }
  for (; i < end; i++) z[i] = a * x[i];
}

/** z = a x + b y */
export function sumVectors(part: i32, parts: i32, n: i32, a: f64, x: Doubles, b: f64, y: Doubles, z: Doubles): void {
  const end = alignedStart(n, part + 1, parts);
  const a2 = f64x2.splat(a);
  const b2 = f64x2.splat(b);
  let i = alignedStart(n, part, parts);
  for (; i + 4 <= end; i += 4) {
    z.setLanes(i, f64x2.add(f64x2.mul(a2, x.lanes(i)), f64x2.mul(b2, y.lanes(i))));
    z.setLanes(i + 2, f64x2.add(f64x2.mul(a2, x.lanes(i + 2)), f64x2.mul(b2, y.lanes(i + 2))));
  }
  for (; i < end; i++) z[i] = a * x[i] + b * y[i];
}

/** zᵢ = xᵢ yᵢ */
export function multiplyEntries(part: i32, parts: i32, n: i32, x: Doubles, y: Doubles, z: Doubles): void {
  const end = alignedStart(n, part + 1, parts);
  let i = alignedStart(n, part, parts);
  for (; i + 2 <= end; i += 2) z.setLanes(i, f64x2.mul(x.lanes(i), y.lanes(i)));
  if (i < end) z[i] = x[i] * y[i];
}

/** zᵢ = 1 / xᵢ, and `forZero` where xᵢ = 0. */
export function invertEntries(part: i32, parts: i32, n: i32, x: Doubles, forZero: f64, z: Doubles): void {
  for (let i = alignedStart(n, part, parts), end = alignedStart(n, part + 1, parts); i < end; i++) {
    z[i] = x[i] == 0 ? forZero : 1 / x[i];
  }
}

export function absoluteEntries(part: i32, parts: i32, n: i32, x: Doubles, z: Doubles): void {
  for (let i = alignedStart(n, part, parts), end = alignedStart(n, part + 1, parts); i < end; i++) {
    z[i] = abs(x[i]);
  }
}

export function rootEntries(part: i32, parts: i32, n: i32, x: Doubles, z: Doubles): void {
  for (let i = alignedStart(n, part, parts), end = alignedStart(n, part + 1, parts); i < end; i++) {
    z[i] = sqrt(x[i]);
  }
}

/** zᵢ = x[indexᵢ] */
export function gatherEntries(part: i32, parts: i32, n: i32, index: Ints, x: Doubles, z: Doubles): void {
  for (let i = alignedStart(n, part, parts), end = alignedStart(n, part + 1, parts); i < end; i++) {
    z[i] = x[index[i]];
  }
}

/** z[indexᵢ] = xᵢ */
export function scatterEntries(part: i32, parts: i32, n: i32, index: Ints, x: Doubles, z: Doubles): void {
  for (let i = alignedStart(n, part, parts), end = alignedStart(n, part + 1, parts); i < end; i++) {
    z[index[i]] = x[i];
  }
}
