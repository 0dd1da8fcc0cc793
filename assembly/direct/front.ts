import { Doubles, Ints, Span } from "../memory/span";

/** Columns are updated and stored in groups of this many. */
export const GROUP = 4;
/** The most pivots in one update. */
export const DEPTH = 96;

export function roundUpToGroup(count: i32): i32 {
  return (count + GROUP - 1) & -GROUP;
}

/** How many numbers fill one SIMD value. */
export function lanes<T>(): i32 {
  return 16 / <i32>sizeof<T>();
}

/** The distance between columns: room for a whole tile below the last row, and no large power of two. */
export function strideFor(size: i32): i32 {
  return ((size + 11) & -8) | 4;
}

/**
 * The dense matrix that is being eliminated, by columns; of a symmetric one, the lower triangle. It is padded with
 * zero rows, and with zero columns to a whole group, so that no loop needs a remainder.
 *
 *     0 … done          eliminated: L below the diagonal, the pivots on it, and U above
 *     done … summed     complete, and waiting for a good pivot
 *     summed … size     the border, to which other fronts will add
 */
@final
@unmanaged
export class Front {
  symmetric: bool;
  size: i32;
  summed: i32;
  done: i32;
  stride: i32;
  entries: usize;
  /** The equation of each row and the unknown of each column; one list if the front is symmetric. */
  rows: Ints;
  cols: Ints;
  /** The off-diagonal entry of a 2×2 pivot, at its first column; else 0. Entry −1 is 0 as well. */
  coupling: Doubles;
  /** A pivot must be at least this share of the largest entry in its column. */
  threshold: f64;
  /** A column with nothing larger than this is rounding noise. */
  noise: f64;
  /** The columns before `panelEnd` know of all pivots, the others of those before `applied`. */
  panelEnd: i32;
  applied: i32;

  @inline
  column<T>(j: i32): Span<T> {
    return changetype<Span<T>>(this.entries).from(j * this.stride);
  }
}

export abstract class Square {
  /** Writes four rows of a group of columns to `target`, row by row. */
  @inline
  static transpose<T>(source: Span<T>, stride: i32, target: Span<T>): void {
    for (let row = 0; row < GROUP; row += lanes<T>()) {
      const a = source.lanes(row);
      const b = source.lanes(row + stride);
      const c = source.lanes(row + 2 * stride);
      const d = source.lanes(row + 3 * stride);
      const rows = target.from(GROUP * row);
      if (sizeof<T>() == 8) {
        rows.setLanes(0, f64x2.shuffle(a, b, 0, 2));
        rows.setLanes(2, f64x2.shuffle(c, d, 0, 2));
        rows.setLanes(4, f64x2.shuffle(a, b, 1, 3));
        rows.setLanes(6, f64x2.shuffle(c, d, 1, 3));
      } else {
        const upperLeft = f32x4.shuffle(a, b, 0, 4, 1, 5);
        const upperRight = f32x4.shuffle(c, d, 0, 4, 1, 5);
        const lowerLeft = f32x4.shuffle(a, b, 2, 6, 3, 7);
        const lowerRight = f32x4.shuffle(c, d, 2, 6, 3, 7);
        rows.setLanes(0, f64x2.shuffle(upperLeft, upperRight, 0, 2));
        rows.setLanes(4, f64x2.shuffle(upperLeft, upperRight, 1, 3));
        rows.setLanes(8, f64x2.shuffle(lowerLeft, lowerRight, 0, 2));
        rows.setLanes(12, f64x2.shuffle(lowerLeft, lowerRight, 1, 3));
      }
    }
  }
}

/** Loops over a column from row `first` to row `end`. They run on into the padding. */
export abstract class Column {
  @inline
  static largest<T>(x: Span<T>, first: i32, end: i32): f64 {
    let even = f64x2.splat(0);
    let odd = even;
    for (let i = first; i < end; i += 2 * lanes<T>()) {
      even = v128.pmax<T>(even, v128.abs<T>(x.lanes(i)));
      odd = v128.pmax<T>(odd, v128.abs<T>(x.lanes(i + lanes<T>())));
    }
    let all = v128.pmax<T>(even, odd);
    all = v128.pmax<T>(all, v128.shuffle<i64>(all, all, 1, 0));
    if (sizeof<T>() == 4) all = v128.pmax<T>(all, v128.shuffle<i32>(all, all, 1, 0, 3, 2));
    return <f64>v128.extract_lane<T>(all, 0);
  }

  /** y −= a x */
  @inline
  static subtract<T>(y: Span<T>, a: T, x: Span<T>, first: i32, end: i32): void {
    const factor = v128.splat<T>(a);
    for (let i = first; i < end; i += 2 * lanes<T>()) {
      const next = i + lanes<T>();
      y.setLanes(i, v128.sub<T>(y.lanes(i), v128.mul<T>(factor, x.lanes(i))));
      y.setLanes(next, v128.sub<T>(y.lanes(next), v128.mul<T>(factor, x.lanes(next))));
    }
  }

  /** x *= a. What is too small to matter becomes 0, since subnormal products are very slow on some processors. */
  @inline
  static scale<T>(x: Span<T>, a: T, first: i32, end: i32): void {
    const factor = v128.splat<T>(a);
    const least = v128.splat<T>(<T>(sizeof<T>() == 4 ? 1e-18 : 1e-150));
    for (let i = first; i < end; i += lanes<T>()) {
      const product = v128.mul<T>(factor, x.lanes(i));
      x.setLanes(i, v128.andnot(product, v128.lt<T>(v128.abs<T>(product), least)));
    }
  }
}
