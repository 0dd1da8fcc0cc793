import { shareStart } from "../memory/parts";
import { Doubles, Ints } from "../memory/span";
import { Csr } from "../sparse/csr";

/** Σₖ K[i, k] wₖ K[k, i] over k < n. For ascending i, unread[k] starts at 0 and only moves forward in row k. */
function mirroredProducts(K: Csr, n: i32, i: i32, w: Doubles, unread: Ints): f64 {
  const rowPtr = K.rowPtr;
  const colIdx = K.colIdx;
  const values = K.values;
  let sum = 0.0;
  for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end && colIdx[p] < n; p++) {
    const k = colIdx[p];
    const endOfMirror = rowPtr[k + 1];
    let q = unread[k] > 0 ? unread[k] : K.lowerBound(k, i);
    while (q < endOfMirror && colIdx[q] < i) q++;
    if (q < endOfMirror && colIdx[q] == i) sum += values[p] * w[k] * values[q];
    unread[k] = q;
  }
  return sum;
}

/** The same for a symmetric K. */
function weightedSquares(K: Csr, n: i32, i: i32, w: Doubles): f64 {
  const colIdx = K.colIdx;
  const values = K.values;
  let sum = 0.0;
  for (let p = K.rowPtr[i], end = K.lowerBound(i, n); p < end; p++) sum += values[p] * w[colIdx[p]] * values[p];
  return sum;
}

/** The diagonal of C + B diag(w) Bt, read from K = [[A, Bt], [B, −C]] with A n×n. Each share has n cursors. */
export function schurDiagonal(
  part: i32,
  parts: i32,
  K: Csr,
  symmetric: bool,
  n: i32,
  w: Doubles,
  cursors: Ints,
  diagonal: Doubles,
): void {
  const unread = cursors.from(part * n).clear(symmetric ? 0 : n);
  for (let i = shareStart(K.rows - n, part, parts), end = shareStart(K.rows - n, part + 1, parts); i < end; i++) {
    const coupling = symmetric ? weightedSquares(K, n, n + i, w) : mirroredProducts(K, n, n + i, w, unread);
    diagonal[i] = coupling - K.at(n + i, n + i);
  }
}

/** gapsᵢ = filler where xᵢ = 0, and 0 elsewhere. */
export function markZeros(n: i32, x: Doubles, filler: f64, gaps: Doubles): void {
  for (let i = 0; i < n; i++) gaps[i] = x[i] == 0 ? filler : 0;
}
