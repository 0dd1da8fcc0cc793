// Solving with the factors. Vectors and arithmetic are in double precision whatever the factors are stored in.

import { allocate, allocateRecord } from "../memory/heap";
import { Lanes } from "../memory/lanes";
import { prefetch } from "../memory/prefetch";
import { Doubles, Ints, Span } from "../memory/span";
import { Factorization } from "./factorization";
import { Block, Triangle, groupStart } from "./factors";
import { GROUP, roundUpToGroup } from "./front";

/** The rows or the columns of the caller's matrix, in the order of elimination. */
@final
@unmanaged
class Side {
  index: Ints;
  scale: Doubles;
}

@final
@unmanaged
class Substitution {
  F: Factorization;
  rows: Side;
  cols: Side;
  /** One vector for each crew that has fronts: what it has done to the right side. */
  partial: Span<Doubles>;
  solution: Doubles;
}

function pairAt<T>(entries: Span<T>, index: i32): v128 {
  return sizeof<T>() == 8 ? entries.lanes(index) : f64x2.promote_low_f32x4(v128.load64_zero(entries.address(index)));
}

/** Groups are fetched ahead this many bytes at a time. */
const FETCH_BYTES = 32768;

/** y ← L⁻¹y for the columns of one front. */
function forward<T>(triangle: Triangle, y: Doubles): void {
  const indices = triangle.indices;
  let L = changetype<Span<T>>(triangle.entries);
  const height = triangle.height;
  const end = L.address(groupStart(roundUpToGroup(triangle.pivots), height));
  for (let j = 0, fetched = L.address(); j < triangle.pivots; j += GROUP) {
    while (fetched < min(end, L.address(GROUP * height))) {
      prefetch(fetched, min<usize>(FETCH_BYTES, end - fetched));
      fetched += min<usize>(FETCH_BYTES, end - fetched);
    }
    const y0 = y[indices[j]];
    const y1 = y[indices[j + 1]] - L[0] * y0;
    const y2 = y[indices[j + 2]] - L[4] * y0 - L[5] * y1;
    const y3 = y[indices[j + 3]] - L[8] * y0 - L[9] * y1 - L[10] * y2;
    y[indices[j + 1]] = y1;
    y[indices[j + 2]] = y2;
    y[indices[j + 3]] = y3;
    const first = f64x2(y0, y1);
    const second = f64x2(y2, y3);
    L = L.from(3 * GROUP);
    for (let i = j + GROUP; i < height; i++, L = L.from(GROUP)) {
      y[indices[i]] -= Lanes.sum(f64x2.add(f64x2.mul(pairAt<T>(L, 0), first), f64x2.mul(pairAt<T>(L, 2), second)));
    }
  }
}

/** x ← L⁻ᵀx for the columns of one front. Of x it changes only their own entries. */
function backward<T>(triangle: Triangle, x: Doubles): void {
  const indices = triangle.indices;
  const height = triangle.height;
  const pivots = triangle.pivots;
  const entries = changetype<Span<T>>(triangle.entries);
  let fetched = entries.address(groupStart(roundUpToGroup(pivots), height));
  for (let j = (pivots - 1) & -GROUP; j >= 0; j -= GROUP) {
    const head = entries.from(groupStart(j, height));
    while (fetched > head.address()) {
      const bytes = min<usize>(FETCH_BYTES, fetched - entries.address());
      fetched -= bytes;
      prefetch(fetched, bytes);
    }
    let first = f64x2.splat(0);
    let second = first;
    let L = head.from(3 * GROUP);
    for (let i = j + GROUP; i < height; i++, L = L.from(GROUP)) {
      const known = v128.load64_splat(x.address(indices[i]));
      first = f64x2.add(first, f64x2.mul(pairAt<T>(L, 0), known));
      second = f64x2.add(second, f64x2.mul(pairAt<T>(L, 2), known));
    }
    const x3 = x[indices[j + 3]] - f64x2.extract_lane(second, 1);
    const x2 = x[indices[j + 2]] - f64x2.extract_lane(second, 0) - head[10] * x3;
    const x1 = x[indices[j + 1]] - f64x2.extract_lane(first, 1) - head[9] * x3 - head[5] * x2;
    x[indices[j]] -= f64x2.extract_lane(first, 0) + head[8] * x3 + head[4] * x2 + head[0] * x1;
    if (j + 1 < pivots) x[indices[j + 1]] = x1;
    if (j + 2 < pivots) x[indices[j + 2]] = x2;
    if (j + 3 < pivots) x[indices[j + 3]] = x3;
  }
}

/** x = D⁻¹y on the pivots of one front. */
function divide(block: Block, equations: Ints, unknowns: Ints, y: Doubles, x: Doubles): void {
  const inverse = block.inverse;
  for (let p = 0, pivots = block.lower.pivots; p < pivots; p++) {
    const own = y[equations[p]];
    const coupling = inverse[2 * p + 1];
    if (coupling == 0) x[unknowns[p]] = inverse[2 * p] * own;
    else {
      const partner = y[equations[p + 1]];
      x[unknowns[p]] = inverse[2 * p] * own + coupling * partner;
      p++;
      x[unknowns[p]] = coupling * own + inverse[2 * p] * partner;
    }
  }
}

function forwardFront(S: Substitution, part: i32, f: i32, transposed: bool, b: Doubles): void {
  const F = S.F;
  const y = S.partial[part];
  const side = transposed ? S.cols : S.rows;
  for (let u = F.tree.firstPivot[f], end = F.tree.firstPivot[f + 1]; u < end; u++)
    y[u] += side.scale[u] * b[side.index[u]];
  const block = F.blocks[f];
  const triangle = transposed ? block.upper : block.lower;
  if (part == F.parts) {
    for (let other = 0; other < F.parts; other++) {
      for (let p = 0; p < triangle.pivots; p++) y[triangle.indices[p]] += S.partial[other][triangle.indices[p]];
    }
  }
  if (F.valueBytes == 4) forward<f32>(triangle, y);
  else forward<f64>(triangle, y);
  divide(block, triangle.indices, (transposed ? block.lower : block.upper).indices, y, S.solution);
}

function backwardFront(S: Substitution, f: i32, transposed: bool, x: Doubles): void {
  const triangle = transposed ? S.F.blocks[f].lower : S.F.blocks[f].upper;
  const side = transposed ? S.rows : S.cols;
  const solution = S.solution;
  if (S.F.valueBytes == 4) backward<f32>(triangle, solution);
  else backward<f64>(triangle, solution);
  for (let p = 0, pivots = triangle.pivots; p < pivots; p++) {
    const u = triangle.indices[p];
    x[side.index[u]] = side.scale[u] * solution[u];
  }
}

/** The first half of a solve, on the subtrees of one share. */
export function substituteForward(part: i32, _parts: i32, S: Substitution, transposed: i32, b: Doubles): void {
  const crew = S.F.crews[part];
  S.partial[part].clear(S.F.tree.unknowns + 1);
  for (let k = 0; k < crew.count; k++) forwardFront(S, part, crew.fronts[k], transposed != 0, b);
}

/** The second half. */
export function substituteBackward(part: i32, _parts: i32, S: Substitution, transposed: i32, x: Doubles): void {
  const crew = S.F.crews[part];
  for (let k = crew.count - 1; k >= 0; k--) backwardFront(S, crew.fronts[k], transposed != 0, x);
}

function sideOf(order: Ints, n: i32, scale: Doubles): Side {
  const side = allocateRecord<Side>();
  side.index = allocate<i32>(n).copyFrom(order, n);
  side.scale = allocate<f64>(n);
  for (let u = 0; u < n; u++) side.scale[u] = scale[order[u]];
  return side;
}

/** Row i of the matrix that was factored is the caller's row rowOf[i], if `permuted`. */
export function prepareSubstitution(F: Factorization, permuted: bool, rowOf: Ints): Substitution {
  const n = F.tree.unknowns;
  const S = allocateRecord<Substitution>();
  S.F = F;
  S.rows = sideOf(F.tree.order, n, F.left);
  S.cols = sideOf(F.tree.order, n, F.right);
  if (permuted) for (let u = 0; u < n; u++) S.rows.index[u] = rowOf[S.rows.index[u]];
  S.solution = allocate<f64>(n + 1).clear(n + 1);
  S.partial = allocate<Doubles>(F.parts + 1);
  for (let part = 0; part < (F.parts == 1 ? 1 : F.parts + 1); part++) S.partial[part] = allocate<f64>(n + 1);
  return S;
}
