import { allocate, allocateRecord } from "../memory/heap";
import { Doubles } from "../memory/span";
import { Csr, allocateCsr } from "../sparse/csr";

/** A pivot below this share of the terms that it was summed from is rounding noise. */
const NOISE = 1e-12;
/** The zero pivot of a singular matrix has collected the rounding of all rows before it. */
const NOISE_AT_END = 1e-8;

/** A ≈ (I + lower) D (I + upper) with strict triangles. A symmetric factorization fills only one of the two. */
@final
@unmanaged
export class Factors {
  lower: Csr;
  upper: Csr;
  inversePivots: Doubles;
  /** The row whose pivot was unusable and ended the factorization, or −1. */
  failedRow: i32;
  /** Whether each pivot must have the sign of its diagonal entry. */
  definite: bool;

  /**
   * Records the pivot of row i, or the failure. `reference` is the size that it had before any cancellation. Where
   * no later row depends on this one (`isEnd`), a vanishing pivot marks a singular matrix and not an unstable
   * factorization; the reference then stands in for it (Kaasschieter's θₙₙ = 0).
   */
  @inline
  acceptPivot(i: i32, pivot: f64, reference: f64, isEnd: bool): bool {
    const inverse = 1 / pivot;
    const cancellation = reference * inverse;
    this.inversePivots[i] = inverse;
    return (cancellation > 0 && cancellation < 1 / NOISE_AT_END) || this.acceptDoubtful(i, pivot, reference, isEnd);
  }

  acceptDoubtful(i: i32, pivot: f64, reference: f64, isEnd: bool): bool {
    const share = pivot / reference;
    const singular = isEnd && abs(share) <= NOISE_AT_END;
    const inverse = 1 / (singular ? reference : pivot);
    this.inversePivots[i] = inverse;
    if ((singular || (this.definite ? share : abs(share)) > NOISE) && inverse != 0 && isFinite(inverse)) return true;
    this.failedRow = i;
    return false;
  }

  trim(): Factors {
    if (this.failedRow < 0) {
      this.lower.trim();
      this.upper.trim();
    }
    return this;
  }
}

export function allocateFactors(n: i32, lowerCapacity: i32, upperCapacity: i32, definite: bool): Factors {
  const F = allocateRecord<Factors>();
  F.inversePivots = allocate<f64>(n);
  F.lower = allocateCsr(n, n, lowerCapacity);
  F.upper = allocateCsr(n, n, upperCapacity);
  F.lower.rowPtr[n] = F.upper.rowPtr[n] = 0;
  F.failedRow = -1;
  F.definite = definite;
  return F;
}

/** aᵢᵢ (1 + shift). A zero diagonal moves by that share of its row, downwards as the pivot of a multiplier would. */
export function shiftedDiagonal(A: Csr, i: i32, diagonal: f64, shift: f64): f64 {
  if (diagonal != 0) return diagonal * (1 + shift);
  let largest = 0.0;
  for (let k = A.rowPtr[i]; k < A.rowPtr[i + 1]; k++) largest = max(largest, abs(A.values[k]));
  return -shift * largest;
}

/** What the LU pivot of a row with a zero diagonal is measured against: the terms that it was summed from. */
export function pivotTerms(F: Factors, i: i32, pivot: f64): f64 {
  const L = F.lower;
  let terms = 0.0;
  for (let p = L.rowPtr[i]; p < L.rowPtr[i + 1]; p++) {
    const k = L.colIdx[p];
    terms += abs((L.values[p] / F.inversePivots[k]) * F.upper.at(k, i));
  }
  return -max(terms, abs(pivot));
}
