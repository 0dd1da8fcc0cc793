// The blocked update of a front, C −= L U, where nearly all the arithmetic is. L is packed once into tiles two SIMD
// values high; each group of columns of U is packed in turn and meets all those tiles.

import { Span } from "../memory/span";
import { DEPTH, Front, GROUP, Square, lanes, roundUpToGroup, strideFor } from "./front";

/** How many numbers `updateColumns` packs at most. */
export function packedLength(size: i32): i32 {
  return (strideFor(size) + GROUP) * roundUpToGroup(min(size, DEPTH));
}

/** One tile of C, in eight registers, less the product of `depth` packed columns of L and rows of U. */
function subtractTiles<T>(
  tiles: i32,
  depth: i32,
  L: Span<T>,
  tileLength: i32,
  U: Span<T>,
  C: Span<T>,
  stride: i32,
): void {
  const height = 2 * lanes<T>();
  const columnBytes = <usize>stride * sizeof<T>();
  const end = U.address(GROUP * depth);
  for (; tiles > 0; tiles--, L = L.from(tileLength), C = C.from(height)) {
    const c0 = C.address();
    const c1 = c0 + columnBytes;
    const c2 = c1 + columnBytes;
    const c3 = c2 + columnBytes;
    let top0 = v128.load(c0);
    let low0 = v128.load(c0, 16);
    let top1 = v128.load(c1);
    let low1 = v128.load(c1, 16);
    let top2 = v128.load(c2);
    let low2 = v128.load(c2, 16);
    let top3 = v128.load(c3);
    let low3 = v128.load(c3, 16);
    let l = L.address();
    let u = U.address();
    do {
      const top = v128.load(l);
      const low = v128.load(l, 16);
      let factor = v128.load_splat<T>(u);
      top0 = v128.sub<T>(top0, v128.mul<T>(top, factor));
      low0 = v128.sub<T>(low0, v128.mul<T>(low, factor));
      factor = v128.load_splat<T>(u, sizeof<T>());
      top1 = v128.sub<T>(top1, v128.mul<T>(top, factor));
      low1 = v128.sub<T>(low1, v128.mul<T>(low, factor));
      factor = v128.load_splat<T>(u, 2 * sizeof<T>());
      top2 = v128.sub<T>(top2, v128.mul<T>(top, factor));
      low2 = v128.sub<T>(low2, v128.mul<T>(low, factor));
      factor = v128.load_splat<T>(u, 3 * sizeof<T>());
      top3 = v128.sub<T>(top3, v128.mul<T>(top, factor));
      low3 = v128.sub<T>(low3, v128.mul<T>(low, factor));
      l += 32;
      u += GROUP * sizeof<T>();
    } while (u != end);
    v128.store(c0, top0);
    v128.store(c0, low0, 16);
    v128.store(c1, top1);
    v128.store(c1, low1, 16);
    v128.store(c2, top2);
    v128.store(c2, low2, 16);
    v128.store(c3, top3);
    v128.store(c3, low3, 16);
  }
}

/** Packs the columns [first, first + depth) of L from row `top` down. A tile on the diagonal is strictly lower. */
function packLower<T>(front: Front, first: i32, depth: i32, top: i32, packed: Span<T>): void {
  const height = 2 * lanes<T>();
  const stride = front.stride;
  for (let row = top, size = front.size; row < size; row += height) {
    let source = front.column<T>(first).from(row);
    for (let p = 0; p < depth; p++, source = source.from(stride)) {
      packed.setLanes(height * p, source.lanes(0));
      packed.setLanes(height * p + lanes<T>(), source.lanes(lanes<T>()));
    }
    for (let i = 0, p = row - first; p < min(depth, row - first + height); p++, i++) {
      for (let above = 0; above <= i; above++) packed[height * p + above] = 0;
    }
    packed = packed.from(height * depth);
  }
}

/** Packs U = D Lᵀ for the group of columns at j. */
function packMirrored<T>(front: Front, first: i32, depth: i32, j: i32, U: Span<T>): void {
  const stride = front.stride;
  for (let p = first; p < first + depth; p++, U = U.from(GROUP)) {
    const own = front.column<T>(p).from(j);
    const pivot = v128.splat<T>(own[p - j]);
    const coupling = front.coupling[p] + front.coupling[p - 1];
    for (let c = 0; c < GROUP; c += lanes<T>()) {
      let row = v128.mul<T>(pivot, own.lanes(c));
      if (coupling != 0) {
        const partner = own.from(front.coupling[p] != 0 ? stride : -stride);
        row = v128.add<T>(row, v128.mul<T>(v128.splat<T>(<T>coupling), partner.lanes(c)));
      }
      U.setLanes(c, row);
    }
  }
}

abstract class Step {
  /** x − l y, for the entry y of `known` whose bytes `pick` selects. */
  @inline
  static eliminate<T>(x: v128, l: v128, known: v128, pick: v128): v128 {
    return v128.sub<T>(x, v128.mul<T>(l, i8x16.swizzle(known, pick)));
  }
}

/** Finishes and packs the rows of U that cross one tile: each in turn is final, and is taken off those below it. */
function solveTile<T>(rows: i32, L: Span<T>, U: Span<T>, C: Span<T>, stride: i32): void {
  const half = lanes<T>();
  const firstLane = sizeof<T>() == 4 ? i32x4.splat(0x03020100) : i64x2.splat(0x0706050403020100);
  const nextLane = i8x16.splat(<i8>sizeof<T>());
  for (let left = C, right = C.from(stride), c = 0; c < GROUP; c += 2) {
    let topLeft = left.lanes(0);
    let lowLeft = left.lanes(half);
    let topRight = right.lanes(0);
    let lowRight = right.lanes(half);
    let l = L;
    for (
      let i = 0, pick = firstLane;
      i < min(rows, half);
      i++, l = l.from(2 * half), pick = i8x16.add(pick, nextLane)
    ) {
      lowLeft = Step.eliminate<T>(lowLeft, l.lanes(half), topLeft, pick);
      topLeft = Step.eliminate<T>(topLeft, l.lanes(0), topLeft, pick);
      lowRight = Step.eliminate<T>(lowRight, l.lanes(half), topRight, pick);
      topRight = Step.eliminate<T>(topRight, l.lanes(0), topRight, pick);
    }
    for (
      let i = half, pick = firstLane;
      i < min(rows, 2 * half - 1);
      i++, l = l.from(2 * half), pick = i8x16.add(pick, nextLane)
    ) {
      lowLeft = Step.eliminate<T>(lowLeft, l.lanes(half), lowLeft, pick);
      lowRight = Step.eliminate<T>(lowRight, l.lanes(half), lowRight, pick);
    }
    left.setLanes(0, topLeft);
    left.setLanes(half, lowLeft);
    right.setLanes(0, topRight);
    right.setLanes(half, lowRight);
    left = right.from(stride);
    right = left.from(stride);
  }
  for (let i = 0; i < rows; i += GROUP) Square.transpose<T>(C.from(i), stride, U.from(GROUP * i));
}

function updateGroup<T>(front: Front, first: i32, depth: i32, top: i32, j: i32, L: Span<T>, U: Span<T>): void {
  const height = 2 * lanes<T>();
  const C = front.column<T>(j).from(top);
  const stride = front.stride;
  let row = 0;
  if (front.symmetric) {
    packMirrored<T>(front, first, depth, j, U);
    row = (j - top) & -height;
  } else {
    for (; row < depth; row += height) {
      const tile = L.from(row * depth);
      if (row > 0) subtractTiles<T>(1, row, tile, 0, U, C.from(row), stride);
      solveTile<T>(min(height, depth - row), tile.from(row * height), U.from(GROUP * row), C.from(row), stride);
    }
  }
  const tiles = (front.size - top - row + height - 1) / height;
  subtractTiles<T>(tiles, depth, L.from(row * depth), height * depth, U, C.from(row), stride);
}

/** Applies the pivots from `first` on to the columns [left, right). The shares take their groups in turn. */
export function updateColumns<T>(
  part: i32,
  parts: i32,
  front: Front,
  first: i32,
  left: i32,
  right: i32,
  packed: Span<T>,
): void {
  if (left >= right) return;
  for (; first < front.done; first += DEPTH) {
    const depth = min(DEPTH, front.done - first);
    const top = front.symmetric ? left : first;
    const L = packed.from(GROUP * roundUpToGroup(depth));
    packLower<T>(front, first, depth, top, L);
    for (let j = left; j < right; j += GROUP) {
      if (parts == 1 || (j / GROUP) % parts == part) updateGroup<T>(front, first, depth, top, j, L, packed);
    }
  }
}
