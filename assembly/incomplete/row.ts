import { scratch, scratchRecord } from "../memory/heap";
import { Bytes, Doubles, Ints, Span } from "../memory/span";
import { Csr } from "../sparse/csr";
import { sortEntries } from "../sparse/sort";
import { ColumnQueue } from "./queue";

const COLUMN_BITS: u64 = 0xfffffff;
/** The bits of a double's mantissa that a float lacks. */
const EXTRA_PRECISION: u64 = 29;

/**
 * A key that orders entries by magnitude. Magnitudes are rounded to 24 bits, so that rounding errors do not choose
 * among entries that are equal in theory; the lower column wins a tie.
 */
function rank(value: f64, column: i32): u64 {
  const magnitude = (reinterpret<u64>(abs(value)) + (1 << (EXTRA_PRECISION - 1))) >> EXTRA_PRECISION;
  return (magnitude << 28) | (COLUMN_BITS - <u64>column);
}

/** Quickselect: moves the `wanted` largest of `count` distinct keys to the front. */
function selectLargest(keys: Span<u64>, count: i32, wanted: i32): void {
  for (let low = 0, high = count - 1; low < high;) {
    keys.swap((low + high) >>> 1, high);
    const pivot = keys[high];
    let larger = low;
    for (let k = low; k < high; k++) {
      keys.swap(k, larger);
      larger += i32(keys[larger] > pivot);
    }
    keys.swap(larger, high);
    if (larger >= wanted) high = larger - 1;
    else low = larger + 1;
  }
}

/** A sparse row under construction: dense values, which are zero outside the listed columns. */
@final
@unmanaged
export class WorkRow {
  count: i32;
  columns: Ints;
  values: Doubles;
  listed: Bytes;
  keys: Span<u64>;

  /** Returns whether the column is new. */
  @inline
  add(column: i32, value: f64): bool {
    const isNew = this.listed[column] == 0;
    this.listed[column] = 1;
    this.columns[this.count] = column;
    this.count += i32(isNew);
    this.values[column] += value;
    return isNew;
  }

  /** Adds `factor` times the entries [start, end) of M. */
  addEntries(factor: f64, M: Csr, start: i32, end: i32): void {
    const colIdx = M.colIdx;
    const values = M.values;
    for (let k = start; k < end; k++) this.add(colIdx[k], factor * values[k]);
  }

  @inline
  addRow(factor: f64, M: Csr, row: i32): void {
    this.addEntries(factor, M, M.rowPtr[row], M.rowPtr[row + 1]);
  }

  /** Queues the columns below `limit` that were listed from place `since` on. */
  enqueue(since: i32, limit: i32, queue: ColumnQueue): void {
    for (let k = since; k < this.count; k++) if (this.columns[k] < limit) queue.push(this.columns[k]);
  }

  /** Returns an entry and leaves zero in its place. */
  @inline
  take(column: i32): f64 {
    const value = this.values[column];
    this.values[column] = 0;
    return value;
  }

  norm(): f64 {
    let norm = 0.0;
    let largest = 0.0;
    for (let k = 0; k < this.count; k++) largest = max(largest, abs(this.values[this.columns[k]]));
    for (let k = 0; k < this.count && largest > 0; k++) {
      const share = this.values[this.columns[k]] / largest;
      norm += share * share;
    }
    return largest * sqrt(norm);
  }

  /** Keeps the `most` largest entries among those of a magnitude above `threshold`. */
  keepLargest(most: i32, threshold: f64): void {
    const keys = this.keys;
    let candidates = 0;
    for (let k = 0; k < this.count; k++) {
      const j = this.columns[k];
      if (abs(this.values[j]) <= threshold) this.forget(j);
      else keys[candidates++] = rank(this.values[j], j);
    }
    if (candidates > most) selectLargest(keys, candidates, most);
    this.count = min(most, candidates);
    for (let k = 0; k < candidates; k++) {
      const j = <i32>(COLUMN_BITS - (keys[k] & COLUMN_BITS));
      if (k < most) this.columns[k] = j;
      else this.forget(j);
    }
  }

  /** Writes `factor` times this row as the next row of M, which has room for `room` entries; returns the new room. */
  moveTo(M: Csr, row: i32, factor: f64, room: i32): i32 {
    const start = M.rowPtr[row];
    const count = this.count;
    if (count > room - start) {
      const wanted = <i64>room + (room >> 1) + count;
      M.reserve(wanted);
      room = <i32>wanted;
    }
    for (let k = 0; k < count; k++) {
      M.colIdx[start + k] = this.columns[k];
      M.values[start + k] = factor * this.values[this.columns[k]];
    }
    sortEntries(count, M.colIdx.from(start), M.values.from(start));
    M.rowPtr[row + 1] = start + count;
    this.clear();
    return room;
  }

  /** Keeps the first `count` columns that were listed. */
  truncate(count: i32): void {
    for (let k = count; k < this.count; k++) this.forget(this.columns[k]);
    this.count = count;
  }

  clear(): void {
    this.truncate(0);
  }

  @inline
  private forget(column: i32): void {
    this.values[column] = 0;
    this.listed[column] = 0;
  }
}

export function scratchRow(length: i32): WorkRow {
  const row = scratchRecord<WorkRow>();
  row.count = 0;
  row.columns = scratch<i32>(length + 1);
  row.values = scratch<f64>(length).clear(length);
  row.listed = scratch<u8>(length).clear(length);
  row.keys = scratch<u64>(length);
  return row;
}
