import { Doubles } from "../memory/span";
import { Csr } from "../sparse/csr";

/** xᵢ += weightsᵢ (b − A x)ᵢ for one row after the other. With the weights ω/aᵢᵢ this is a sweep of SOR. */
export function sweepRows(A: Csr, backward: bool, weights: Doubles, b: Doubles, x: Doubles): void {
  const rowPtr = A.rowPtr;
  const colIdx = A.colIdx;
  const values = A.values;
  for (let done = 0, n = A.rows; done < n; done++) {
    const i = backward ? n - 1 - done : done;
    let residual = b[i];
    for (let k = rowPtr[i], end = rowPtr[i + 1]; k < end; k++) residual -= values[k] * x[colIdx[k]];
    x[i] += weights[i] * residual;
  }
}
