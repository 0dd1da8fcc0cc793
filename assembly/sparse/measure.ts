import { scratch } from "../memory/heap";
import { shareStart } from "../memory/parts";
import { Doubles } from "../memory/span";
import { Csr } from "./csr";

export function extractDiagonal(part: i32, parts: i32, A: Csr, diagonal: Doubles): void {
  const n = min(A.rows, A.cols);
  const colIdx = A.colIdx;
  for (let i = shareStart(n, part, parts), last = shareStart(n, part + 1, parts); i < last; i++) {
    const end = A.rowPtr[i + 1];
    let k = A.rowPtr[i];
    while (k < end && colIdx[k] < i) k++;
    diagonal[i] = k < end && colIdx[k] == i ? A.values[k] : 0;
  }
}

/** sumsᵢ = Σⱼ |aᵢⱼ| */
export function absoluteRowSums(part: i32, parts: i32, A: Csr, sums: Doubles): void {
  const values = A.values;
  for (let i = shareStart(A.rows, part, parts), last = shareStart(A.rows, part + 1, parts); i < last; i++) {
    let sum = 0.0;
    for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) sum += abs(values[k]);
    sums[i] = sum;
  }
}

/** sumsᵢ = Σⱼ aᵢⱼ² wⱼ, the diagonal of A diag(w) Aᵀ. */
export function weightedRowSquares(A: Csr, w: Doubles, sums: Doubles): void {
  const colIdx = A.colIdx;
  const values = A.values;
  for (let i = 0, k = 0; i < A.rows; i++) {
    let sum = 0.0;
    for (const end = A.rowPtr[i + 1]; k < end; k++) sum += values[k] * w[colIdx[k]] * values[k];
    sums[i] = sum;
  }
}

/** y = |A| |x|, the size of the terms whose rounding limits a residual. */
export function absoluteProduct(part: i32, parts: i32, A: Csr, x: Doubles, y: Doubles): void {
  for (let i = shareStart(A.rows, part, parts), last = shareStart(A.rows, part + 1, parts); i < last; i++) {
    y[i] = absoluteRowProduct(A, i, x);
  }
}

function absoluteRowProduct(A: Csr, i: i32, x: Doubles): f64 {
  const colIdx = A.colIdx;
  const values = A.values;
  let sum = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) sum += abs(values[k] * x[colIdx[k]]);
  return sum;
}

/**
 * Whether |aᵢⱼ − aⱼᵢ| ≤ tolerance · min(sizeᵢ, sizeⱼ) everywhere. Rows are taken in order, so the mirror image of
 * each entry above the diagonal is the next unread one of its row.
 */
export function isSymmetricCsr(A: Csr, size: Doubles, tolerance: f64): bool {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  const unread = scratch<i32>(A.rows).copyFrom(rowPtr, A.rows);
  for (let i = 0; i < A.rows; i++) {
    for (let k = unread[i], end = rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      if (j == i) continue;
      let difference = values[k];
      if (j > i) {
        let q = unread[j];
        const endOfMirror = rowPtr[j + 1];
        for (; q < endOfMirror && colIdx[q] < i; q++) {
          if (abs(values[q]) > tolerance * min(size[j], size[colIdx[q]])) return false;
        }
        if (q < endOfMirror && colIdx[q] == i) difference -= values[q++];
        unread[j] = q;
      }
      if (abs(difference) > tolerance * size[i] || abs(difference) > tolerance * size[j]) return false;
    }
  }
  return true;
}
