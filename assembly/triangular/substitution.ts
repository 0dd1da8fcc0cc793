import { Doubles } from "../memory/span";
import { Csr } from "../sparse/csr";

const ROWS_PER_CALL = 1024;

function forwardRows(L: Csr, first: i32, last: i32, b: Doubles, x: Doubles): void {
  const rowPtr = L.rowPtr;
  const colIdx = L.colIdx;
  const values = L.values;
  for (let i = first, k = rowPtr[first]; i < last; i++) {
    let sum = b[i];
    for (const end = rowPtr[i + 1]; k < end; k++) sum -= values[k] * x[colIdx[k]];
    x[i] = sum;
  }
}

function backwardRows(U: Csr, first: i32, last: i32, scale: Doubles, x: Doubles): void {
  const rowPtr = U.rowPtr;
  const colIdx = U.colIdx;
  const values = U.values;
  for (let i = last - 1, k = rowPtr[last] - 1; i >= first; i--) {
    let sum = scale[i] * x[i];
    for (const start = rowPtr[i]; k >= start; k--) sum -= values[k] * x[colIdx[k]];
    x[i] = sum;
  }
}

/** x = (I + U)⁻¹ diag(scale) (I + L)⁻¹ b for strict triangles L and U; x may be b. */
export function substitute(L: Csr, scale: Doubles, U: Csr, b: Doubles, x: Doubles): void {
  const n = L.rows;
  for (let first = 0; first < n; first += ROWS_PER_CALL) forwardRows(L, first, min(n, first + ROWS_PER_CALL), b, x);
  for (let last = n; last > 0; last -= ROWS_PER_CALL) backwardRows(U, max(0, last - ROWS_PER_CALL), last, scale, x);
}
