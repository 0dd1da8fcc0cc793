// The blocked update of a front, C −= L U, where nearly all the arithmetic is. L is packed once into tiles two SIMD
// values high; each group of columns of U is packed in turn and meets all those tiles.

import { Span } from "../memory/span";
import { DEPTH, Front, GROUP, lanes, strideFor } from "./front";

/** How many numbers `updateColumns` packs at most. */
export function packedLength(size: i32): i32 {
  return (strideFor(size) + GROUP) * min(size, DEPTH);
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

/** Packs the columns [first, first + depth) of L from row `top` down, with zeros on and above the diagonal. */
function packLower<T>(front: Front, first: i32, depth: i32, top: i32, packed: Span<T>): void {
  const height = 2 * lanes<T>();
  const stride = front.stride;
  for (let row = top, size = front.size; row < size; row += height) {
    let source = front.column<T>(first).from(row);
    for (let p = 0; p < depth; p++, source = source.from(stride), packed = packed.from(height)) {
      packed.setLanes(0, source.lanes(0));
      packed.setLanes(lanes<T>(), source.lanes(lanes<T>()));
      for (let i = min(first + p - row, height - 1); i >= 0; i--) packed[i] = 0;
    }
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

/** Finishes and packs the rows of U that cross one tile: each in turn is final, and is taken off those below it. */
function solveTile<T>(rows: i32, L: Span<T>, U: Span<T>, C: Span<T>, stride: i32): void {
  for (let i = 0; i < rows; i++, L = L.from(2 * lanes<T>())) {
    const top = L.lanes(0);
    const low = L.lanes(lanes<T>());
    for (let c = 0, column = C; c < GROUP; c++, column = column.from(stride)) {
      const factor = v128.load_splat<T>(column.address(i));
      U[GROUP * i + c] = v128.extract_lane<T>(factor, 0);
      column.setLanes(0, v128.sub<T>(column.lanes(0), v128.mul<T>(top, factor)));
      column.setLanes(lanes<T>(), v128.sub<T>(column.lanes(lanes<T>()), v128.mul<T>(low, factor)));
    }
  }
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
    const L = packed.from(GROUP * depth);
    packLower<T>(front, first, depth, top, L);
    for (let j = left; j < right; j += GROUP) {
      if (parts == 1 || (j / GROUP) % parts == part) updateGroup<T>(front, first, depth, top, j, L, packed);
    }
  }
}
