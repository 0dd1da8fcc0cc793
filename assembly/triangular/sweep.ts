import { Doubles } from "../memory/span";
import { Csr } from "../sparse/csr";

const ROWS_PER_CALL = 1024;

function relaxRows(A: Csr, first: i32, count: i32, step: i32, weights: Doubles, b: Doubles, x: Doubles): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  for (let i = first; count > 0; count--, i += step) {
    let residual = b[i];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) residual -= values[k] * x[colIdx[k]];
    x[i] += weights[i] * residual;
  }
}

/** xᵢ += weightsᵢ (b − A x)ᵢ for one row after the other. With the weights ω/aᵢᵢ this is a sweep of SOR. */
export function sweepRows(A: Csr, backward: bool, weights: Doubles, b: Doubles, x: Doubles): void {
  const n = A.rows;
  for (let done = 0; done < n; done += ROWS_PER_CALL) {
    relaxRows(A, backward ? n - 1 - done : done, min(ROWS_PER_CALL, n - done), backward ? -1 : 1, weights, b, x);
  }
}
