import { scratch } from "../memory/heap";
import { Doubles } from "../memory/span";
import { Csr } from "../sparse/csr";
import { Factors, allocateFactors } from "./factors";

/**
 * Row i of L. With wⱼ = lᵢⱼ dⱼ:  wⱼ = aᵢⱼ − θᵢⱼ Σₖ wₖ lⱼₖ  and  dᵢ = aᵢᵢ − θᵢᵢ Σⱼ wⱼ lᵢⱼ.
 * The dense row w is zero before and after.
 */
function factorRow(A: Csr, i: i32, theta: Doubles, shift: f64, F: Factors, w: Doubles): bool {
  const weighted = theta.address() != 0;
  const columnsOfA = A.colIdx;
  const valuesOfA = A.values;
  const rowPtr = F.lower.rowPtr;
  const colIdx = F.lower.colIdx;
  const values = F.lower.values;
  const inversePivots = F.inversePivots;
  const start = rowPtr[i];
  let count = start;
  let squares = 0.0;
  let p = A.rowPtr[i];
  for (let j = columnsOfA[p]; j < i; j = columnsOfA[++p]) {
    let sum = 0.0;
    if (count > start) {
      for (let q = rowPtr[j], end = rowPtr[j + 1]; q < end; q++) sum += values[q] * w[colIdx[q]];
    }
    const entry = valuesOfA[p] - (weighted ? theta[p] * sum : sum);
    const multiplier = entry * inversePivots[j];
    w[j] = entry;
    colIdx[count] = j;
    values[count++] = multiplier;
    squares += entry * multiplier;
  }
  rowPtr[i + 1] = count;
  for (let q = start; q < count; q++) w[colIdx[q]] = 0;
  const diagonal = valuesOfA[p] * (1 + shift);
  return F.acceptPivot(i, diagonal - (weighted ? theta[p] * squares : squares), diagonal, p + 1 == A.rowPtr[i + 1]);
}

/**
 * The Cholesky factor `lower` on the pattern of a symmetric A whose diagonal is stored. `theta` is null, or holds for
 * each entry of A the share of its elimination update that is applied.
 */
export function incompleteCholesky(A: Csr, theta: Doubles, shift: f64): Factors {
  const F = allocateFactors(A.rows, A.entries, 0, true);
  const w = scratch<f64>(A.rows).clear(A.rows);
  for (let i = 0; i < A.rows; i++) if (!factorRow(A, i, theta, shift, F, w)) break;
  return F.trim();
}
