import { scratch } from "../memory/heap";
import { shareStart } from "../memory/parts";
import { touch } from "../memory/prefetch";
import { Bytes, Ints } from "../memory/span";
import { Csr, accumulate } from "../sparse/csr";

// Orders in which neighbours are close in memory. order[p] is the unknown that comes p-th.

const SAMPLED_RUNS = 16;
const RUN = 256;
const TABLE = 4096;
const FETCH_BATCH = 32;
/** Places this close count as equal when followers are sorted. */
const BUCKET_SHIFT = 3;

/**
 * The share of the entries in a block of A that are the first to read their cache line of a vector, over some runs of
 * consecutive rows. It is small if neighbours on a mesh have close numbers, and near 1 if the numbers are random.
 */
export function scatterOf(A: Csr, top: i32, rows: i32, left: i32, cols: i32): f64 {
  const lines = scratch<i32>(TABLE);
  let firsts = 0;
  let entries = 0;
  for (let run = 0; run < SAMPLED_RUNS; run++) {
    const first = top + run * ((rows - RUN) / SAMPLED_RUNS);
    lines.fill(TABLE, -1);
    for (let k = A.rowPtr[first], end = A.rowPtr[first + RUN]; k < end; k++) {
      if (<u32>(A.colIdx[k] - left) >= <u32>cols) continue;
      const line = A.colIdx[k] >> 3;
      entries++;
      firsts += i32(lines[line & (TABLE - 1)] != line);
      lines[line & (TABLE - 1)] = line;
    }
  }
  return <f64>firsts / max(entries, 1);
}

/** Appends the unseen neighbours of order[first…last) to the `count` unknowns in `order`; returns the new count. */
function visitBatch(A: Csr, first: i32, last: i32, seen: Bytes, order: Ints, count: i32): i32 {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  for (let p = first; p < last; p++) {
    touch(colIdx.address(rowPtr[order[p]]));
    touch(colIdx.address(rowPtr[order[p] + 1]));
  }
  for (let p = first; p < last; p++) {
    for (let k = rowPtr[order[p]], end = rowPtr[order[p] + 1]; k < end; k++) {
      const j = colIdx[k];
      order[count] = j;
      count += 1 - <i32>seen[j];
      seen[j] = 1;
    }
  }
  return count;
}

/** `order` has room for one more than the rows of A. */
export function breadthFirstOrder(A: Csr, order: Ints): void {
  const seen = scratch<u8>(A.rows).clear(A.rows);
  for (let seed = 0, head = 0, count = 0; head < A.rows; seed++) {
    if (seen[seed]) continue;
    seen[seed] = 1;
    order[count++] = seed;
    while (head < count) {
      const last = min(head + FETCH_BATCH, count);
      count = visitBatch(A, head, last, seen, order, count);
      head = last;
    }
  }
}

function leaderBucket(K: Csr, row: i32, left: i32, right: i32, placeOf: Ints): i32 {
  const k = K.lowerBound(row, left);
  return k < K.rowPtr[row + 1] && K.colIdx[k] < right ? placeOf[K.colIdx[k] - left] >> BUCKET_SHIFT : 0;
}

/** For `rows` rows of K: the bucket of the place of their first entry among `cols` columns. */
export function findLeaders(
  part: i32,
  parts: i32,
  K: Csr,
  top: i32,
  rows: i32,
  left: i32,
  cols: i32,
  placeOf: Ints,
  keys: Ints,
): void {
  for (let i = shareStart(rows, part, parts), end = shareStart(rows, part + 1, parts); i < end; i++) {
    keys[i] = leaderBucket(K, top + i, left, left + cols, placeOf);
  }
}

/** Sorts the rows by those keys, for places below `places`. */
export function followerOrder(rows: i32, keys: Ints, places: i32, order: Ints): void {
  const buckets = (places >> BUCKET_SHIFT) + 1;
  const starts = scratch<i32>(buckets + 1).clear(buckets + 1);
  for (let i = 0; i < rows; i++) starts.advance(keys[i] + 1);
  accumulate(starts, buckets);
  for (let i = 0; i < rows; i++) order[starts.advance(keys[i])] = i;
}
