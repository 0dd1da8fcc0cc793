import { allocate, allocateRecord } from "../memory/heap";
import { balancedStart } from "../memory/parts";
import { Bytes, Doubles, Ints, Span } from "../memory/span";
import { Csr } from "../sparse/csr";

export const WINDOW = 256;
export const SLICE = 4;
const LONGEST_SORTED = 255;

/**
 * A matrix laid out for SIMD products, with no padding.
 *
 * The rows of each window of 256 are sorted by length and taken four at a time. As far as its shortest row reaches,
 * a slice stores its four rows interleaved, one row to a lane. The few entries beyond that, the tails, follow the
 * last slice of the window. Sorting keeps the tails short and the trip counts predictable.
 */
@final
@unmanaged
export class Sliced {
  rows: i32;
  /** The position of each window's first entry; it is the same as in CSR. */
  windowPtr: Ints;
  /** For each window, its rows (0…255) by rising length. */
  order: Bytes;
  /** The interleaved entries per row, for each slice. */
  widths: Ints;
  /** For each window a count, then pairs of a row and the length of its tail. */
  tails: Ints;
  /** Columns, as byte offsets into the vector that is multiplied. */
  offsets: Span<u32>;
  /** Entries, as f64 or f32. */
  values: usize;

  @inline
  get windows(): i32 {
    return (this.rows + WINDOW - 1) / WINDOW;
  }

  /** The first window of a share; shares have about equally many entries. */
  shareStart(part: i32, parts: i32): i32 {
    return balancedStart(this.windowPtr, this.windows, part, parts);
  }
}

export const TAIL_PLACES = 2 * WINDOW;

export function allocateSliced(A: Csr, valueBytes: i32): Sliced {
  const S = allocateRecord<Sliced>();
  S.rows = A.rows;
  const windows = S.windows;
  S.windowPtr = allocate<i32>(windows + 1);
  for (let w = 0; w <= windows; w++) S.windowPtr[w] = A.rowPtr[min(w * WINDOW, A.rows)];
  S.order = allocate<u8>(windows * WINDOW);
  S.widths = allocate<i32>(windows * (WINDOW / SLICE));
  S.tails = allocate<i32>(windows * TAIL_PLACES);
  S.offsets = allocate<u32>(A.entries);
  S.values = allocate<u8>(<i64>A.entries * valueBytes).address();
  return S;
}

/** A stable counting sort of rows by length, with `buckets` as its 257 counters. */
function sortByLength(rowPtr: Ints, count: i32, order: Bytes, buckets: Ints): void {
  buckets.clear(LONGEST_SORTED + 2);
  for (let r = 0; r < count; r++) buckets.advance(min(rowPtr[r + 1] - rowPtr[r], LONGEST_SORTED) + 1);
  for (let length = 1; length <= LONGEST_SORTED; length++) buckets[length] += buckets[length - 1];
  for (let r = 0; r < count; r++) order[buckets.advance(min(rowPtr[r + 1] - rowPtr[r], LONGEST_SORTED))] = <u8>r;
}

function fillWindow<T>(A: Csr, S: Sliced, window: i32, stride: u32, left: Doubles, right: Doubles): void {
  const rowPtr = A.rowPtr.from(window * WINDOW);
  const count = min(WINDOW, A.rows - window * WINDOW);
  const order = S.order.from(window * WINDOW);
  const widths = S.widths.from(window * (WINDOW / SLICE));
  const tails = S.tails.from(window * TAIL_PLACES);
  const colIdx = A.colIdx;
  const source = A.values;
  const offsets = S.offsets;
  const values = changetype<Span<T>>(S.values);
  const scaled = left.address() != 0;
  const rowFactors = left.from(window * WINDOW);
  sortByLength(rowPtr, count, order, tails);

  let place = rowPtr[0];
  const slices = count / SLICE;
  for (let s = 0; s < slices; s++) {
    const rows = order.from(s * SLICE);
    let width = i32.MAX_VALUE;
    for (let lane = 0; lane < SLICE; lane++) width = min(width, rowPtr.from(1)[rows[lane]] - rowPtr[rows[lane]]);
    widths[s] = width;
    for (let lane = 0; lane < SLICE; lane++) {
      const factor = scaled ? rowFactors[rows[lane]] : 1.0;
      for (let k = rowPtr[rows[lane]], end = k + width, to = place + lane; k < end; k++, to += SLICE) {
        offsets[to] = <u32>colIdx[k] * stride;
        values[to] = <T>(scaled ? factor * source[k] * right[colIdx[k]] : source[k]);
      }
    }
    place += width * SLICE;
  }

  let tailCount = 0;
  for (let r = 0; r < count; r++) {
    const row = <i32>order[r];
    const sliced = r < slices * SLICE;
    const start = rowPtr[row] + (sliced ? widths[r / SLICE] : 0);
    const end = rowPtr[row + 1];
    if (start == end) continue;
    tails[2 * tailCount + 1] = row;
    tails[2 * tailCount + 2] = end - start;
    tailCount++;
    for (let k = start; k < end; k++, place++) {
      offsets[place] = <u32>colIdx[k] * stride;
      values[place] = <T>(scaled ? rowFactors[row] * source[k] * right[colIdx[k]] : source[k]);
    }
  }
  tails[0] = tailCount;
}

/** Copies diag(left) A diag(right), or A itself for null factors, into S, for vectors whose unknowns lie `stride` bytes apart. */
export function fillSliced(
  part: i32,
  parts: i32,
  A: Csr,
  S: Sliced,
  valueBytes: i32,
  stride: u32,
  left: Doubles,
  right: Doubles,
): void {
  for (let w = S.shareStart(part, parts), end = S.shareStart(part + 1, parts); w < end; w++) {
    if (valueBytes == 8) fillWindow<f64>(A, S, w, stride, left, right);
    else fillWindow<f32>(A, S, w, stride, left, right);
  }
}
