import { Bytes, Doubles, Ints } from "../memory/span";
import { Csr } from "./csr";
import { sortEntries } from "./sort";

const LONGEST_FOR_RANKING = 192;
const RECORD_DOUBLES = 8;

/** The doubles of workspace that an accumulator for `width` columns needs, in whole cache lines. */
export function accumulatorRoom(width: i32): i32 {
  return (RECORD_DOUBLES + width + (width >> 1) + (width >> 3) + 12) & -8;
}

/** A sparse row that is summed up in a dense one. */
@final
@unmanaged
export class Accumulator {
  sums: Doubles;
  seen: Bytes;
  /** The columns that have a term, in the order of their first. */
  touched: Ints;
  length: i32;

  /** For the columns from `first` on. */
  static inside(work: Doubles, first: i32, width: i32): Accumulator {
    const row = changetype<Accumulator>(work);
    row.sums = work.from(RECORD_DOUBLES).clear(width).from(-first);
    row.touched = changetype<Ints>(work.from(RECORD_DOUBLES + width));
    row.seen = changetype<Bytes>(row.touched.from(width + 4))
      .clear(width)
      .from(-first);
    row.length = 0;
    return row;
  }

  /**
   * Adds Σₚ factors[p] · (row rows[p] of M), where row r is read from starts[r] on.
   * The list is written without a branch, as it could not be predicted.
   */
  addRows(M: Csr, starts: Ints, count: i32, rows: Ints, factors: Doubles): void {
    const rowPtr = M.rowPtr;
    const colIdx = M.colIdx;
    const values = M.values;
    const sums = this.sums;
    const seen = this.seen;
    const touched = this.touched;
    let length = this.length;
    for (let p = 0; p < count; p++) {
      const factor = factors[p];
      for (let k = starts[rows[p]], end = rowPtr[rows[p] + 1]; k < end; k++) {
        const j = colIdx[k];
        touched[length] = j;
        length += 1 - <i32>seen[j];
        seen[j] = 1;
        sums[j] += factor * values[k];
      }
    }
    this.length = length;
  }

  /** Moves the sums to `values` in the order of `touched`, and returns their number. */
  takeUnsorted(values: Doubles): i32 {
    const sums = this.sums;
    const seen = this.seen;
    const touched = this.touched;
    const length = this.length;
    for (let k = 0; k < length; k++) {
      const j = touched[k];
      values[k] = sums[j];
      sums[j] = 0;
      seen[j] = 0;
    }
    this.length = 0;
    return length;
  }

  /** Moves the row out with ascending columns, less `shift`, and returns its length. */
  takeSorted(shift: i32, columns: Ints, values: Doubles): i32 {
    const sums = this.sums;
    const seen = this.seen;
    const touched = this.touched;
    const length = this.length;
    const ranking = length <= LONGEST_FOR_RANKING;
    touched.setLanes(length, i32x4.splat(i32.MAX_VALUE));
    for (let k = 0; k < length; k++) {
      const j = touched[k];
      // The place of a column is the number of lesser ones, which can be counted without a branch.
      let lesser = i32x4.splat(0);
      for (let other = 0; ranking && other < length; other += 4) {
        lesser = i32x4.sub(lesser, i32x4.lt_s(touched.lanes(other), i32x4.splat(j)));
      }
      lesser = i32x4.add(lesser, i32x4.shuffle(lesser, lesser, 2, 3, 0, 1));
      const place = ranking ? i32x4.extract_lane(lesser, 0) + i32x4.extract_lane(lesser, 1) : k;
      columns[place] = j - shift;
      values[place] = sums[j];
      sums[j] = 0;
      seen[j] = 0;
    }
    if (!ranking) sortEntries(length, columns, values);
    this.length = 0;
    return length;
  }
}
