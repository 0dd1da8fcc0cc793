// Solving with the triangle of one front, on a dense copy of its entries of the vector. The arithmetic is in double
// precision whatever the factors are stored in.

import { Lanes } from "../memory/lanes";
import { prefetch } from "../memory/prefetch";
import { Doubles, Span } from "../memory/span";
import { Triangle, groupStart } from "./factors";
import { GROUP, roundUpToGroup } from "./front";

/** Groups are fetched ahead this many bytes at a time. */
const FETCH_BYTES = 32768;

/** The rows of a group that begins at `at`. */
abstract class Rows {
  /** Entries 2 half and 2 half + 1 of a row, times `factors`. */
  @inline
  static times<T>(at: Span<T>, row: i32, half: i32, factors: v128): v128 {
    const offset = <usize>(GROUP * row + 2 * half) * sizeof<T>();
    const pair =
      sizeof<T>() == 8
        ? v128.load(at.address() + offset)
        : f64x2.promote_low_f32x4(v128.load64_zero(at.address() + offset));
    return f64x2.mul(pair, factors);
  }

  /** Two numbers whose sum is the product of a row with (first, second). */
  @inline
  static halfSums<T>(at: Span<T>, row: i32, first: v128, second: v128): v128 {
    return f64x2.add(Rows.times<T>(at, row, 0, first), Rows.times<T>(at, row, 1, second));
  }

  /** The products of a row and of the next with (first, second). */
  @inline
  static products<T>(at: Span<T>, row: i32, first: v128, second: v128): v128 {
    const upper = Rows.halfSums<T>(at, row, first, second);
    const lower = Rows.halfSums<T>(at, row + 1, first, second);
    return f64x2.add(f64x2.shuffle(upper, lower, 0, 2), f64x2.shuffle(upper, lower, 1, 3));
  }

  /** One half of the sum of four rows, each times its factor. */
  @inline
  static combination<T>(at: Span<T>, half: i32, x0: v128, x1: v128, x2: v128, x3: v128): v128 {
    const upper = f64x2.add(Rows.times<T>(at, 0, half, x0), Rows.times<T>(at, 1, half, x1));
    return f64x2.add(upper, f64x2.add(Rows.times<T>(at, 2, half, x2), Rows.times<T>(at, 3, half, x3)));
  }
}

function gather(triangle: Triangle, x: Doubles, dense: Doubles): void {
  const indices = triangle.indices;
  for (let i = 0, height = triangle.height; i < height; i++) dense[i] = x[indices[i]];
}

function scatter(triangle: Triangle, dense: Doubles, count: i32, x: Doubles): void {
  const indices = triangle.indices;
  for (let i = 0; i < count; i++) x[indices[i]] = dense[i];
}

function vanishesOnPivots(triangle: Triangle, y: Doubles): bool {
  for (let p = 0; p < triangle.pivots; p++) if (y[triangle.indices[p]] != 0) return false;
  return true;
}

/** y ← L⁻¹y for the columns of one front. */
export function forward<T>(triangle: Triangle, y: Doubles, dense: Doubles): void {
  // A right side that comes from a boundary leaves most subtrees with nothing to do.
  if (vanishesOnPivots(triangle, y)) return;
  const height = triangle.height;
  let L = changetype<Span<T>>(triangle.entries);
  const end = L.address(groupStart(roundUpToGroup(triangle.pivots), height));
  for (let j = 0, fetched = triangle.indices.address(); j < triangle.pivots; j += GROUP) {
    while (fetched < min(end, L.address(GROUP * height))) {
      prefetch(fetched, min<usize>(FETCH_BYTES, end - fetched));
      fetched += min<usize>(FETCH_BYTES, end - fetched);
    }
    if (j == 0) gather(triangle, y, dense);
    const y0 = dense[j];
    const y1 = dense[j + 1] - L[0] * y0;
    const y2 = dense[j + 2] - L[4] * y0 - L[5] * y1;
    const y3 = dense[j + 3] - L[8] * y0 - L[9] * y1 - L[10] * y2;
    const first = f64x2(y0, y1);
    const second = f64x2(y2, y3);
    dense.setLanes(j, first);
    dense.setLanes(j + 2, second);
    L = L.from(3 * GROUP);
    let i = j + GROUP;
    for (; i + 4 <= height; i += 4, L = L.from(4 * GROUP)) {
      dense.setLanes(i, f64x2.sub(dense.lanes(i), Rows.products<T>(L, 0, first, second)));
      dense.setLanes(i + 2, f64x2.sub(dense.lanes(i + 2), Rows.products<T>(L, 2, first, second)));
    }
    for (; i < height; i++, L = L.from(GROUP)) dense[i] -= Lanes.sum(Rows.halfSums<T>(L, 0, first, second));
  }
  scatter(triangle, dense, height, y);
}

/** x ← L⁻ᵀx for the columns of one front. Of x it changes only their own entries. */
export function backward<T>(triangle: Triangle, x: Doubles, dense: Doubles): void {
  const height = triangle.height;
  const pivots = triangle.pivots;
  const entries = changetype<Span<T>>(triangle.entries);
  let fetched = entries.address(groupStart(roundUpToGroup(pivots), height));
  gather(triangle, x, dense);
  for (let j = (pivots - 1) & -GROUP; j >= 0; j -= GROUP) {
    const head = entries.from(groupStart(j, height));
    while (fetched > head.address()) {
      const bytes = min<usize>(FETCH_BYTES, fetched - entries.address());
      fetched -= bytes;
      prefetch(fetched, bytes);
    }
    let first = f64x2.splat(0);
    let second = first;
    let i = height;
    let L = head.from(GROUP * (height - j - 1));
    while (i >= j + GROUP + 4) {
      i -= 4;
      L = L.from(-4 * GROUP);
      const x0 = v128.load64_splat(dense.address(i));
      const x1 = v128.load64_splat(dense.address(i), 8);
      const x2 = v128.load64_splat(dense.address(i), 16);
      const x3 = v128.load64_splat(dense.address(i), 24);
      first = f64x2.add(first, Rows.combination<T>(L, 0, x0, x1, x2, x3));
      second = f64x2.add(second, Rows.combination<T>(L, 1, x0, x1, x2, x3));
    }
    while (i > j + GROUP) {
      const known = v128.load64_splat(dense.address(--i));
      L = L.from(-GROUP);
      first = f64x2.add(first, Rows.times<T>(L, 0, 0, known));
      second = f64x2.add(second, Rows.times<T>(L, 0, 1, known));
    }
    const x3 = dense[j + 3] - f64x2.extract_lane(second, 1);
    const x2 = dense[j + 2] - f64x2.extract_lane(second, 0) - head[10] * x3;
    const x1 = dense[j + 1] - f64x2.extract_lane(first, 1) - head[9] * x3 - head[5] * x2;
    dense[j] -= f64x2.extract_lane(first, 0) + head[8] * x3 + head[4] * x2 + head[0] * x1;
    dense[j + 1] = x1;
    dense[j + 2] = x2;
    dense[j + 3] = x3;
  }
  scatter(triangle, dense, pivots, x);
}
