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

/**
 * Zero exactly when the columns of a share lie inside the matrix and ascend in each row, that is, when they fail to
 * rise only where a new row begins.
 */
export function countFlaws(part: i32, parts: i32, A: Csr): i32 {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const firstRow = A.shareStart(part, parts);
  const lastRow = A.shareStart(part + 1, parts);
  const first = rowPtr[firstRow];
  const last = rowPtr[lastRow];
  if (first == last) return 0;
  let largest = i32x4.splat(colIdx[first]);
  let falls = 0;
  let k = first + 1;
  for (; k + 4 <= last; k += 4) {
    largest = i32x4.max_u(largest, colIdx.lanes(k));
    falls += popcnt(i32x4.bitmask(i32x4.le_s(colIdx.lanes(k), colIdx.lanes(k - 1))));
  }
  for (; k < last; k++) {
    largest = i32x4.max_u(largest, i32x4.splat(colIdx[k]));
    falls += i32(colIdx[k] <= colIdx[k - 1]);
  }
  for (let i = firstRow; i < lastRow; i++) {
    const start = rowPtr[i];
    if (start > first && start < rowPtr[i + 1]) falls -= i32(colIdx[start] <= colIdx[start - 1]);
  }
  return falls + i32(v128.any_true(i32x4.ge_u(largest, i32x4.splat(A.cols))));
}

/** The first row whose columns do not ascend, or −1. */
export function findUnsortedRow(A: Csr): i32 {
  if (countFlaws(0, 1, A) == 0) return -1;
  for (let i = 0; i < A.rows; i++) {
    for (let k = A.rowPtr[i] + 1; k < A.rowPtr[i + 1]; k++) if (A.colIdx[k] <= A.colIdx[k - 1]) return i;
  }
  return -1;
}

/** Sorts each row and adds up repeated entries, in place. */
export function tidyCsr(A: Csr): void {
  if (countFlaws(0, 1, A) == 0) return;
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
