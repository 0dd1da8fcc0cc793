import { scratch } from "../memory/heap";
import { Doubles, Ints } from "../memory/span";
import { Csr, accumulate, allocateCsr } from "./csr";
import { sortEntries } from "./sort";

// Checking and tidying what a caller hands in.

/** The first k where index[k] lies outside [0, limit), or −1. */
export function findOutOfRange(count: i32, index: Ints, limit: i32): i32 {
  let largest = i32x4.splat(0);
  let k = 0;
  for (; k + 4 <= count; k += 4) largest = i32x4.max_u(largest, index.lanes(k));
  if (v128.any_true(i32x4.ge_u(largest, i32x4.splat(limit)))) k = 0;
  for (; k < count; k++) if (<u32>index[k] >= <u32>limit) return k;
  return -1;
}

/** The first i where pointers[i + 1] < pointers[i], or −1. */
export function findDecrease(n: i32, pointers: Ints): i32 {
  for (let i = 0; i < n; i++) if (pointers[i + 1] < pointers[i]) return i;
  return -1;
}

/** Whether the columns of every row ascend: they then fail to rise only where a new row begins. */
function isTidy(A: Csr): bool {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const entries = A.entries;
  let falls = 0;
  let k = 1;
  for (; k + 4 <= entries; k += 4) falls += popcnt(i32x4.bitmask(i32x4.le_s(colIdx.lanes(k), colIdx.lanes(k - 1))));
  for (; k < entries; k++) falls += i32(colIdx[k] <= colIdx[k - 1]);
  for (let i = 1, rows = A.rows; i < rows; i++) {
    const start = rowPtr[i];
    if (start > 0 && start < rowPtr[i + 1]) falls -= i32(colIdx[start] <= colIdx[start - 1]);
  }
  return falls == 0;
}

/** The first row whose columns do not ascend, or −1. */
export function findUnsortedRow(A: Csr): i32 {
  if (isTidy(A)) return -1;
  for (let i = 0; i < A.rows; i++) {
    for (let k = A.rowPtr[i] + 1; k < A.rowPtr[i + 1]; k++) if (A.colIdx[k] <= A.colIdx[k - 1]) return i;
  }
  return -1;
}

/** Sorts each row and adds up repeated entries, in place. */
export function tidyCsr(A: Csr): void {
  if (isTidy(A)) return;
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  let kept = 0;
  for (let i = 0, start = 0; i < A.rows; i++) {
    const end = rowPtr[i + 1];
    sortEntries(end - start, colIdx.from(start), values.from(start));
    for (let k = start; k < end; k++) {
      if (k > start && colIdx[k] == colIdx[kept - 1]) {
        values[kept - 1] += values[k];
      } else {
        colIdx[kept] = colIdx[k];
        values[kept++] = values[k];
      }
    }
    rowPtr[i + 1] = kept;
    start = end;
  }
  A.trim();
}

/** The matrix Σₖ values[k] at (rowIdx[k], colIdx[k]). */
export function csrFromTriplets(rows: i32, cols: i32, count: i32, rowIdx: Ints, colIdx: Ints, values: Doubles): Csr {
  const A = allocateCsr(rows, cols, count);
  const lengths = A.rowPtr.from(1).clear(rows);
  for (let k = 0; k < count; k++) lengths.advance(rowIdx[k]);
  accumulate(A.rowPtr, rows);
  const next = scratch<i32>(rows).copyFrom(A.rowPtr, rows);
  for (let k = 0; k < count; k++) {
    const place = next.advance(rowIdx[k]);
    A.colIdx[place] = colIdx[k];
    A.values[place] = values[k];
  }
  tidyCsr(A);
  return A;
}

export function csrFromDiagonal(n: i32, diagonal: Doubles): Csr {
  const D = allocateCsr(n, n, n);
  for (let i = 0; i < n; i++) {
    D.colIdx[i] = i;
    D.rowPtr[i + 1] = i + 1;
  }
  D.values.copyFrom(diagonal, n);
  return D;
}
