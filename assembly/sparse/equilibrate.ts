import { release, scratch } from "../memory/heap";
import { Doubles } from "../memory/span";
import { Csr } from "./csr";

const MOST_SWEEPS = 20;
const EXPONENT_BITS: u64 = 0x7ff0000000000000;

/** The power of two nearest to x > 0. Scaling by it rounds nothing. */
export function nearestPowerOfTwo(x: f64): f64 {
  return reinterpret<f64>(reinterpret<u64>(x * Math.SQRT2) & EXPONENT_BITS);
}

function findLargest(A: Csr, left: Doubles, right: Doubles, inRow: Doubles, inColumn: Doubles): void {
  const colIdx = A.colIdx;
  const values = A.values;
  inColumn.clear(A.cols);
  for (let i = 0, k = 0; i < A.rows; i++) {
    const factor = left[i];
    let largest = f64x2.splat(0);
    for (const end = A.rowPtr[i + 1]; k < end; k++) {
      const j = colIdx[k];
      const size = f64x2.splat(abs(values[k]) * factor * right[j]);
      largest = f64x2.pmax(largest, size);
      inColumn[j] = f64x2.extract_lane(f64x2.pmax(f64x2.splat(inColumn[j]), size), 0);
    }
    inRow[i] = f64x2.extract_lane(largest, 0);
  }
}

/** Divides each factor by the root of its largest entry; returns whether all of those were near 1 already. */
function rescale(n: i32, largest: Doubles, factors: Doubles): bool {
  let settled = true;
  for (let i = 0; i < n; i++) {
    if (largest[i] == 0) continue;
    if (largest[i] < 0.25 || largest[i] > 4) settled = false;
    factors[i] /= sqrt(largest[i]);
  }
  return settled;
}

/**
 * Ruiz's iteration: powers of two such that every row and column of diag(left) A diag(right) has its largest entry
 * near 1. It starts from the factors given. A symmetric A gets left = right from an equal start.
 */
export function equilibrateCsr(A: Csr, left: Doubles, right: Doubles): void {
  const inRow = scratch<f64>(A.rows);
  const inColumn = scratch<f64>(A.cols);
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    findLargest(A, left, right, inRow, inColumn);
    const rowsSettled = rescale(A.rows, inRow, left);
    if (rescale(A.cols, inColumn, right) && rowsSettled) break;
  }
  for (let i = 0; i < A.rows; i++) left[i] = nearestPowerOfTwo(left[i]);
  for (let j = 0; j < A.cols; j++) right[j] = nearestPowerOfTwo(right[j]);
  release(inRow);
  release(inColumn);
}
