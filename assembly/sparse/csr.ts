import { allocate, allocateRecord, release, resize } from "../memory/heap";
import { balancedStart } from "../memory/parts";
import { Doubles, Ints } from "../memory/span";

/** Compressed sparse rows. Unless a kernel says otherwise, the columns of a row ascend and none is repeated. */
@final
@unmanaged
export class Csr {
  rows: i32;
  cols: i32;
  rowPtr: Ints;
  colIdx: Ints;
  values: Doubles;

  @inline
  get entries(): i32 {
    return this.rowPtr[this.rows];
  }

  /** The first row of a share; shares have about equally many entries. */
  shareStart(part: i32, parts: i32): i32 {
    return balancedStart(this.rowPtr, this.rows, part, parts);
  }

  /** The first position in `row` whose column is at least `col`. */
  lowerBound(row: i32, col: i32): i32 {
    const colIdx = this.colIdx;
    const limit = i32x4.splat(col);
    let low = this.rowPtr[row];
    let high = this.rowPtr[row + 1];
    if (col <= 0 || col >= this.cols) return col <= 0 ? low : high;
    while (high - low > 32) {
      const middle = (low + high) >>> 1;
      if (colIdx[middle] < col) low = middle + 1;
      else high = middle;
    }
    // A short run is scanned four columns at a time, which mispredicts less than halving it.
    for (; low < high; low += 4) {
      const reached = i32x4.bitmask(i32x4.ge_s(colIdx.lanes(low), limit));
      if (reached != 0) return min(low + ctz(reached), high);
    }
    return high;
  }

  /** The entry at (row, col), or 0 where none is stored. */
  at(row: i32, col: i32): f64 {
    const k = this.lowerBound(row, col);
    return k < this.rowPtr[row + 1] && this.colIdx[k] == col ? this.values[k] : 0;
  }

  /** Changes the room for entries, keeping those that fit. */
  reserve(capacity: i64): Csr {
    this.colIdx = resize<i32>(this.colIdx, capacity);
    this.values = resize<f64>(this.values, capacity);
    return this;
  }

  /** Gives back the room beyond the last row. */
  trim(): Csr {
    return this.reserve(this.entries);
  }
}

/** A matrix with room for `capacity` entries, of which only rowPtr[0] is set. */
export function allocateCsr(rows: i32, cols: i32, capacity: i32): Csr {
  const A = allocateRecord<Csr>();
  A.rows = rows;
  A.cols = cols;
  A.rowPtr = allocate<i32>(rows + 1);
  A.colIdx = allocate<i32>(capacity);
  A.values = allocate<f64>(capacity);
  A.rowPtr[0] = 0;
  return A;
}

export function releaseCsr(A: Csr): void {
  release(A.rowPtr);
  release(A.colIdx);
  release(A.values);
  release(A);
}

export function copyCsr(A: Csr): Csr {
  const copy = allocateCsr(A.rows, A.cols, A.entries);
  copy.rowPtr.copyFrom(A.rowPtr, A.rows + 1);
  copy.colIdx.copyFrom(A.colIdx, A.entries);
  copy.values.copyFrom(A.values, A.entries);
  return copy;
}

/** Turns the counts in pointers[1…n] into running totals from pointers[0] = 0, and returns the last. */
export function accumulate(pointers: Ints, n: i32): i64 {
  let total: i64 = 0;
  pointers[0] = 0;
  for (let i = 1; i <= n; i++) {
    total += pointers[i];
    pointers[i] = <i32>total;
  }
  return total;
}

/** The same where each share has n counts of its own, which become the places at which it begins to write. */
export function accumulateShares(pointers: Ints, n: i32, parts: i32, counts: Ints): i32 {
  let total = 0;
  pointers[0] = 0;
  for (let i = 0; i < n; i++) {
    for (let at = i; at < parts * n; at += n) {
      const count = counts[at];
      counts[at] = total;
      total += count;
    }
    pointers[i + 1] = total;
  }
  return total;
}
