import { scratch } from "../memory/heap";
import { Doubles } from "../memory/span";
import { Csr } from "../sparse/csr";
import { Factors, allocateFactors, pivotTerms, shiftedDiagonal } from "./factors";

/** The sum of the updates that row i has dropped: all that were made, less those that its own entries received. */
function droppedSum(A: Csr, i: i32, F: Factors, w: Doubles, diagonal: f64): f64 {
  const U = F.upper;
  let dropped = diagonal - w[i];
  for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
    const k = A.colIdx[p];
    if (k != i) dropped += A.values[p] - w[k];
    if (k < i) for (let q = U.rowPtr[k]; q < U.rowPtr[k + 1]; q++) dropped -= w[k] * U.values[q];
  }
  return dropped;
}

/** Eliminates row i in the dense row w. Updates outside the pattern land in w too, where nothing reads them. */
function factorRow(A: Csr, i: i32, modified: f64, shift: f64, F: Factors, w: Doubles): bool {
  const columnsOfA = A.colIdx;
  const valuesOfA = A.values;
  const L = F.lower;
  const rowPtr = F.upper.rowPtr;
  const colIdx = F.upper.colIdx;
  const values = F.upper.values;
  const endOfRow = A.rowPtr[i + 1];
  let p = A.rowPtr[i];
  w[i] = 0;
  for (let q = p; q < endOfRow; q++) w[columnsOfA[q]] = valuesOfA[q];
  const diagonal = shift == 0 ? w[i] : shiftedDiagonal(A, i, w[i], shift);
  w[i] = diagonal;

  let count = L.rowPtr[i];
  for (; p < endOfRow && columnsOfA[p] < i; p++) {
    const k = columnsOfA[p];
    const entry = w[k];
    L.colIdx[count] = k;
    L.values[count++] = entry * F.inversePivots[k];
    for (let q = rowPtr[k], end = rowPtr[k + 1]; q < end; q++) w[colIdx[q]] -= entry * values[q];
  }
  L.rowPtr[i + 1] = count;
  if (p < endOfRow && columnsOfA[p] == i) p++;

  const pivot = modified == 0 ? w[i] : w[i] + modified * droppedSum(A, i, F, w, diagonal);
  if (!F.acceptPivot(i, pivot, diagonal != 0 ? diagonal : pivotTerms(F, i, pivot), p == endOfRow)) return false;
  const inverse = F.inversePivots[i];
  for (count = rowPtr[i]; p < endOfRow; p++, count++) {
    colIdx[count] = columnsOfA[p];
    values[count] = w[columnsOfA[p]] * inverse;
  }
  rowPtr[i + 1] = count;
  return true;
}

/** LU on the pattern of A and the diagonal. The share `modified` of what a row drops is added to its pivot. */
export function incompleteLu(A: Csr, modified: f64, definite: bool, shift: f64): Factors {
  const F = allocateFactors(A.rows, A.entries, A.entries, definite);
  const w = scratch<f64>(A.rows).clear(A.rows);
  for (let i = 0; i < A.rows; i++) if (!factorRow(A, i, modified, shift, F, w)) break;
  return F.trim();
}
