import { Lanes } from "../memory/lanes";
import { alignedStart } from "../memory/parts";
import { Doubles, Span } from "../memory/span";
import { dotRange } from "./reduce";

// Both halves of a classical Gram-Schmidt step. They take four basis vectors at a time against a block of w that
// stays in cache, so that every vector is read from memory once.

const BLOCK = 8192;

function addFourDots(start: i32, end: i32, basis: Span<Doubles>, w: Doubles, sums: Doubles): void {
  const v0 = basis[0];
  const v1 = basis[1];
  const v2 = basis[2];
  const v3 = basis[3];
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let i = start;
  for (; i + 2 <= end; i += 2) {
    const pair = w.lanes(i);
    s0 = f64x2.add(s0, f64x2.mul(v0.lanes(i), pair));
    s1 = f64x2.add(s1, f64x2.mul(v1.lanes(i), pair));
    s2 = f64x2.add(s2, f64x2.mul(v2.lanes(i), pair));
    s3 = f64x2.add(s3, f64x2.mul(v3.lanes(i), pair));
  }
  sums[0] += Lanes.sum(s0);
  sums[1] += Lanes.sum(s1);
  sums[2] += Lanes.sum(s2);
  sums[3] += Lanes.sum(s3);
  if (i < end) for (let j = 0; j < 4; j++) sums[j] += basis[j][i] * w[i];
}

/** sums[part · count + j] = this share of vⱼᵀw, for j < count. */
export function multiDot(
  part: i32,
  parts: i32,
  n: i32,
  count: i32,
  basis: Span<Doubles>,
  w: Doubles,
  sums: Doubles,
): void {
  const own = sums.from(part * count).clear(count);
  const last = alignedStart(n, part + 1, parts);
  for (let start = alignedStart(n, part, parts); start < last; start += BLOCK) {
    const end = min(start + BLOCK, last);
    let j = 0;
    for (; j + 4 <= count; j += 4) addFourDots(start, end, basis.from(j), w, own.from(j));
    for (; j < count; j++) own[j] += dotRange(start, end, basis[j], w);
  }
}

function addFourMultiples(start: i32, end: i32, basis: Span<Doubles>, c: Doubles, w: Doubles): void {
  const v0 = basis[0];
  const v1 = basis[1];
  const v2 = basis[2];
  const v3 = basis[3];
  const c0 = f64x2.splat(c[0]);
  const c1 = f64x2.splat(c[1]);
  const c2 = f64x2.splat(c[2]);
  const c3 = f64x2.splat(c[3]);
  let i = start;
  for (; i + 2 <= end; i += 2) {
    const first = f64x2.add(f64x2.mul(c0, v0.lanes(i)), f64x2.mul(c1, v1.lanes(i)));
    const second = f64x2.add(f64x2.mul(c2, v2.lanes(i)), f64x2.mul(c3, v3.lanes(i)));
    w.setLanes(i, f64x2.add(w.lanes(i), f64x2.add(first, second)));
  }
  if (i < end) for (let j = 0; j < 4; j++) w[i] += c[j] * basis[j][i];
}

function addMultiple(start: i32, end: i32, v: Doubles, c: f64, w: Doubles): void {
  const c2 = f64x2.splat(c);
  let i = start;
  for (; i + 2 <= end; i += 2) w.setLanes(i, f64x2.add(w.lanes(i), f64x2.mul(c2, v.lanes(i))));
  if (i < end) w[i] += c * v[i];
}

/** w += Σ cⱼ vⱼ over j < count; returns the new wᵀw. */
export function multiAxpy(
  part: i32,
  parts: i32,
  n: i32,
  count: i32,
  basis: Span<Doubles>,
  c: Doubles,
  w: Doubles,
): f64 {
  const last = alignedStart(n, part + 1, parts);
  let squares = 0.0;
  for (let start = alignedStart(n, part, parts); start < last; start += BLOCK) {
    const end = min(start + BLOCK, last);
    let j = 0;
    for (; j + 4 <= count; j += 4) addFourMultiples(start, end, basis.from(j), c.from(j), w);
    for (; j < count; j++) addMultiple(start, end, basis[j], c[j], w);
    squares += dotRange(start, end, w, w);
  }
  return squares;
}
