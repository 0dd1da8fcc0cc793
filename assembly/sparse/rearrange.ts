import { release, scratch } from "../memory/heap";
import { shareStart } from "../memory/parts";
import { Ints } from "../memory/span";
import { Csr, accumulateShares, allocateCsr } from "./csr";
import { sortEntries } from "./sort";

// T = Aᵀ takes three steps, and has sorted rows even where A has not. Each share has one cursor for each column.

function countEntries(count: i32, columns: Ints, cursors: Ints): void {
  for (let k = 0; k < count; k++) cursors.advance(columns[k]);
}

export function countColumns(part: i32, parts: i32, A: Csr, cursors: Ints): void {
  const own = cursors.from(part * A.cols).clear(A.cols);
  const end = A.rowPtr[A.shareStart(part + 1, parts)];
  for (let k = A.rowPtr[A.shareStart(part, parts)]; k < end; k += 4096)
    countEntries(min(4096, end - k), A.colIdx.from(k), own);
}

/** Sets the row pointers of T, and turns each count into the place where that share begins to write. */
export function placeColumns(parts: i32, T: Csr, cursors: Ints): void {
  accumulateShares(T.rowPtr, T.rows, parts, cursors);
}

function scatterRow(A: Csr, i: i32, T: Csr, cursors: Ints): void {
  const colIdx = A.colIdx;
  const values = A.values;
  const newIdx = T.colIdx;
  const newValues = T.values;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const place = cursors.advance(colIdx[k]);
    newIdx[place] = i;
    newValues[place] = values[k];
  }
}

export function fillTranspose(part: i32, parts: i32, A: Csr, T: Csr, cursors: Ints): void {
  const own = cursors.from(part * A.cols);
  for (let i = A.shareStart(part, parts), end = A.shareStart(part + 1, parts); i < end; i++) scatterRow(A, i, T, own);
}

// The block of A that begins at (top, left) takes two passes: one counts, one copies. Its entries in a row are one run.

export function countBlock(part: i32, parts: i32, A: Csr, top: i32, left: i32, block: Csr): void {
  const right = left + block.cols;
  for (let i = shareStart(block.rows, part, parts), end = shareStart(block.rows, part + 1, parts); i < end; i++) {
    block.rowPtr[i + 1] = A.lowerBound(top + i, right) - A.lowerBound(top + i, left);
  }
}

function copyBlockRow(A: Csr, from: i32, left: i32, block: Csr, i: i32): void {
  const start = block.rowPtr[i];
  const colIdx = A.colIdx.from(from);
  const values = A.values.from(from);
  const newIdx = block.colIdx.from(start);
  const newValues = block.values.from(start);
  for (let k = 0, count = block.rowPtr[i + 1] - start; k < count; k++) {
    newIdx[k] = colIdx[k] - left;
    newValues[k] = values[k];
  }
}

export function fillBlock(part: i32, parts: i32, A: Csr, top: i32, left: i32, block: Csr): void {
  for (let i = block.shareStart(part, parts), end = block.shareStart(part + 1, parts); i < end; i++) {
    copyBlockRow(A, A.lowerBound(top + i, left), left, block, i);
  }
}

/** The matrix S with S[i, j] = A[rowList[i], colList[j]]; colList repeats nothing. Full lists give a permutation. */
export function selectCsr(A: Csr, rows: i32, rowList: Ints, cols: i32, colList: Ints): Csr {
  const newColumn = scratch<i32>(A.cols).fill(A.cols, -1);
  for (let j = 0; j < cols; j++) newColumn[colList[j]] = j;
  let capacity: i64 = 0;
  for (let i = 0; i < rows; i++) capacity += A.rowPtr[rowList[i] + 1] - A.rowPtr[rowList[i]];
  const S = allocateCsr(rows, cols, 0).reserve(capacity);
  const colIdx = A.colIdx;
  const values = A.values;
  const newIdx = S.colIdx;
  const newValues = S.values;
  let count = 0;
  for (let i = 0; i < rows; i++) {
    const start = count;
    for (let k = A.rowPtr[rowList[i]], end = A.rowPtr[rowList[i] + 1]; k < end; k++) {
      const j = newColumn[colIdx[k]];
      if (j < 0) continue;
      newIdx[count] = j;
      newValues[count++] = values[k];
    }
    sortEntries(count - start, newIdx.from(start), newValues.from(start));
    S.rowPtr[i + 1] = count;
  }
  release(newColumn);
  return S.trim();
}

/** The entries of A with lowest ≤ column − row ≤ highest and a magnitude above `threshold`. */
export function filterCsr(A: Csr, lowest: i32, highest: i32, threshold: f64): Csr {
  const F = allocateCsr(A.rows, A.cols, A.entries);
  let count = 0;
  for (let i = 0; i < A.rows; i++) {
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
      const j = A.colIdx[k];
      if (j - i < lowest || j - i > highest || abs(A.values[k]) <= threshold) continue;
      F.colIdx[count] = j;
      F.values[count++] = A.values[k];
    }
    F.rowPtr[i + 1] = count;
  }
  return F.trim();
}

function appendRow(source: Csr, row: i32, shift: i32, target: Csr, count: i32): i32 {
  for (let k = source.rowPtr[row], end = source.rowPtr[row + 1]; k < end; k++) {
    target.colIdx[count] = source.colIdx[k] + shift;
    target.values[count++] = source.values[k];
  }
  return count;
}

/** [[A, B], [C, D]] */
export function joinBlocks(A: Csr, B: Csr, C: Csr, D: Csr): Csr {
  const K = allocateCsr(A.rows + C.rows, A.cols + B.cols, 0);
  K.reserve(<i64>A.entries + B.entries + C.entries + D.entries);
  let count = 0;
  for (let i = 0; i < K.rows; i++) {
    const upper = i < A.rows;
    const row = upper ? i : i - A.rows;
    count = appendRow(upper ? A : C, row, 0, K, count);
    count = appendRow(upper ? B : D, row, A.cols, K, count);
    K.rowPtr[i + 1] = count;
  }
  return K;
}
