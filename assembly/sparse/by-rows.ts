import { Doubles } from "../memory/span";
import { Csr } from "./csr";

// Products straight from CSR, for a matrix that is used too seldom to repay a SIMD layout.

function rowProduct(A: Csr, i: i32, x: Doubles): f64 {
  const colIdx = A.colIdx;
  const values = A.values;
  let sum = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) sum += values[k] * x[colIdx[k]];
  return sum;
}

/** y = A x */
export function productByRows(part: i32, parts: i32, A: Csr, x: Doubles, y: Doubles): void {
  for (let i = A.shareStart(part, parts), end = A.shareStart(part + 1, parts); i < end; i++) y[i] = rowProduct(A, i, x);
}

function rowWithTerms(A: Csr, i: i32, x: Doubles, y: Doubles, terms: Doubles): void {
  const colIdx = A.colIdx;
  const values = A.values;
  let sum = 0.0;
  let size = 0.0;
  for (let k = A.rowPtr[i], end = A.rowPtr[i + 1]; k < end; k++) {
    const term = values[k] * x[colIdx[k]];
    sum += term;
    size += abs(term);
  }
  y[i] = sum;
  terms[i] = size;
}

/** y = A x and terms = |A| |x|, the size of what was added up. With y = terms, only the latter is left. */
export function productWithTerms(part: i32, parts: i32, A: Csr, x: Doubles, y: Doubles, terms: Doubles): void {
  for (let i = A.shareStart(part, parts), end = A.shareStart(part + 1, parts); i < end; i++)
    rowWithTerms(A, i, x, y, terms);
}
